"""Reading the log for people: a page of records of any kinds, newest first."""

from datetime import date

from django.db import connection
from django.db.models import Q

from audit.models import Record
from ledger.live.records import EventsRecord
from ledger.records import RoundRecord
from ledger.room.clock import Clock

PLAY = (RoundRecord.KIND, EventsRecord.KIND)
"""So many that they would bury everything else."""

# Hops from one kind to the next in the index, where DISTINCT would read every record.
_KINDS = """
    WITH RECURSIVE kinds AS (
        SELECT min(kind) AS kind FROM audit_record WHERE kind <> 'round'
        UNION ALL
        SELECT (SELECT min(kind) FROM audit_record WHERE kind <> 'round' AND kind > kinds.kind)
        FROM kinds WHERE kind IS NOT NULL
    )
    SELECT kind FROM kinds WHERE kind IS NOT NULL
"""


def kinds_in_the_log() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(_KINDS)
        return [RoundRecord.KIND, *(kind for (kind,) in cursor)]


def read_trail(
    kinds: list[str], clock: Clock, *, limit: int, before: int | None, by: str, day: date | None
) -> list[Record]:
    """A day's records are those about it and, of those about no day, the ones made during it."""
    records = Record.objects.order_by("-position")
    if before is not None:
        records = records.filter(position__lt=before)
    if by:
        records = records.filter(by=by)
    if day:
        during = Q(day=None, at__gte=clock.start_of(day), at__lt=clock.end_of(day))
        records = records.filter(Q(day=day) | during)
    # Kind by kind, so that the index gives each in order, however many rounds lie between them.
    newest = [records.filter(kind=kind)[:limit] for kind in kinds]
    if len(newest) < 2:
        return [record for page in newest for record in page]
    return list(newest[0].union(*newest[1:], all=True).order_by("-position")[:limit])
