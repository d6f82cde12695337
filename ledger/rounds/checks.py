"""Rotation and shoe findings, worked out again around each round that is new or corrected.

Rounds are taken in the order of play, so the order of their arrival makes no difference. Samples
are left out, since these checks need every round of a table.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import msgspec

from audit import findings
from audit.bulk import fetch
from games.events import Card
from games.findings import Finding
from games.retractions import as_they_stand
from games.rotation import Rotation, Seating, Shoe, Turn
from ledger.models import Round
from ledger.records import RoundMovedRecord
from ledger.room.store import schedule
from ledger.room.versions import Schedule
from ledger.rounds.stored import record_of

SCOPE = "table"
REACH = 1024
"""No round bears on one that is more rounds away than this."""
PAGE = 2000

# Gives each table's stretch of play that must be checked again, and withdraws its findings.
# Plain SQL: for a table with a few new rounds, the ORM would take longer than the checks.
_CLEAR_SPANS = """
    WITH changed AS (
        SELECT "table", min(at) AS first, max(at) AS last FROM (
            SELECT "table", at FROM ledger_round
            WHERE (position >= %(start)s OR corrected_by >= %(start)s) AND NOT sample
            UNION ALL
            SELECT * FROM unnest(%(tables_left)s::text[], %(times_left)s::timestamptz[])
        ) AS spot GROUP BY 1
    ), span AS MATERIALIZED (
        SELECT "table", first, coalesce((
            SELECT at FROM ledger_round WHERE "table" = changed."table" AND at > last
                AND NOT sample
            ORDER BY at OFFSET %(reach)s LIMIT 1
        ), '9999-01-01') AS until
        FROM changed
    ), stale AS (
        DELETE FROM audit_finding AS found USING span
        WHERE scope = %(scope)s AND found."table" = span."table" AND at BETWEEN first AND until
    )
    SELECT * FROM span
"""


class _Row(NamedTuple):
    position: int
    at: datetime
    day: date
    number: str
    dealer: str
    status: str
    room_version: int
    rule_set: str
    bank_seat: int
    bank_player: str
    third_party: bool
    seating: str
    shoe: str
    cards: str


_COLUMNS = ", ".join(_Row._fields)
_OF_TABLE = f'SELECT {_COLUMNS} FROM ledger_round WHERE "table" = %s AND NOT sample'  # noqa: S608
_VOID = Round.Status.VOID.value
_read_seating = msgspec.json.Decoder(Seating).decode


def run(start: int, moves: Sequence[RoundMovedRecord]) -> None:
    """`moves` are of the rounds that have left a place since position `start`."""
    left = {"tables_left": [m.table for m in moves], "times_left": [m.at for m in moves]}
    if spans := fetch(_CLEAR_SPANS, {"start": start, "reach": REACH, "scope": SCOPE, **left}):
        rooms = schedule()
        minutes = max(
            rules.rotation_minutes
            for version in rooms.versions.values()
            for rules in version.room.rule_sets.values()
        )
        for table, first, until in spans:
            checks = _Checks(rooms)
            for row in _run_up(table, first, minutes):
                checks.findings_of(row)
            for page in _pages(table, first, until):
                found = [
                    (findings.Subject(r.day, r.at, table, r.number, r.position, r.dealer), its)
                    for r in page
                    if (its := checks.findings_of(r))
                ]
                findings.store(SCOPE, found)


def _rows(table: str, which: str, *parameters: object) -> list[_Row]:
    return list(map(_Row._make, fetch(f"{_OF_TABLE} AND {which}", [table, *parameters])))


def _pages(table: str, first: datetime, until: datetime) -> Iterator[list[_Row]]:
    """In the order of play: by time, then by number, with 9 before 10."""
    while page := _rows(table, "at BETWEEN %s AND %s ORDER BY at LIMIT %s", first, until, PAGE):
        if len(page) < PAGE:
            yield sorted(page, key=_order)
            return
        end = page[-1].at
        page = [row for row in page if row.at < end] + _rows(table, "at = %s", end)
        yield sorted(page, key=_order)
        first = end + timedelta.resolution


def _order(row: _Row) -> tuple[datetime, int, str]:
    return row.at, len(row.number), row.number


def _run_up(table: str, first: datetime, minutes: int) -> list[_Row]:
    """Enough rounds before `first` to know the bank's recent turns and the shoe so far."""
    latest = "at < %s ORDER BY at DESC, length(number) DESC, number DESC LIMIT %s"
    size = 16
    while True:
        rows = _rows(table, latest, first, size)
        played = [row for row in rows if row.status != _VOID]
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

    def findings_of(self, row: _Row) -> list[Finding]:
        rules = self._rooms.room(row.room_version).rule_sets[row.rule_set]
        # The cards of a void round have left the shoe all the same.
        card = self._shoe.excess(row.shoe, row.cards.split(), rules.decks)
        if row.status == _VOID:
            return []
        found = []
        if row.seating:
            seating = _read_seating(row.seating)
            turn = Turn(row.at, row.bank_seat, row.bank_player, row.third_party, seating)
            found = self._rotation.check(turn, rules)
        if card:
            events = as_they_stand(record_of(Round.objects.get(position=row.position)).round.events)
            dealt = [i for i, e in enumerate(events) if type(e) is Card and e.card == card]
            message = (
                f"{card} came out of shoe {row.shoe} more often than the {rules.decks} "
                "that a shoe holds"
                if card[1] != "?" and self._shoe.dealt[card] > rules.decks
                else f"More cards of the rank of {card} came out of shoe {row.shoe} than it holds"
            )
            found.append(Finding("impossible_card", message, dealt[-1]))
        return found
