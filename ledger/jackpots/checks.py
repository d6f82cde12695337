"""Jackpot findings: a meter that differs from the books, and play before the day's posting."""

from collections.abc import Collection
from datetime import date, datetime
from itertools import islice

from django.db import connection
from django.db.models import Min, Q

from audit import findings
from audit.models import Finding as StoredFinding
from games.events import Meter
from games.findings import Finding
from games.money import dollars
from games.retractions import as_they_stand
from ledger.jackpots import meters
from ledger.journal import ROWS_PER_RECORD
from ledger.models import Award, Movement, Opening, Round, Sign
from ledger.rounds.stored import record_of

SIGN_SCOPE = "day"

# Rounds whose meter differs from the books, with the books' meter after and before that instant.
# Under edition 1 an incomplete round added nothing to the meter, so its reading is left out.
_READINGS = """
    SELECT position, through, through - alongside FROM (
        SELECT position,
            sum(cents) OVER (ORDER BY at) AS through,
            sum(cents) OVER (PARTITION BY at) AS alongside,
            shown
        FROM (
            SELECT NULL::bigint AS position, at, cents, NULL::bigint AS shown
            FROM ledger_movement WHERE jackpot = %(name)s AND at >= %(since)s
            UNION ALL
            SELECT position, at, 0, meter_cents FROM ledger_round
            WHERE jackpot = %(name)s AND at >= %(since)s AND meter_cents IS NOT NULL
                AND (status = 'settled' OR status = 'incomplete' AND edition > 1)
        ) AS timeline
    ) AS running
    WHERE position IS NOT NULL AND shown <> through + %(before)s
"""

_OPENINGS = """
    INSERT INTO ledger_opening AS opening (day, "table", jackpot, at)
    SELECT day, "table", jackpot, min(at) FROM ledger_round
    WHERE (position >= %(start)s OR corrected_by >= %(start)s OR day = ANY(%(left)s::date[]))
        AND jackpot <> ''
    GROUP BY 1, 2, 3
    ON CONFLICT (day, "table", jackpot) DO UPDATE SET at = excluded.at
    WHERE excluded.at < opening.at
    RETURNING day
"""


def run(start: int, days_left: Collection[date]) -> None:
    """`days_left` are those that a round has been moved from since position `start`."""
    moved = Movement.objects.filter(id__gte=start * ROWS_PER_RECORD)
    changed = Round.objects.filter(Q(position__gte=start) | Q(corrected_by__gte=start))
    played = changed.exclude(jackpot="")
    earliest: dict[str, datetime] = {}
    for changes in (moved, played):
        for name, at in changes.values_list("jackpot").annotate(Min("at")):
            earliest[name] = min(at, earliest.get(name, at))
    for name, since in earliest.items():
        _check_meter(name, since)

    if days_left:
        Opening.objects.filter(day__in=days_left).delete()
    with connection.cursor() as cursor:
        cursor.execute(_OPENINGS, {"start": start, "left": list(days_left)})
        days = {day for (day,) in cursor.fetchall()}.union(days_left)
    for day in days | set(Sign.objects.filter(position__gte=start).values_list("day", flat=True)):
        _check_signs(day)


def _check_meter(name: str, since: datetime) -> None:
    scope = f"meter {name}"
    StoredFinding.objects.filter(scope=scope, at__gte=since).delete()
    if not Round.objects.filter(jackpot=name, at__gte=since, meter_cents__isnull=False).exists():
        return
    recent = Movement.objects.filter(jackpot=name, at__gte=since)
    before = meters.meter(name) - meters.total(recent)
    with connection.chunked_cursor() as cursor:
        cursor.execute(_READINGS, {"name": name, "since": since, "before": before})
        rows = iter(cursor)
        while page := list(islice(rows, 1000)):
            rounds = Round.objects.in_bulk([position for position, _, _ in page])
            findings.store(
                scope,
                [
                    (rounds[at].subject, _compare(rounds[at], before + int(a), before + int(b)))
                    for at, a, b in page
                ],
            )


def _compare(row: Round, through: int, earlier: int) -> list[Finding]:
    shown = row.meter_cents or 0
    award = Award.objects.filter(table=row.table, round=row.number).first()
    books = award.amount_cents if award else through
    # Rounds that began at one instant may have reached the meter in either order.
    alone = earlier + row.contribution_cents
    if shown == books or (not award and (shown == alone or alone < shown < through)):
        return []
    events = as_they_stand(record_of(row).round.events)
    event = next(index for index, event in enumerate(events) if type(event) is Meter)
    message = f"The meter showed {dollars(shown)}; by the books it stood at {dollars(books)}"
    return [Finding("meter_mismatch", message, event)]


def _check_signs(day: date) -> None:
    StoredFinding.objects.filter(scope=SIGN_SCOPE, day=day).delete()
    posted = dict(Sign.objects.filter(day=day).values_list("jackpot").annotate(Min("at")))
    unposted: dict[str, tuple[findings.Subject, list[Finding]]] = {}
    for opening in Opening.objects.filter(day=day).order_by("at", "jackpot"):
        first = posted.get(opening.jackpot)
        if first is None or first > opening.at:
            message = (
                f"Table {opening.table} opened {'before' if first else 'without'} the day's "
                f"posting of the {opening.jackpot} jackpot, which must come before play"
            )
            subject = findings.Subject(day, opening.at, opening.table)
            unposted.setdefault(opening.table, (subject, []))[1].append(
                Finding("jackpot_not_posted", message)
            )
    findings.store(SIGN_SCOPE, unposted.values())
