"""Each drop box: what went in, what was counted, and what may explain the difference."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from audit.models import Finding
from games.money import dollars
from ledger import tally
from ledger.accounts import BOXES
from ledger.drop.due import due_boxes
from ledger.models import Count, Explanation, Round, ShiftTally
from ledger.room.store import schedule
from ledger.room.versions import Schedule

MAX_LEADS = 50
"""The most findings, and the most rounds, listed for one box."""

_MONEY_FINDINGS = {
    "collection": ("fee_mismatch", "wager_not_allowed", "incomplete"),
    "progressive": ("payout_mismatch", "wager_limit", "wager_not_allowed", "incomplete"),
    "cash": ("payout_mismatch", "incomplete"),
}


@dataclass(kw_only=True)
class Drop:
    """One box of one shift. Amounts are cents."""

    day: date
    table: str
    shift: str
    box: str
    threshold: int
    rounds: int = 0
    fees_due: int = 0
    fees_waived: int = 0
    expected: int | None = 0
    """None for a box whose count is the revenue."""
    count: Count | None = None
    explanation: Explanation | None = None
    """Only one that was written for the variance as it now stands."""

    @property
    def counted(self) -> int | None:
        return self.count.amount_cents if self.count and not self.count.closed else None

    @property
    def variance(self) -> int | None:
        if self.count is None or self.expected is None:
            return None
        # Marking a table closed does not hide money that its rounds put in the box.
        if self.count.closed and not self.expected:
            return None
        return self.count.amount_cents - self.expected

    @property
    def status(self) -> str:
        if self.count is None:
            return "not counted"
        if self.count.closed:
            return "closed"
        if self.variance is None:
            return "counted"
        if not self.rounds and not self.expected:
            return "no play"
        return "balanced" if self.variance == 0 else "over" if self.variance > 0 else "short"

    @property
    def needs_explanation(self) -> bool:
        return abs(self.variance or 0) > self.threshold and self.explanation is None

    def __str__(self) -> str:
        return f"{self.table} {self.box} box, {self.shift} shift"


class Lead(NamedTuple):
    """Something that may explain a variance."""

    what: str
    round: str = ""
    round_position: int | None = None
    finding: str = ""


def drops(first: date, last: date, table: str = "") -> list[Drop]:
    """Every box that is due, was filled by play or was counted, by day, table and shift."""
    rooms = schedule()
    room = rooms.current.room
    within = Q(day__range=(first, last)) & (Q(table=table) if table else Q())
    late = [t for _, t in tally.late(first, last) if first <= t.day and table in {"", t.table}]
    tallies: defaultdict[tuple[date, str, str], list[ShiftTally]] = defaultdict(list)
    for one in [*ShiftTally.objects.filter(within), *late]:
        tallies[one.day, one.table, one.shift].append(one)
    counts = {
        (c.day, c.table, c.shift, c.box): c
        for c in Count.objects.filter(within, superseded_by=None)
    }
    filled = {
        (*shift, box)
        for shift, of_shift in tallies.items()
        for one in of_shift
        for box in BOXES
        if getattr(one, f"{box}_cents") or (box == "collection" and one.fees_due_cents)
    }
    boxes: dict[tuple[date, str, str, str], Drop] = {}
    due = {box for box in due_boxes(first, last) if table in {"", box.table}}
    for key in {*filled, *counts, *due}:
        day, name, shift, box = key
        threshold = room.variance_threshold_cents
        drop = boxes[key] = Drop(day=day, table=name, shift=shift, box=box, threshold=threshold)
        drop.count, of_shift = counts.get(key), tallies[day, name, shift]
        drop.rounds = sum(one.rounds for one in of_shift)
        if _is_revenue(drop, rooms, was_filled=key in filled):
            drop.expected = None
            continue
        drop.expected = sum(getattr(one, f"{box}_cents") for one in of_shift)
        if box == "collection":
            drop.fees_due = sum(one.fees_due_cents for one in of_shift)
            drop.fees_waived = sum(one.fees_waived_cents for one in of_shift)
    for written in Explanation.objects.filter(within).order_by("position"):
        explained = boxes.get((written.day, written.table, written.shift, written.box))
        if explained and explained.variance == written.variance_cents:
            explained.explanation = written
    order = {name: place for place, name in enumerate([*room.clock.shifts])}
    return sorted(
        boxes.values(),
        key=lambda d: (d.day, d.table, order.get(d.shift, len(order)), d.shift, d.box),
    )


def _is_revenue(drop: Drop, rooms: Schedule, *, was_filled: bool) -> bool:
    """Whether the box's count was booked as it stands or, before its count, will be."""
    if drop.count:
        return drop.count.is_revenue
    if drop.box == "jackpot":
        return True
    return not (drop.rounds or was_filled) and rooms.assignment_on(drop.table, drop.day)[1].counted


def leads(drop: Drop) -> Iterator[Lead]:
    """The counts, findings and rounds worth a look when a box is over or short."""
    if not drop.variance:
        return
    for other in drops(drop.day, drop.day):
        if other.variance == -drop.variance and (
            other.table == drop.table or other.shift == drop.shift
        ):
            yield Lead(f"The {other} is {other.status} by the same amount")
    place = {"day": drop.day, "table": drop.table, "shift": drop.shift}
    for count in Count.objects.filter(box=drop.box, **place).exclude(superseded_by=None):
        yield Lead(f"An earlier count by {count.counted_by} gave {dollars(count.amount_cents)}")

    rounds = Round.objects.filter(**place).order_by("at", "position")
    found = Finding.objects.filter(
        round_position__in=rounds.values("position"), code__in=_MONEY_FINDINGS[drop.box]
    )
    for finding in found.order_by("at", "ref")[:MAX_LEADS]:
        yield Lead(finding.message, finding.round, finding.round_position, finding.ref)
    for row in rounds.filter(Q(status=Round.Status.VOID) | Q(fees_waived_cents__gt=0))[:MAX_LEADS]:
        waived = f"{dollars(row.fees_waived_cents)} of fees was waived"
        what = "The round is void" if row.status == Round.Status.VOID else waived
        yield Lead(what, row.number, row.position)
    assumed = Q(fees_computed=True) if drop.box == "collection" else Q(payouts_computed=True)
    if number := rounds.filter(assumed).count():
        yield Lead(
            f"{number} of {drop.rounds} rounds are booked at computed amounts, not seen ones"
        )
    for edge, name in ((rounds.first(), "first"), (rounds.last(), "last")):
        if edge:
            what = f"The shift's {name} round: its money may be in the neighbouring shift's box"
            yield Lead(what, edge.number, edge.position)


def expected_by_box(day: date) -> dict[tuple[str, str, str], int | None]:
    """Expected cents by table, shift and box, in lower case to match a sheet's rows."""
    return {(d.table.casefold(), d.shift.casefold(), d.box): d.expected for d in drops(day, day)}
