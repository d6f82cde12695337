"""Find a round, and replay it."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from django import forms
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path

from audit import log
from audit.envelope import Envelope
from audit.models import Finding
from cardroom.access.player_names import names_of
from cardroom.access.roles import Duty
from cardroom.site.base import Page
from cardroom.site.fields import DayField, name_filter
from cardroom.site.navigation import Entry, Section
from cardroom.site.paging import ListPage
from cardroom.site.replay.view import Replay
from games.findings import CODES
from ledger.models import Request, Round
from ledger.records import CorrectionRecord, RoundRecord
from ledger.room.store import schedule
from ledger.rounds.prepare import settle_record
from ledger.rounds.search import find_rounds
from ledger.rounds.stored import award_of


class RoundsPage(ListPage):
    duty = Duty.READ_PLAY
    title = "Rounds"
    template_name = "cardroom/floor/rounds.html"

    def filters(self) -> dict[str, forms.Field]:
        return {
            "q": name_filter("Round number"),
            "day": DayField(required=False),
            "table": self.table_filter(),
            "shift": name_filter("Shift", ((shift, shift) for shift in self.room.clock.shifts)),
            "dealer": name_filter("Dealer"),
            "player": name_filter("Player"),
            "code": name_filter("Finding", CODES.items()),
        }

    def rows(self, limit: int, q: str = "", **chosen: Any) -> list[Any]:
        rounds = find_rounds(limit=limit, number=q, **chosen)
        found = Finding.objects.filter(round_position__in=[row.position for row in rounds])
        titles = defaultdict(list)
        for position, code in (
            found.values_list("round_position", "code").order_by("code").distinct()
        ):
            titles[position].append(CODES.get(code, code))
        for row in rounds:
            vars(row)["finding_titles"] = titles[row.position]
        return rounds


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
        versions = _versions(row)
        asked = self.request.GET.get("version", str(len(versions)))
        if asked not in versions:
            raise Http404
        is_current = asked == str(len(versions))
        awarded = award_of(row.table, row.number)
        record = versions[asked].read(RoundRecord)
        settlement = settle_record(record, rooms, awarded.amount_cents if awarded else None)
        findings = Finding.objects.filter(round_position=row.position).select_related("review")
        at_table = Round.objects.filter(table=row.table).only("number")
        replay = Replay(settlement, findings.order_by("event", "ref") if is_current else None)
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
            earlier=at_table.filter(at__lt=row.at).order_by("-at").first(),
            later=at_table.filter(at__gt=row.at).order_by("at").first(),
            **kwargs,
        )


def _versions(row: Round) -> dict[str, Envelope]:
    """The round as first recorded and after each correction, numbered from 1."""
    chain = [log.get(row.position if row.corrected_by is None else row.corrected_by)]
    while chain[-1].position != row.position:
        chain.append(log.get(chain[-1].read(CorrectionRecord).corrects))
    return {str(number): envelope for number, envelope in enumerate(reversed(chain), 1)}


urlpatterns = [
    path("ledger/round/", RoundsPage.as_view(), name="ledger_round_changelist"),
    path("ledger/round/<int:position>/", RoundPage.as_view(), name="round"),
]
NAVIGATION = [
    Entry(
        Section.PLAY, "Rounds", "playing_cards", "admin:ledger_round_changelist", Duty.READ_PLAY, 10
    )
]
