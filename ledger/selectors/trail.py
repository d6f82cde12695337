"""Reading the log for people: a page of records of any kinds, newest first."""

from datetime import date

import django_filters as filters
from django.db import connection
from django.db.models import Q, QuerySet

from audit.models import Record
from ledger.live.records import EventsRecord
from ledger.records import RoundRecord
from ledger.room.definition import parse_day
from ledger.room.store import current_room

PLAY = (RoundRecord.KIND, EventsRecord.KIND)
"""The kinds that the trail leaves out unless asked, since they would bury the rest."""

# Hops from one kind to the next in the index, where DISTINCT would read every record. Play is
# not in that index, so live events are looked for by their keys.
_KINDS = """
    WITH RECURSIVE kinds AS (
        SELECT min(kind) AS kind FROM audit_record WHERE kind NOT IN ('round', 'events')
        UNION ALL
        SELECT (
            SELECT min(kind) FROM audit_record
            WHERE kind NOT IN ('round', 'events') AND kind > kinds.kind
        )
        FROM kinds WHERE kind IS NOT NULL
    )
    SELECT kind FROM kinds WHERE kind IS NOT NULL
    UNION ALL
    SELECT 'events' FROM (SELECT min(key) AS key FROM audit_record WHERE key > 'events') AS next
    WHERE starts_with(key, E'events\\t')
"""


def kinds_in_the_log() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(_KINDS)
        return [RoundRecord.KIND, *(kind for (kind,) in cursor)]


class RecordFilter(filters.FilterSet):  # type: ignore[misc]
    by = filters.CharFilter(label="Person")
    day = filters.DateFilter(method="of_day")

    def of_day(self, records: QuerySet[Record], _: str, day: date) -> QuerySet[Record]:
        """The records about that day, and those about no day that were made during it."""
        day, clock = parse_day(day), current_room().room.clock
        during = Q(day=None, at__gte=clock.start_of(day), at__lt=clock.end_of(day))
        return records.filter(Q(day=day) | during)


def newest_records(records: QuerySet[Record], kinds: list[str], limit: int) -> list[Record]:
    """The last `limit` of these records that are of one of these kinds, newest first."""
    records = records.order_by("-position")
    # Kind by kind, so that the index gives each in order, however many rounds lie between them.
    newest = [records.filter(kind=kind)[:limit] for kind in kinds]
    if len(newest) < 2:
        return [record for page in newest for record in page]
    return list(newest[0].union(*newest[1:], all=True).order_by("-position")[:limit])
