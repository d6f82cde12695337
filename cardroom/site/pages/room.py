"""The room as it stands, its rules check, and the history of its versions."""

from functools import partial
from typing import Any

import tomli_w
from django.http import Http404, HttpRequest
from django.urls import path

from cardroom.access.downloads import download
from cardroom.access.roles import Duty
from cardroom.site.base import Page
from cardroom.site.room.changes import changes
from games.catalogue import GAMES, check
from games.family import Verdict
from games.rules import Rules
from ledger.room.spelling import by_number
from ledger.room.store import schedule
from ledger.room.tables import ALWAYS
from ledger.room.versions import RoomVersion

VERSIONS_SHOWN = 30


class RoomPage(Page):
    duty = Duty.READ_PLAY
    title = "Tables and rules"
    template_name = "cardroom/floor/room.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = list(schedule().versions.values())
        room = versions[-1].room
        history = []
        for number in range(len(versions), 0, -1)[:VERSIONS_SHOWN]:
            changed = changes(versions[number - 2].room, versions[number - 1].room)
            parts = list(dict.fromkeys(change.part for change in changed)) if number > 1 else []
            history.append((number, versions[number - 1], parts))
        return super().get_context_data(
            games=GAMES.values(),
            shifts=room.clock.shifts.items(),
            jackpots=room.jackpots.items(),
            providers=room.describe().get("providers", {}).items(),
            always=ALWAYS,
            tables=[
                (table, [(room.game_name(how), how) for how in reversed(room.tables[table])])
                for table in sorted(room.tables, key=by_number)
            ],
            rule_sets=[(name, rules, *_failures(rules)) for name, rules in room.rule_sets.items()],
            history=history,
            **kwargs,
        )


def _failures(rules: Rules) -> tuple[list[Verdict], int]:
    """The binding points that fail, and how many points of advice do."""
    failed = [verdict for verdict in check(rules) if not verdict.passed]
    binding = [verdict for verdict in failed if verdict.binding]
    return binding, len(failed) - len(binding)


class VersionPage(Page):
    duty = Duty.READ_PLAY
    template_name = "cardroom/floor/room_version.html"

    def version(self) -> tuple[int, RoomVersion, RoomVersion | None]:
        """Its number from 1, the version, and the one before."""
        earlier = None
        for number, version in enumerate(schedule().versions.values(), 1):
            if version.position == self.kwargs["position"]:
                return number, version, earlier
            earlier = version
        raise Http404

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        number, version, earlier = self.version()
        return super().get_context_data(
            title=f"Version {number} of the room",
            version=version,
            earlier=earlier,
            changed=changes(earlier.room, version.room) if earlier else [],
            facts=changes(None, version.room),
            **kwargs,
        )


class RoomFile(VersionPage):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        number, version, _ = self.version()
        described = version.room.describe()
        # TOML has no null.
        described["room"] = {
            key: item for key, item in described["room"].items() if item is not None
        }
        name, what = f"room-version-{number}.toml", f"Room file, version {number}"
        return download(partial(tomli_w.dump, described), name=name, what=what, by=self.by)


urlpatterns = [
    path("room/", RoomPage.as_view(), name="room"),
    path("room/versions/<int:position>/", VersionPage.as_view(), name="room_version"),
    path("room/versions/<int:position>/file/", RoomFile.as_view(), name="room_file"),
]
