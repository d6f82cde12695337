"""What the readers of sheets may know of the room."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, time

from ledger.accounts import BOX_NAMES
from ledger.room.definition import Room


@dataclass(frozen=True, kw_only=True)
class RoomFacts:
    """The defaults are for reading without a room."""

    tables: Collection[str] = ()
    shifts: Sequence[str] = ("day", "swing", "grave")
    day_starts: time = time(6)
    today: date | None = None
    boxes: Callable[[str, date], Sequence[str]] = lambda table, day: ()
    """The boxes that a table has on a gaming day."""
    has_play: Callable[[date], bool] = lambda day: True

    @classmethod
    def of(cls, *versions: Room) -> "RoomFacts":
        """Take a room's versions, newest first. A late sheet may name a table that is gone."""

        def boxes(table: str, day: date) -> Sequence[str]:
            return next(filter(None, (boxes_of(room, table, day) for room in versions)), ())

        return cls(
            tables={table for room in versions for table in room.tables},
            shifts=list({shift: None for room in versions for shift in room.clock.shifts}),
            day_starts=versions[0].clock.day_starts,
            today=versions[0].clock.today(),
            boxes=boxes,
        )


def boxes_of(room: Room, table: str, day: date) -> list[str]:
    """Return the boxes that a table lists, and those that its rounds put money in."""
    if (assignment := room.assignment_on(table, day)) is None:
        return []
    boxes = set(assignment.boxes)
    if not assignment.counted:
        rules = room.rule_sets[assignment.rule_set]
        boxes.add("cash" if rules.game.house_banked else "collection")
        boxes.update(jackpot.box for jackpot in room.jackpots_at(assignment))
        if rules.fee_rates:
            boxes.add("collection")
    return [box for box in BOX_NAMES if box in boxes]
