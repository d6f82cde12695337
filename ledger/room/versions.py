"""Every version of the room, and so which rules a table played under on a gaming day."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from audit.envelope import unseal
from games.errors import Refusal, quoted
from games.rules import Rules
from ledger.records import RoomRecord, RoundRecord
from ledger.room.definition import Room, parse_room
from ledger.room.spelling import spelled_as, unknown_table
from ledger.room.tables import Assignment


class RoomVersion(NamedTuple):
    position: int
    at: datetime
    by: str
    room: Room


class Placement(NamedTuple):
    """The gaming day and shift of a round, and the rules that it is settled under."""

    day: date
    shift: str
    version: int
    rule_set: str
    rules: Rules


@lru_cache(maxsize=512)
def _version(body: str) -> RoomVersion:
    envelope = unseal(body)
    room = parse_room(envelope.read(RoomRecord).room)
    return RoomVersion(envelope.position, envelope.at, envelope.by, room)


class Schedule:
    def __init__(self, room_records: Iterable[str]) -> None:
        """`room_records` are the bodies of the log's room records, oldest first."""
        self.bodies = tuple(room_records)
        self.versions = {version.position: version for version in map(_version, self.bodies)}
        self._positions = list(self.versions)
        self._earlier: dict[int, Schedule] = {}

    def __reduce__(self) -> tuple[type["Schedule"], tuple[tuple[str, ...]]]:
        return Schedule, (self.bodies,)

    @property
    def current(self) -> RoomVersion:
        if not self.versions:
            raise Refusal("no_room", "no room is set up yet")
        return next(reversed(self.versions.values()))

    def before(self, position: int) -> "Schedule":
        """The schedule as it stood when the record at this position was written."""
        count = bisect_left(self._positions, position)
        if count == len(self._positions):
            return self
        if count not in self._earlier:
            self._earlier[count] = Schedule(self.bodies[:count])
        return self._earlier[count]

    def room(self, version: int) -> Room:
        return self.versions[version].room

    def place(self, table: str, at: datetime) -> Placement:
        day, shift = self.current.room.clock.place(at)
        version, rule_set = self.rule_set_on(table, day)
        return Placement(day, shift, version, rule_set, self.room(version).rule_sets[rule_set])

    def is_house_banked(self, table: str, day: date) -> bool:
        version, assignment = self.assignment_on(table, day)
        return self.room(version).is_house_banked(assignment)

    def is_sample(self, data: RoundRecord, day: date) -> bool:
        """Whether the round was at a counted table, so that it is audited and posts nothing."""
        return self.is_counted(data.room, data.round.table, day)

    def is_counted(self, version: int, table: str, day: date) -> bool:
        assignment = self.room(version).assignment_on(table, day)
        return assignment is not None and assignment.counted

    def sampled_tables(self, day: date) -> list[str]:
        """The counted tables that have rules on this day."""
        room = self.current.room
        run_as = ((table, room.assignment_on(table, day)) for table in room.tables)
        return [table for table, how in run_as if how and how.counted and how.rule_set]

    def provider_of(self, player: str, version: int) -> str:
        """Whom a player worked for under this room version. A listing may have come later."""
        later = (each.room for position, each in self.versions.items() if position >= version)
        return next((room.providers[player] for room in later if player in room.providers), "")

    def table_named(self, table: str) -> str:
        """A table, given as `b-01` or `B1`, as the room file spells it."""
        known = [
            name for version in reversed(self.versions.values()) for name in version.room.tables
        ]
        if table in known:
            return table
        same = next((name for name in known if name.casefold() == table.casefold()), None)
        if name := same or spelled_as(table, known):
            return name
        raise unknown_table(table, known)

    def spelled(self, table: str, shift: str, day: date) -> tuple[str, str]:
        """A table and shift from a sheet, as the room file spells them."""
        table = self.table_named(table)
        self.assignment_on(table, day)
        return table, self.shift_named(shift)

    def shift_named(self, shift: str) -> str:
        """A shift, given in any letter case, as the room file spells it."""
        for version in reversed(self.versions.values()):
            for name in version.room.clock.shifts:
                if name.casefold() == shift.casefold():
                    return name
        shifts = ", ".join(self.current.room.clock.shifts)
        message = f"{quoted(shift)} is not a shift; write one of {shifts}"
        raise Refusal("unknown_shift", message, field="shift")

    def rule_set_on(self, table: str, day: date) -> tuple[int, str]:
        """The room version that gives this table its rules on this day, and their name."""
        version, assignment = self.assignment_on(table, day)
        if not assignment.rule_set:
            message = (
                f"table {table} is a counted table with no rules on {day}, so it takes no rounds; "
                "to review samples of its play, give it `rules` in the room file"
            )
            raise Refusal("unknown_table", message, field="table")
        return version, assignment.rule_set

    def assignment_on(self, table: str, day: date) -> tuple[int, Assignment]:
        """The newest room version that has this table on this day, and how it is run there."""
        for version in reversed(self.versions.values()):
            if (assignment := version.room.assignment_on(table, day)) is not None:
                return version.position, assignment
        tables = self.current.room.tables
        if table not in tables:
            raise unknown_table(table, tables)
        message = (
            f"table {table} has rules from {tables[table][0].since}, and none on {day}; "
            "check the date, or give the table an earlier `from` in the room file"
        )
        raise Refusal("unknown_table", message, field="table")
