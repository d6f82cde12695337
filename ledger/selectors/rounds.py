"""Finding a round among millions, and what belongs to it: findings, versions and neighbours."""

from collections.abc import Sequence
from datetime import date

from django.db.models import F, Max, Min, Q, QuerySet

from audit import log
from audit.envelope import Envelope
from audit.models import Finding, Record
from ledger.models import Round
from ledger.models.live import LEFT_OPEN
from ledger.records import CorrectionRecord, RoundRecord

NEARBY = 20_000
"""How many positions are walked in order before an index is asked instead."""


def newest_rounds(
    rounds: QuerySet[Round], limit: int, before: int | None, day: date | None
) -> list[Round]:
    """The last `limit` of these rounds below a position. Give `day` if all are of one day."""
    first, last = _span(day)
    if before is not None:
        last = min(last, before - 1)
    rounds, edge = rounds.filter(position__range=(first, last)), last - NEARBY
    found = list(rounds.filter(position__gt=edge).order_by("-position")[:limit])
    if len(found) < limit and first <= edge:
        # Left to itself, PostgreSQL walks the whole table backwards in search of a rare player.
        # `+ 0` hides the primary key's order from it, so that it uses the filter's own index.
        older = rounds.filter(position__lte=edge).order_by((F("position") + 0).desc())
        found += older[: limit - len(found)]
    return found


def _span(day: date | None) -> tuple[int, int]:
    """The first and last position worth looking at."""
    if day is None:
        return 0, Round.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
    of_day = Record.objects.filter(day=day, kind=RoundRecord.KIND).order_by("day_index")
    positions = of_day.values_list("position", flat=True)
    # A correction may have moved a round here from another day.
    moved = Round.objects.filter(day=day, corrected_by__isnull=False).aggregate(
        Min("pk"), Max("pk")
    )
    ends = [
        end for end in (positions.first(), positions.last(), *moved.values()) if end is not None
    ]
    return min(ends, default=0), max(ends, default=0)


def findings_of(rounds: Sequence[Round]) -> QuerySet[Finding]:
    """These rounds' findings, including any raised before the round had a position."""
    about = Q(round_position__in=[row.position for row in rounds])
    for row in rounds:
        if row.source == Round.Source.LIVE:
            about |= Q(code=LEFT_OPEN, table=row.table, at=row.at, round=row.number)
    return Finding.objects.filter(about).select_related("review").order_by("event", "ref")


def versions_of(row: Round) -> list[Envelope]:
    """The round's records: as first recorded, then after each correction."""
    chain = [log.get(row.position if row.corrected_by is None else row.corrected_by)]
    while chain[-1].position != row.position:
        chain.append(log.get(chain[-1].read(CorrectionRecord).corrects))
    return chain[::-1]


def neighbours_of(row: Round) -> tuple[Round | None, Round | None]:
    """The rounds dealt just before and just after it at its table."""
    at_table = Round.objects.filter(table=row.table).only("number").order_by("at")
    return at_table.filter(at__lt=row.at).last(), at_table.filter(at__gt=row.at).first()
