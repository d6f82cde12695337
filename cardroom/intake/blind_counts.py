"""A box counted twice, by two people, neither of whom sees the other's figure."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from audit import log
from audit.authors import same_person, written
from audit.envelope import Payload
from audit.projection import record
from cardroom.models import FirstCount
from games.errors import Refusal
from games.money import MAX_CENTS, dollars
from ledger.drop import counted_boxes, counts
from ledger.drop.boxes import drops
from ledger.journal import is_closed
from ledger.room.store import schedule
from ledger.rounds.record import DUPLICATE

WAITING, DISAGREED = "waiting", "disagreed"


class Box(NamedTuple):
    """One drop box of one shift, with its table and shift spelled as in the room file."""

    day: date
    table: str
    shift: str
    box: str

    def __str__(self) -> str:
        return f"{self.table} {self.box} box, {self.shift} shift"


class IdleShift(NamedTuple):
    """A table's shift with no rounds and no money counted, so that it may be marked closed."""

    table: str
    shift: str
    boxes: list[Box]
    """Those that are not yet marked."""
    marked_by: str
    """Whoever has marked it, and waits for a second person."""


class SetAsideRecord(Payload, kw_only=True):
    """A first count that was not verified. Its amount is left out, to keep the next one blind."""

    KIND = "count_set_aside"
    table: str
    shift: str
    box: str
    counted_by: str
    why: str
    """Either "disagreed" or "discarded"."""


def first_count(box: Box) -> FirstCount | None:
    return FirstCount.objects.filter(**box._asdict()).first()


def count(
    box: Box,
    pieces: Mapping[int, int],
    *,
    by: str,
    reason: str = "",
    closed: bool = False,
    hours: Decimal | None = None,
    wagers: int | None = None,
) -> str:
    """Take the first count or, from a second person, the recount. `pieces` is keyed by cents.

    The two must agree on the total, on `closed` and on `wagers`. Either may give the hours.
    Returns WAITING, DISAGREED, or the outcome of recording the count.
    """
    cents = sum(value * number for value, number in pieces.items())
    if cents > MAX_CENTS:
        raise Refusal("bad_amount", f"the pieces add up to more than {dollars(MAX_CENTS)}")
    with log.writing():
        first = first_count(box)
        if first is None or same_person(first.by, by):
            counted_boxes.check_box(box.day, box.table, box.box, schedule())
            counted = {"amount_cents": cents, "pieces": list(pieces.items()), "by": by}
            counted |= {"closed": closed, "hours": hours, "wagers": wagers}
            counted["reason"] = written(reason, "reason") if is_closed(box.day) else ""
            FirstCount.objects.update_or_create(**box._asdict(), defaults=counted)
            return WAITING
        first.delete()
        if (first.amount_cents, first.closed, first.wagers) == (cents, closed, wagers):
            first.hours = hours if first.hours is None else first.hours
            return _record(box, first, by, first.reason or reason)
        _set_aside(box, first, DISAGREED, by)
        return DISAGREED


def idle_shifts(day: date) -> list[IdleShift]:
    begun = {Box(day, f.table, f.shift, f.box): f for f in FirstCount.objects.filter(day=day)}
    idle = []
    for (table, shift), of_shift in groupby(drops(day, day), key=lambda d: (d.table, d.shift)):
        every = list(of_shift)
        boxes = [Box(day, table, shift, drop.box) for drop in every if drop.count is None]
        firsts = [begun[box] for box in boxes if box in begun]
        was_open = any(drop.rounds or drop.counted is not None for drop in every)
        if boxes and not was_open and all(first.closed for first in firsts):
            idle.append(IdleShift(table, shift, boxes, firsts[0].by if firsts else ""))
    return idle


def mark_closed(shift: IdleShift, *, by: str, reason: str = "") -> str:
    """Count each of the shift's boxes as closed. Returns one outcome of `count` for all."""
    with log.writing():
        outcomes = [count(box, {}, by=by, reason=reason, closed=True) for box in shift.boxes]
    return next((word for word in (DISAGREED, WAITING) if word in outcomes), outcomes[0])


def discard(box: Box, *, by: str) -> None:
    """Forget a first count, as when the wrong box was chosen."""
    with log.writing():
        if first := first_count(box):
            first.delete()
            _set_aside(box, first, "discarded", by)


def _set_aside(box: Box, first: FirstCount, why: str, by: str) -> None:
    place = {"table": box.table, "shift": box.shift, "box": box.box}
    record(SetAsideRecord(counted_by=first.by, why=why, **place), by=by, day=box.day)


def _record(box: Box, first: FirstCount, verifier: str, reason: str) -> str:
    current = counts.current_counts(*box).first()
    if current and first.hours is None and not first.closed:
        first.hours = current.hours
    found = {name: getattr(first, name) for name in ("amount_cents", "closed", "hours", "wagers")}
    if current and all(getattr(current, name) == value for name, value in found.items()):
        return DUPLICATE
    agreed = counts.BoxCount(
        **box._asdict(),
        **found,
        pieces=dict(first.pieces),
        counted_by=first.by,
        verified_by=verifier,
        recount=current is not None,
        source="blind",
    )
    reason = written(reason, "reason") if is_closed(box.day) else ""
    (outcome,) = counts.record_counts([agreed], by=verifier, reason=reason)
    if isinstance(outcome, Refusal):
        raise outcome
    if outcome == DUPLICATE:
        message = (
            "the same two people recounted this figure before, and it was superseded; "
            "to return to it, discard the first count and change places"
        )
        raise Refusal("conflict", message)
    return outcome
