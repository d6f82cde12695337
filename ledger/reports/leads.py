"""Counted boxes that are unlike their own history. A lead posts nothing and stops nothing."""

from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from django.db.models import FloatField, QuerySet
from django.db.models.functions import Cast

from games.errors import Refusal
from ledger.drop.lead_statistics import DAYS_NEEDED, FEWEST_BOXES, Box, Reading, read_day
from ledger.exports import Column
from ledger.models import Count
from ledger.reports.columns import DAY_COLUMN, SHIFT_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import schedule

MOST_DAYS = 92
"""Each day is compared with its own history, so a longer report would take minutes."""


class _Series(NamedTuple):
    """One box of one table. A table that changes its game starts a new history."""

    table: str
    box: str
    game: str


class ComparedBox(NamedTuple):
    day: date
    table: str
    shift: str
    box: str
    reading: Reading

    @property
    def since(self) -> date:
        return date.fromordinal(self.reading.since)

    @property
    def off(self) -> Fraction | None:
        """The share by which the takings are above the usual ones; negative if below."""
        cents, usual = self.reading.cents, self.reading.usual_cents
        return Fraction(cents - usual, usual) if usual else None

    @property
    def verdict(self) -> str:
        return "light" if self.reading.deviations < 0 else "heavy"


def compared_boxes(
    first: date, last: date, *, table: str = "", shift: str = ""
) -> list[ComparedBox]:
    """Each counted box of the period that has enough history, in the order of the drop."""
    counts = Count.objects.filter(superseded_by=None, closed=False).exclude(room_version=None)
    counts = counts.filter(shift=shift) if shift else counts
    days = sorted(counts.filter(day__range=(first, last)).values_list("day", flat=True).distinct())
    if not days:
        return []
    if len(days) > MOST_DAYS:
        message = f"leads cover at most {MOST_DAYS} days at a time; stop at {days[MOST_DAYS - 1]}"
        raise Refusal("too_large", message)
    recent = counts.filter(day__range=(days[0] - timedelta(days=DAYS_NEEDED), days[-1]))
    found = []
    for name, histories in _histories(recent).items():
        wanted = {series for series in histories if table in {"", series.table}}
        found += [
            ComparedBox(day, series.table, name, series.box, reading)
            for day in days
            for series, reading in read_day(day.toordinal(), histories, only=wanted)
        ]
    order = {name: place for place, name in enumerate(schedule().current.room.clock.shifts)}
    return sorted(found, key=lambda b: (b.day, b.table, order.get(b.shift, len(order)), b.box))


def _histories(counts: QuerySet[Count]) -> dict[str, dict[_Series, dict[int, Box]]]:
    """The boxes by shift, series and day."""
    rooms = schedule()

    @cache
    def game_on(table: str, day: date) -> str:
        version, assignment = rooms.assignment_on(table, day)
        return rooms.room(version).game_name(assignment)

    found: dict[str, dict[_Series, dict[int, Box]]] = defaultdict(lambda: defaultdict(dict))
    rows = counts.values_list(
        "day", "table", "shift", "box", "amount_cents", Cast("hours", FloatField())
    )
    for day, table, shift, box, cents, hours in rows:
        found[shift][_Series(table, box, game_on(table, day))][day.toordinal()] = Box(cents, hours)
    return found


@report(
    "leads",
    "Leads on counted boxes",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        SHIFT_COLUMN,
        Column("box", "Box"),
        Column("kind", "Lead"),
        Column("boxes", "Boxes", "count"),
        Column("since", "Since", "date"),
        money("counted", "Counted", total=False),
        money("usual", "Usual", total=False),
        Column("off", "Off by", "percent"),
        Column("by_the_hour", "By the hour", "flag"),
    ],
    notes=[
        "A lead is a reason to look, and never a shortage.",
        "Usual is an estimate, from that table's shift on that weekday and how busy the room was.",
        "A lead about several boxes adds up that shift's boxes since the day shown.",
        f"A box needs {FEWEST_BOXES} earlier ones before it is compared.",
    ],
)
def leads(query: Query) -> Rows:
    """Counted boxes that hold much less, or more, than their table usually drops."""
    compared = compared_boxes(query.first, query.last, table=query.table)
    return [_row(box) for box in compared if box.reading.is_lead]


def _row(box: ComparedBox) -> dict[str, object]:
    return box._asdict() | {
        "kind": box.verdict,
        "boxes": box.reading.boxes,
        "since": box.since,
        "counted": box.reading.cents,
        "usual": box.reading.usual_cents,
        "off": box.off,
        "by_the_hour": box.reading.by_the_hour,
    }
