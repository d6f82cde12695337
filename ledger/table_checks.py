"""Rotation and shoe findings, worked out again around each round that is new or corrected.

Rounds are taken in the order of play, so the order of their arrival makes no difference.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import msgspec
from django.db.models import Max, Min, Q, QuerySet
from django.db.models.functions import Length

from audit import findings
from audit.models import Finding as StoredFinding
from games.events import Card
from games.findings import Finding
from games.rotation import Rotation, Seating, Shoe, Turn
from ledger.models import Round
from ledger.rooms import schedule
from ledger.rounds import record_of
from ledger.schedule import Schedule

SCOPE = "table"
REACH = 1024
"""No round bears on one that is more rounds away than this."""
PAGE = 2000

_FIELDS = (
    *("position", "at", "day", "number", "dealer", "status", "room_version", "rule_set"),
    *("bank_seat", "bank_player", "third_party", "seating", "shoe", "cards"),
)
_read_seating = msgspec.json.Decoder(Seating).decode


def changed_rounds(start: int) -> QuerySet[Round]:
    return Round.objects.filter(Q(position__gte=start) | Q(corrected_by__gte=start))


def run(start: int) -> None:
    spans = changed_rounds(start).values_list("table").annotate(Min("at"), Max("at"))
    if spans:
        rooms = schedule()
        for table, first, last in spans:
            _check_table(table, first, last, rooms)


def _check_table(table: str, first: datetime, last: datetime, rooms: Schedule) -> None:
    rounds = Round.objects.filter(table=table)
    later = rounds.filter(at__gt=last).order_by("at").values_list("at", flat=True)
    until = next(iter(later[REACH : REACH + 1]), None)
    stale = StoredFinding.objects.filter(scope=SCOPE, table=table, at__gte=first)
    (stale.filter(at__lte=until) if until else stale).delete()

    checks = _Checks(rooms)
    for row in _run_up(rounds, first, rooms):
        checks.findings_of(row)
    span = rounds.filter(at__gte=first)
    for page in _pages(span.filter(at__lte=until) if until else span):
        findings.store(
            SCOPE,
            [
                (findings.Subject(r.day, r.at, table, r.number, r.position, r.dealer), found)
                for r in page
                if (found := checks.findings_of(r))
            ],
        )


def _pages(rounds: QuerySet[Round]) -> Iterator[list[Any]]:
    """In the order of play: by time, then by number, with 9 before 10."""
    while page := list(rounds.order_by("at").values_list(*_FIELDS, named=True)[:PAGE]):
        if len(page) < PAGE:
            yield sorted(page, key=_order)
            return
        end = page[-1].at
        page = [row for row in page if row.at < end]
        page += rounds.filter(at=end).values_list(*_FIELDS, named=True)
        yield sorted(page, key=_order)
        rounds = rounds.filter(at__gt=end)


def _order(row: Any) -> tuple[datetime, int, str]:
    return row.at, len(row.number), row.number


def _run_up(rounds: QuerySet[Round], first: datetime, rooms: Schedule) -> list[Any]:
    """Enough rounds before `first` to know the bank's recent turns and the shoe so far."""
    minutes = max(
        rules.rotation_minutes
        for version in rooms.versions.values()
        for rules in version.room.rule_sets.values()
    )
    earlier = rounds.filter(at__lt=first).order_by("-at", Length("number").desc(), "-number")
    size = 16
    while True:
        rows = list(earlier.values_list(*_FIELDS, named=True)[:size])
        played = [row for row in rows if row.status != Round.Status.VOID]
        shoe_is_whole = not rows or not rows[0].shoe or any(r.shoe != rows[0].shoe for r in rows)
        if (
            len(rows) < size
            or size >= REACH
            or (
                len(played) >= 2
                and shoe_is_whole
                and played[0].at - played[-1].at >= timedelta(minutes=minutes)
            )
        ):
            return rows[::-1]
        size *= 4


class _Checks:
    def __init__(self, rooms: Schedule) -> None:
        self._rooms = rooms
        self._rotation = Rotation()
        self._shoe = Shoe()

    def findings_of(self, row: Any) -> list[Finding]:
        rules = self._rooms.room(row.room_version).rule_sets[row.rule_set]
        # The cards of a void round have left the shoe all the same.
        card = self._shoe.excess(row.shoe, row.cards.split(), rules.decks)
        if row.status == Round.Status.VOID:
            return []
        found = []
        if row.seating:
            seating = _read_seating(row.seating)
            turn = Turn(row.at, row.bank_seat, row.bank_player, row.third_party, seating)
            found = self._rotation.check(turn, rules)
        if card:
            events = record_of(Round.objects.get(position=row.position)).round.events
            dealt = [i for i, e in enumerate(events) if type(e) is Card and e.card == card]
            message = (
                f"{card} came out of shoe {row.shoe} more often than the {rules.decks} "
                "that a shoe holds"
            )
            found.append(Finding("impossible_card", message, dealt[-1]))
        return found
