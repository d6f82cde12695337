"""What a win takes off a progressive's meter.

It is the meter less what the win leaves there, which is only what came after it. So the work does
not grow with the time since the last win.
"""

from typing import NamedTuple

from django.db.models import Min, Q, QuerySet, Sum

from audit import log
from ledger.journal import ROWS_PER_RECORD
from ledger.models import Award, Movement, Prize, Taking


class Leftover(NamedTuple):
    """The cents that a win would leave on the meter, when the log had `size` records."""

    size: int
    cents: int


def winnable(win: Taking, known: Leftover | None = None) -> int:
    """Cents that a win would take now. `known` spares adding up again what it has added."""
    if win.arrived is None and _later_win_has_moved(win):
        later = Movement.objects.filter(jackpot=win.jackpot, at__gt=win.at)
        left = later.aggregate(cents=Sum("cents", default=0))["cents"]
        return Movement.meter(win.jackpot) - int(left)
    if known is None or _since(win.jackpot, known.size).exists():
        return Movement.meter(win.jackpot) - leftover(win).cents
    # The condition is inside the sum, so that the rows are found by their ids alone.
    added = Sum("cents", filter=_is_left(win), default=0)
    new = Movement.objects.filter(id__gte=known.size * ROWS_PER_RECORD).aggregate(left=added)
    return Movement.meter(win.jackpot) - known.cents - int(new["left"])


def leftover(win: Taking) -> Leftover:
    """After an import there may be much to add up, so this needs no lock on the log."""
    size = log.size()
    rows = Movement.objects.filter(_is_left(win), position__lt=size)
    found = rows.aggregate(left=Sum("cents", default=0), first=Min("position", default=size))
    # A win that was played later, and recorded earlier, has taken some of them already.
    if others := _since(win.jackpot, found["first"]).filter(position__lt=size):
        for other in others:
            rows = rows.filter(_is_left(other) | Q(position__gte=other.position))
        found = rows.aggregate(left=Sum("cents", default=0))
    return Leftover(size, int(found["left"]))


def _later_win_has_moved(win: Taking) -> bool:
    """Whether what seems taken by a later win is not, since a correction has moved that earlier."""
    later = Q(jackpot=win.jackpot, at__gt=win.at)
    return Taking.objects.filter(later).exists() and not any(
        wins.objects.filter(later).exists() for wins in (Award, Prize)
    )


def _since(jackpot: str, position: int) -> QuerySet[Taking]:
    return Taking.objects.filter(jackpot=jackpot, position__gte=position)


def _is_left(win: Taking) -> Q:
    """A win leaves later play but never a reseed. A live table's clock decides nothing."""
    on_meter = Q(jackpot=win.jackpot, taken_by=None)
    if win.arrived is None:
        return on_meter & Q(at__gt=win.at) & ~Q(kind=Movement.Kind.RESEED)
    return on_meter & Q(kind=Movement.Kind.CONTRIBUTION, id__gte=win.arrived * ROWS_PER_RECORD)
