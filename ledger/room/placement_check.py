"""Checks that a round is filed under the rules, gaming day and shift that the room gave it.

The room may change between a round being placed and being recorded. So an honest record matches
what `Schedule.place` gave under some earlier version of the room, not always the latest.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec

from audit.envelope import Envelope, Payload, make_key
from games.errors import Refusal, quoted
from ledger.records import CorrectionRecord, RoundRecord
from ledger.room.definition import Room
from ledger.room.versions import RoomVersion, Schedule

LONGEST_REQUEST = timedelta(days=1)
"""A form or a delivery takes seconds. The rest allows for a server's clock being set."""
ZONE_CHANGE = timedelta(hours=1)
"""How far two computers may disagree on local time after a law on daylight saving changes."""

_WAYS = {"file": "imported", "live": "from a live table", "keyed": "keyed in"}

OpenedAt = Callable[[str], datetime | None]
"""When the record with this key was written, or None if there is none."""


class _Heading(msgspec.Struct):
    table: str
    round: str
    at: datetime


class Filed(Payload, kw_only=True):
    """A round or correction record, read without its events."""

    room: int
    rules: str
    shift: str
    source: str
    edition: int = 1
    request: int | None = None
    corrects: int | None = None
    was_at: datetime | None = None
    round: _Heading


class Fault(NamedTuple):
    """A filing that Cardroom could not have made, so verification fails."""

    text: str


class _Difference(NamedTuple):
    rule_set: str
    named: int
    in_force: int
    terms: tuple[str, ...]


class Stale(NamedTuple):
    """A round under rules that had been replaced by the time of its record."""

    position: int
    recorded_at: datetime
    table: str
    number: str
    source: str
    is_late: bool
    replaced_at: datetime
    difference: _Difference


class OffTheClock(NamedTuple):
    """A round that is in its day and shift only if local time was an hour off."""

    position: int


Doubt = Fault | Stale | OffTheClock


def check_rule_set(stored: Envelope, data: RoundRecord | Filed, schedule: Schedule) -> Fault | None:
    """Check the rules against the one room version that the record names."""
    version, table = schedule.versions.get(data.room), data.round.table
    if version is None or data.room >= stored.position:
        return _fault(stored, data, f"names record {data.room}, which is no earlier room record")
    if data.rules != version.room.rule_set_on(table, stored.gaming_day):
        what = f"which were not the rules of table {quoted(table)} that day"
        return _fault(stored, data, f"was settled under {quoted(data.rules)}, {what}")
    return None


def check_round(stored: Envelope, data: RoundRecord | Filed, schedule: Schedule) -> Doubt | None:
    """`schedule` has every version of the room."""
    if fault := check_rule_set(stored, data, schedule):
        return fault
    table, at, day = data.round.table, data.round.at, stored.gaming_day
    known, filed = schedule.before(stored.position), (day, data.shift)
    in_force = known.rule_set_on(table, day)
    placed = known.current.room.clock.place(at)
    if in_force[0] == data.room and placed == filed:
        return None

    read, replacing = _rooms_read(known, data.room, table, day)
    fitting = [version for version in read if _fits(version.room, at, filed)]
    if not fitting:
        right_day, right_shift = read[-1].room.clock.place(at)
        what = (
            f"is filed under gaming day {day}, shift {quoted(data.shift)}, but its time falls in "
            f"gaming day {right_day}, shift {quoted(right_shift)}"
        )
        return _fault(stored, data, what)
    if fitting[-1] is not read[-1]:
        replacing = read[read.index(fitting[-1]) + 1]
    if replacing and (
        difference := _difference(known, data.room, data.rules, table, placed[0], day)
    ):
        return Stale(
            position=stored.position,
            recorded_at=stored.at,
            table=table,
            number=data.round.round,
            source=data.source,
            is_late=data.request is not None,
            replaced_at=replacing.at,
            difference=difference,
        )
    is_exact = any(version.room.clock.place(at) == filed for version in fitting)
    return None if is_exact else OffTheClock(stored.position)


def check_correction(
    stored: Envelope, corrected: Envelope | None, schedule: Schedule
) -> Doubt | None:
    """A correction keeps the place and rules of what it replaces, unless it gives a new time.

    Then it is filed like a new round, and what it replaces may be in another day's bundle.
    """
    data = stored.read(Filed)
    if data.was_at and corrected is None and 0 <= (data.corrects or -1) < stored.position:
        return check_round(stored, data, schedule)
    if corrected is None or corrected.kind not in {RoundRecord.KIND, CorrectionRecord.KIND}:
        return _fault(stored, data, "corrects no earlier round of its gaming day")
    was = corrected.read(Filed)
    if data.was_at and was.round == msgspec.structs.replace(data.round, at=data.was_at):
        return check_round(stored, data, schedule)
    now = (stored.day, data.round, data.room, data.rules, data.shift)
    if now != (corrected.day, was.round, was.room, was.rules, was.shift):
        what = f"has another table, number, time, day, shift or rules than record {data.corrects}"
        return _fault(stored, data, f"{what}, which it corrects")
    return None


