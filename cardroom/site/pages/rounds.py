"""Find a round, and replay it."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import path

from cardroom.access.player_names import names_of
from cardroom.access.roles import Duty
from cardroom.site.base import Page
from cardroom.site.links import link
from cardroom.site.lists import FilteredList, ListAdmin, anchor, money_column, time_column
from cardroom.site.replay.view import Replay
from ledger.models import Request, Round
from ledger.records import RoundRecord
from ledger.room.store import schedule
from ledger.rounds.stored import settle_version
from ledger.selectors.filters import RoundFilter
from ledger.selectors.rounds import findings_of, neighbours_of, newest_rounds, versions_of


@admin.register(Round)
class RoundAdmin(ListAdmin):
    duty = Duty.READ_PLAY
    title = "Rounds"
    filterset_class = RoundFilter
    filters_shown = ("day", "table", "shift", "dealer", "player", "finding")
    search_fields = ("number",)
    search_help_text = "Round number"
    list_display = (
        "round",
        time_column("at", "Began"),
        "dealer",
        "bank",
        money_column("wagered_cents", "Wagered"),
        money_column("bank_moved_cents", "Bank's result"),
        money_column("fees_collected_cents", "Fees"),
        "to_note",
    )

    def query(self, request: HttpRequest) -> dict[str, str]:
        # Bookmarks from the first release say `code`.
        return {"finding": request.GET.get("code", ""), **super().query(request)}

    def read(self, page: FilteredList, limit: int) -> list[Round]:
        found = page.queryset.defer("cards", "seating")
        rounds = newest_rounds(found, limit, page.start, page.chosen.get("day"))
        titles = defaultdict(set)
        for finding in findings_of(rounds):
            titles[finding.table, finding.round].add(finding.get_code_display())
        for row in rounds:
            vars(row)["finding_titles"] = sorted(titles[row.table, row.number])
        return rounds

    def round(self, row: Round) -> str:
        return anchor(link("round", row.position), row)

    def bank(self, row: Round) -> str:
        return row.bank_player or ("" if row.status == Round.Status.VOID else "House")

    def to_note(self, row: Round) -> str:
        return render_to_string("cardroom/floor/round_badges.html", {"row": row})


class AboutRound(Page):
    @cached_property
    def row(self) -> Round:
        return get_object_or_404(Round, position=self.kwargs["position"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(row=self.row, **kwargs)


class RoundPage(AboutRound):
    duty = Duty.READ_PLAY
    template_name = "cardroom/floor/round.html"

    def get_title(self) -> str:
        return f"Table {self.row.table}, round {self.row.number}"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        row, rooms = self.row, schedule()
        versions = {str(number): version for number, version in enumerate(versions_of(row), 1)}
        asked = self.request.GET.get("version", str(len(versions)))
        if asked not in versions:
            raise Http404
        is_current = asked == str(len(versions))
        record = versions[asked].read(RoundRecord)
        settlement = settle_version(record)
        earlier, later = neighbours_of(row)
        replay = Replay(settlement, findings_of([row]) if is_current else None)
        entries = list(row.entries.order_by("id")) if self.may(Duty.READ_BOOKS) else []
        names = names_of(row.players) if self.may(Duty.READ_NAMES) else {}
        return super().get_context_data(
            players=[(player, names.get(player)) for player in row.players],
            replay=replay,
            versions=versions,
            version=asked,
            is_current=is_current,
            first=versions["1"],
            rules_version=list(rooms.versions).index(row.room_version) + 1,
            rules_recorded=rooms.versions[row.room_version],
            entries=entries,
            requests=Request.objects.filter(table=row.table, round=row.number).order_by("position"),
            earlier=earlier,
            later=later,
            **kwargs,
        )


urlpatterns = [path("ledger/round/<int:position>/", RoundPage.as_view(), name="round")]
