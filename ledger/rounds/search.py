"""Finding rounds among millions: a page at a time, newest first, with nothing counted."""

from datetime import date

from django.db.models import F, QuerySet

from audit.models import Finding, Record
from ledger.models import Round
from ledger.records import RoundRecord
from ledger.room.store import schedule

NEARBY = 20_000
"""How many positions are walked in order before an index is asked instead."""


def find_rounds(
    *,
    limit: int,
    before: int | None = None,
    day: date | None = None,
    table: str = "",
    shift: str = "",
    dealer: str = "",
    player: str = "",
    code: str = "",
    number: str = "",
) -> list[Round]:
    if shift and not any(shift in v.room.clock.shifts for v in schedule().versions.values()):
        return []  # Shifts have no index, so the search for this one would read every round.
    exact = {"day": day, "table": table, "shift": shift, "dealer": dealer, "number": number}
    rounds = Round.objects.filter(**{name: value for name, value in exact.items() if value})
    rounds = rounds.defer("cards", "seating")
    if player:
        rounds = rounds.filter(players__contains=[player])
    if code:
        rounds = rounds.filter(pk__in=Finding.objects.filter(code=code).values("round_position"))
    first, last = _span(day)
    if before is not None:
        last = min(last, before - 1)
    rounds = rounds.filter(position__range=(first, last))
    if table or dealer or player or code or number:
        return _by_index(rounds, last - NEARBY, limit)
    return list(rounds.order_by("-position")[:limit])


def _span(day: date | None) -> tuple[int, int]:
    """The first and last position worth looking at."""
    if day is None:
        return 0, Round.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
    of_day = Record.objects.filter(day=day, kind=RoundRecord.KIND).order_by("day_index")
    positions = of_day.values_list("position", flat=True)
    return positions.first() or 0, positions.last() or 0


def _by_index(rounds: QuerySet[Round], edge: int, limit: int) -> list[Round]:
    # Left to itself, PostgreSQL walks the whole table backwards in search of a rare player.
    # `+ 0` hides the primary key's order from it, so that it uses the filter's own index.
    found = list(rounds.filter(position__gt=edge).order_by("-position")[:limit])
    if len(found) < limit:
        older = rounds.filter(position__lte=edge).order_by((F("position") + 0).desc())
        found += older[: limit - len(found)]
    return found
