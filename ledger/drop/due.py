"""Which boxes must be counted, whether or not any round was recorded for them."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Max, Min

from ledger.journal import first_open_day
from ledger.models import ClosedDay, ShiftTally
from ledger.room.clock import ONE_DAY
from ledger.room.definition import Room
from ledger.room.store import schedule


class DueBox(NamedTuple):
    day: date
    table: str
    shift: str
    box: str


def due_boxes(first: date, last: date) -> Iterator[DueBox]:
    """Each box that a table lists, in each shift.

    A closed day keeps the tables that it closed with. A range is cut down to the days from the
    books' first business until today.
    """
    rooms = schedule()
    if not any(version.room.lists_boxes for version in rooms.versions.values()):
        return
    if first < last:
        span = ShiftTally.objects.aggregate(first=Min("day"), last=Max("day"))
        today = rooms.current.room.clock.today()
        first, last = (
            max(first, span["first"] or today),
            min(last, max(span["last"] or today, today)),
        )
    closes = ClosedDay.objects.filter(day__range=(first, last)).values_list("day", "position")
    for day, position in closes:
        yield from due_on(day, rooms.before(position).current.room)
    day = max(first, first_open_day())
    while day <= last:
        yield from due_on(day, rooms.current.room)
        day += ONE_DAY


def due_on(day: date, room: Room) -> Iterator[DueBox]:
    for name in room.tables:
        if (table := room.assignment_on(name, day)) is None:
            continue
        for box in room.boxes_due(table, day):
            yield from (DueBox(day, name, shift, box) for shift in room.clock.shifts)