def _fault(stored: Envelope, data: RoundRecord | Filed, what: str) -> Fault:
    return Fault(f"record {stored.position} ({data.round.table} round {data.round.round}) {what}")


def _rooms_read(
    known: Schedule, named: int, table: str, day: date
) -> tuple[list[RoomVersion], RoomVersion | None]:
    """The versions during which `named` gave this table its rules, and the one that took over."""
    read: list[RoomVersion] = []
    for version in known.versions.values():
        if version.position > named and version.room.rule_set_on(table, day) is not None:
            return read, version
        if version.position >= named:
            read.append(version)
    return read, None


def _fits(room: Room, at: datetime, filed: tuple[date, str]) -> bool:
    return any(room.clock.place(at + hours * ZONE_CHANGE) == filed for hours in (0, -1, 1))


@lru_cache(maxsize=256)
def _difference(
    known: Schedule, named: int, rule_set: str, table: str, day_now: date, day_filed: date
) -> _Difference | None:
    try:
        version, in_force = known.rule_set_on(table, day_now)
    except Refusal:
        version, in_force = known.rule_set_on(table, day_filed)
    used, due = _terms(known.room(named), rule_set), _terms(known.room(version), in_force)
    terms = tuple(name for name in used | due if used.get(name) != due.get(name))
    return _Difference(rule_set, named, version, terms) if terms else None


def _terms(room: Room, rule_set: str) -> dict[str, Any]:
    """Everything in a version that decides how a round is settled and posted."""
    rules = room.rule_sets[rule_set]
    terms = rules.options()
    if jackpot := room.jackpots.get(rules.progressive):
        terms["jackpot"] = jackpot.seed_cents, jackpot.rate_cents, jackpot.box
    return terms


class _Run(NamedTuple):
    rounds: int
    tables: frozenset[str]
    first: Stale
    last: Stale


class Doubts:
    """Collects doubts, reporting faults at once and summing up the rest as notices."""

    def __init__(self, on_fault: Callable[[str], None]) -> None:
        self._on_fault = on_fault
        self._runs: dict[tuple[_Difference, str], _Run] = {}
        self._off_the_clock = self._first_off = 0

    def add(self, doubt: Doubt | None, opened_at: OpenedAt | None = None) -> None:
        """Give `opened_at` only where the records of live tables are all at hand."""
        match doubt:
            case Fault():
                self._on_fault(doubt.text)
            case OffTheClock():
                self._first_off = self._first_off or doubt.position
                self._off_the_clock += 1
            case Stale() if _began_too_late(doubt, opened_at):
                self._on_fault(
                    f"record {doubt.position} ({doubt.table} round {doubt.number}) was settled "
                    f"under room record {doubt.difference.named}, which had been replaced on "
                    f"{_time(doubt.replaced_at)}, long before the round reached the books"
                )
            case Stale():
                way = "approved late" if doubt.is_late else _WAYS.get(doubt.source, "recorded")
                key = doubt.difference, way
                run = self._runs.get(key) or _Run(0, frozenset(), doubt, doubt)
                self._runs[key] = _Run(run.rounds + 1, run.tables | {doubt.table}, run.first, doubt)

    def notices(self) -> list[str]:
        notices = [
            f"{_rounds(run.rounds)} of {', '.join(sorted(run.tables))}, {way}, kept the rules "
            f"{quoted(difference.rule_set)} of room record {difference.named}. Those in force, of "
            f"room record {difference.in_force}, differ in: {', '.join(difference.terms)}. "
            f"The room changed on {_time(run.first.replaced_at)}; {_records(run)}."
            for (difference, way), run in self._runs.items()
        ]
        if self._off_the_clock:
            notices.append(
                f"{_rounds(self._off_the_clock)}, from record {self._first_off} on, would be in "
                "the right gaming day and shift only if local time were an hour off. Check that "
                "this computer and the room's have the same time zone data."
            )
        return notices


def _began_too_late(stale: Stale, opened_at: OpenedAt | None) -> bool:
    """Whether a keyed or live round began too long after its rules were replaced to be honest."""
    deadline = stale.replaced_at + LONGEST_REQUEST
    if stale.is_late or stale.recorded_at <= deadline:
        return False
    if stale.source == "live" and opened_at:
        # The key is spelled out, since importing ledger.live would import Django.
        opened = opened_at(make_key("events", stale.table, stale.number, 0))
        return opened is None or opened > deadline
    return stale.source == "keyed"


def _records(run: _Run) -> str:
    first, last = run.first.position, run.last.position
    which = f"record {last} was" if first == last else f"records {first} to {last} were"
    return f"{which} written by {_time(run.last.recorded_at)}"


def _rounds(count: int) -> str:
    return f"{count:,} round{'' if count == 1 else 's'}"


def _time(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
