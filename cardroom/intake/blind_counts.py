"""A box counted twice, by two people, neither of whom sees the other's figure."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from audit import log
from audit.authors import same_person, written
from audit.envelope import Payload
from audit.projection import record
from cardroom.models import FirstCount
from games.errors import Refusal
from games.money import MAX_CENTS, dollars
from ledger.drop import counts
from ledger.journal import is_closed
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


def count(box: Box, pieces: Mapping[int, int], *, by: str, reason: str = "") -> str:
    """Take the first count or, from a second person, the recount. `pieces` is keyed by cents.

    Returns WAITING, DISAGREED, or the outcome of recording the count.
    """
    cents = sum(value * number for value, number in pieces.items())
    if cents > MAX_CENTS:
        raise Refusal("bad_amount", f"the pieces add up to more than {dollars(MAX_CENTS)}")
    with log.writing():
        first = first_count(box)
        if first is None or same_person(first.by, by):
            counted = {"amount_cents": cents, "pieces": list(pieces.items()), "by": by}
            counted["reason"] = written(reason, "reason") if is_closed(box.day) else ""
            FirstCount.objects.update_or_create(**box._asdict(), defaults=counted)
            return WAITING
        first.delete()
        if first.amount_cents == cents:
            return _record(box, first, by, first.reason or reason)
        _set_aside(box, first, DISAGREED, by)
        return DISAGREED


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
    if current and current.amount_cents == first.amount_cents:
        return DUPLICATE
    agreed = counts.BoxCount(
        **box._asdict(),
        amount_cents=first.amount_cents,
        pieces=dict(first.pieces),
        counted_by=first.by,
        verified_by=verifier,
        recount=current is not None,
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
