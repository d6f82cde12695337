"""What the review of drawn clips has shown."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal, NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from audit.models import Finding, Review
from ledger.models import Clip, Draw, Round
from ledger.samples.intervals import interval

NOT_THE_DEALERS = ("incomplete", "meter_mismatch", "table_closed", "clock")
"""Findings that tell of the video or the books."""

_HAS_ERROR = Exists(
    Finding.objects.filter(round_position=OuterRef("position"))
    .exclude(code__in=NOT_THE_DEALERS)
    .exclude(review__status=Review.Status.DISMISSED)
)


class ErrorRate(NamedTuple):
    name: str
    clips: int
    rounds: int
    faulty: int
    rate: Fraction | None
    low: Fraction | None
    high: Fraction | None
    undrawn: int
    """Rounds outside every clip. Someone chose them, so they would bias the rate."""
    undrawn_faulty: int


class _Seen(NamedTuple):
    name: str
    clip: int | None
    has_error: bool


def draws() -> QuerySet[Draw]:
    """Each with its number of clips, `size`, and of those still `waiting`."""
    waiting = Count("clips", filter=Q(clips__status=Clip.Status.WAITING))
    return Draw.objects.annotate(size=Count("clips"), waiting=waiting)


def clips() -> QuerySet[Clip]:
    """Each with its number of rounds, `seen`, and of those with an error, `faulty`."""
    within = _audited().filter(
        table=OuterRef("table"), at__gte=OuterRef("start"), at__lt=OuterRef("end")
    )

    def number(rounds: QuerySet[Round]) -> Coalesce:
        return Coalesce(Subquery(rounds.values("table").annotate(n=Count("*")).values("n")), 0)

    return Clip.objects.annotate(seen=number(within), faulty=number(within.filter(_HAS_ERROR)))


def error_rates(rounds: Q, by: Literal["table", "dealer"]) -> list[ErrorRate]:
    """One for each table or dealer, and last one for them all."""
    holding = Clip.objects.filter(
        table=OuterRef("table"), start__lte=OuterRef("at"), end__gt=OuterRef("at")
    )
    found = _audited().filter(rounds).annotate(clip=holding.values("id")[:1], has_error=_HAS_ERROR)
    seen = [_Seen(*row) for row in found.order_by(by).values_list(by, "clip", "has_error")]
    groups = defaultdict(list)
    for round_ in seen:
        groups[round_.name].append(round_)
    rates = [_rate(name or "Not named", group) for name, group in groups.items()]
    return [*rates, _rate(f"All {by}s", seen)] if seen else []


def _audited() -> QuerySet[Round]:
    return Round.objects.filter(sample=True).exclude(status=Round.Status.VOID)


def _rate(name: str, seen: Iterable[_Seen]) -> ErrorRate:
    rounds, faulty = Counter[int | None](), Counter[int | None]()
    for _, clip, has_error in seen:
        rounds[clip] += 1
        faulty[clip] += has_error
    undrawn = rounds.pop(None, 0), faulty.pop(None, 0)
    if not rounds:
        return ErrorRate(name, 0, 0, 0, None, None, None, *undrawn)
    low, high = map(Fraction, interval([(rounds[clip], faulty[clip]) for clip in rounds]))
    rate = Fraction(faulty.total(), rounds.total())
    return ErrorRate(name, len(rounds), rounds.total(), faulty.total(), rate, low, high, *undrawn)
