"""Derives the rounds in play: those with a first record and no last one.

A rebuild finds them with two queries, and does not project each delivery in turn.
"""

from django.db import connection

from audit import log
from ledger.live.records import FIRST, LAST, EventsRecord
from ledger.models import OpenRound

_CLOSE = """
    DELETE FROM ledger_openround AS open USING audit_record AS last
    WHERE last.key = concat_ws(E'\\t', %(kind)s, open."table", open.number, %(last)s)
        AND last.position < %(stop)s
"""
_STILL_OPEN = """
    SELECT position FROM audit_record AS first
    WHERE key > %(kind)s || E'\\t' AND key < %(kind)s || E'\\n'
        AND position >= %(start)s AND position < %(stop)s
        AND right(key, 2) = E'\\t' || %(first)s
        AND NOT EXISTS (
            SELECT FROM audit_record AS last
            WHERE last.key = left(first.key, -1) || %(last)s AND last.position < %(stop)s
        )
"""


def replay(start: int, stop: int) -> None:
    """Take in the records from `start` up to `stop`."""
    names = {"kind": EventsRecord.KIND, "first": str(FIRST), "last": LAST}
    with connection.cursor() as cursor:
        cursor.execute(_CLOSE, {**names, "stop": stop})
        cursor.execute(_STILL_OPEN, {**names, "start": start, "stop": stop})
        opened = [position for (position,) in cursor]
    for position in opened:
        take(position, log.get(position).read(EventsRecord))


def take(position: int, part: EventsRecord) -> None:
    """Take in one record."""
    if part.finished:
        OpenRound.objects.filter(table=part.table, number=part.round).delete()
    elif part.opening:
        envelope = log.get(position)
        OpenRound.objects.create(
            position=position,
            table=part.table,
            number=part.round,
            at=part.opening.at,
            day=envelope.gaming_day,
            dealer=part.opening.dealer or "",
            opened_at=envelope.at,
        )
