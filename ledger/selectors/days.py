"""What the dashboard adds up. It reads tallies, counts and findings, and never the rounds."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.db import connection
from django.db.models import Count, Max, Min, Sum
from django.db.models.functions import Abs

from audit.models import Finding
from ledger import models
from ledger.accounts import BOXES
from ledger.drop.boxes import Drop
from ledger.models import ShiftTally

TREND_DAYS = 14
FEWEST_TREND_DAYS = 5
LARGEST_FINDINGS = 5

_EXPECTED = " ".join(f"WHEN '{box}' THEN tally.{box}_cents" for box in BOXES)
_COUNTED = f"""
    SELECT day, sum(amount_cents), coalesce(
        sum(amount_cents - coalesce(CASE box {_EXPECTED} END, 0))
            FILTER (WHERE room_version IS NULL), 0)
    FROM ledger_count
    LEFT JOIN (SELECT * FROM ledger_shifttally WHERE day BETWEEN %(first)s AND %(last)s) AS tally
        USING (day, "table", shift)
    WHERE day BETWEEN %(first)s AND %(last)s AND superseded_by IS NULL
    GROUP BY day
"""  # noqa: S608 - Made of the constants above.


class DropTotals(NamedTuple):
    """Cents, and numbers of boxes. The variance is of the counted boxes alone."""

    expected: int
    counted: int
    variance: int
    boxes: int
    opened: int
    """How many of the boxes have an amount: they are counted, and not marked closed."""
    uncounted: int
    unexplained: int
    count_only: int
    """How many of the boxes have nothing expected of them."""

    @classmethod
    def of(cls, boxes: Iterable[Drop]) -> "DropTotals":
        boxes = list(boxes)
        return cls(
            expected=sum(box.expected or 0 for box in boxes),
            counted=sum(box.counted or 0 for box in boxes),
            variance=sum(box.variance or 0 for box in boxes),
            boxes=len(boxes),
            opened=sum(box.counted is not None for box in boxes),
            uncounted=sum(box.count is None for box in boxes),
            unexplained=sum(box.needs_explanation for box in boxes),
            count_only=sum(box.expected is None for box in boxes),
        )

    @property
    def with_expected(self) -> int:
        return self.boxes - self.count_only


class OpenFindings(NamedTuple):
    number: int
    at_stake: int
    largest: list[Finding]


def open_findings(day: date) -> OpenFindings:
    found = Finding.objects.open().filter(day=day).annotate(at_stake=Abs("owed_cents"))
    total = found.aggregate(number=Count("*"), cents=Sum("at_stake", default=0))
    largest = found.order_by("-at_stake", "at", "ref")[:LARGEST_FINDINGS]
    return OpenFindings(total["number"], int(total["cents"]), list(largest))


def last_business_day() -> date | None:
    """The last gaming day with a round, or with a count at a table that records none."""
    counted = models.Count.objects.exclude(room_version=None).aggregate(last=Max("day"))["last"]
    # Without the bound, a room that records no rounds would have all its shifts read.
    played = ShiftTally.objects.filter(rounds__gt=0, day__gt=counted or date.min)
    last: date | None = played.aggregate(last=Max("day"))["last"] or counted
    return last


def trend_days(last: date) -> list[date]:
    """Two weeks up to `last`, or fewer days in books that are newer than that."""
    first = ShiftTally.objects.aggregate(first=Min("day"))["first"] or last
    length = min(TREND_DAYS, max(FEWEST_TREND_DAYS, (last - first).days + 1))
    return [last - timedelta(days=back) for back in reversed(range(length))]


def rounds_by_day(first: date, last: date) -> dict[date, int]:
    tallies = ShiftTally.objects.filter(day__range=(first, last))
    return dict(tallies.values_list("day").annotate(Sum("rounds")))


def findings_by_day(first: date, last: date) -> dict[date, int]:
    found = Finding.objects.filter(day__range=(first, last))
    return dict(found.values_list("day").annotate(number=Count("*")))


def counted_by_day(first: date, last: date) -> tuple[dict[date, int], dict[date, int]]:
    """Cents counted, and cents over or short."""
    with connection.cursor() as cursor:
        cursor.execute(_COUNTED, {"first": first, "last": last})
        rows = cursor.fetchall()
    return {day: int(cents) for day, cents, _ in rows}, {day: int(off) for day, _, off in rows}
