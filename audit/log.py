"""The append-only log: the only truth. Every other business table is derived from it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from typing import Any

import msgspec
from django.db import OperationalError, connection, transaction
from django.db.backends.utils import CursorWrapper
from psycopg.errors import LockNotAvailable

from audit.bulk import copy_binary
from audit.envelope import (
    FORMAT_VERSION,
    NO_PREVIOUS,
    Draft,
    Envelope,
    leaf_hash,
    seal,
    unseal,
)
from audit.models import BODY, Record
from games import values
from games.errors import Refusal

LOG_LOCK = int.from_bytes(b"cr.log")
WAIT_MS = 30_000
PAGE = 1000

_DAY_SIZE = "SELECT coalesce(max(day_index) + 1, 0) FROM audit_record WHERE day = %s"
_LOCK = (
    f"SET LOCAL lock_timeout = %(wait_ms)s; SELECT pg_advisory_xact_lock({LOG_LOCK}); "
    "SET LOCAL lock_timeout TO DEFAULT"
)
_APPEND = r"""
    INSERT INTO audit_record (position, kind, key, day, day_index, at, by, leaf_hash, body)
    SELECT position, %(kind)s, %(key)s, %(day)s, day_index, %(at)s, %(by)s,
        sha256('\x00'::bytea || convert_to(whole, 'UTF8')), body
    FROM (SELECT position + 1 AS position, leaf_hash FROM audit_record
            ORDER BY audit_record.position DESC LIMIT 1) AS head,
        (SELECT coalesce(max(day_index) + 1, 0) AS day_index FROM audit_record
            WHERE day = %(day)s) AS its_day,
        audit_short_body(leaf_hash, %(key)s, %(data)s) AS body,
        audit_record_text(position, %(kind)s, %(key)s, %(day)s, day_index, %(at)s, %(by)s, body)
            AS whole
    WHERE NOT EXISTS (SELECT FROM audit_record WHERE key = ANY(string_to_array(%(unless)s, E'\n')))
"""
_COLUMNS = {
    "position": "int8",
    "kind": "text",
    "key": "text",
    "day": "date",
    "day_index": "int4",
    "at": "timestamptz",
    "by": "text",
    "leaf_hash": "bytea",
    "body": "bytea",  # In binary, text is its UTF-8 bytes.
}


class LogBusy(Refusal):
    """Another writer held the log for too long. Nothing was written, and a retry is safe."""

    def __init__(self) -> None:
        super().__init__("busy", "the books are busy; nothing was recorded, so try again")


@contextmanager
def writing(wait_ms: int = WAIT_MS) -> Iterator[None]:
    """A transaction that holds the log. `wait_ms=0` waits for as long as it takes.

    The lock lasts until commit. Without it, positions would not be in commit order, so a reader
    could skip a late commit, and two writers could both pass a check that only one should.
    """
    with transaction.atomic():
        with _unless_busy() as cursor:
            cursor.execute(_LOCK, {"wait_ms": wait_ms})
        yield


@contextmanager
def _unless_busy() -> Iterator[CursorWrapper]:
    try:
        with connection.cursor() as cursor:
            yield cursor
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable):
            raise LogBusy from error
        raise


def append_alone(
    draft: Draft, *, by: str, unless: Collection[str] = (), wait_ms: int = WAIT_MS
) -> bool:
    """Append a record of a gaming day, if no record has one of the keys in `unless`.

    The server locks, numbers and commits it in one exchange, so the lock is never held while this
    process waits for a core. The log must not be empty, and the record's projection is not run.

    Such records are small and many, so the row leaves out of `body` what its other columns hold.
    The hash is of the whole text, which `audit_record_text` gives back.
    """
    by, now = values.under("by", values.name, by), datetime.now(UTC)
    given: dict[str, Any] = {"wait_ms": wait_ms, "unless": "\n".join(unless), "at": now, "by": by}
    with _unless_busy() as cursor:
        cursor.execute(
            f"{_LOCK}; {_APPEND}", {**draft._asdict(), **given, "data": draft.data.decode()}
        )
        while cursor.nextset():
            pass
        return bool(cursor.rowcount)


def append(drafts: Sequence[Draft], *, by: str) -> list[Envelope]:
    """Add the drafts to the log, and return them as records. Call it inside `writing`."""
    by = values.under("by", values.name, by)
    now = datetime.now(UTC)
    position, previous, day_sizes = _head(list({draft.day for draft in drafts if draft.day}))
    envelopes, rows = [], []
    for kind, data, day, key in drafts:
        position += 1
        day_index = None
        if day:
            day_index = day_sizes[day]
            day_sizes[day] += 1
        envelope = Envelope(
            v=FORMAT_VERSION,
            position=position,
            previous=previous,
            kind=kind,
            key=key,
            day=day,
            day_index=day_index,
            at=now,
            by=by,
            data=msgspec.Raw(data),
        )
        body = seal(envelope)
        previous = leaf_hash(body)
        envelopes.append(envelope)
        rows.append((position, kind, key, day, day_index, now, by, previous, body))
    copy_binary(Record, _COLUMNS, rows)
    return envelopes


def _head(days: list[date]) -> tuple[int, bytes, dict[date, int]]:
    """Return the last position and hash, and each day's size. One query keeps the lock short."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT position, leaf_hash{f', ({_DAY_SIZE})' * len(days)} "  # noqa: S608
            "FROM audit_record ORDER BY position DESC LIMIT 1",
            days,
        )
        position, previous, *sizes = cursor.fetchone() or (-1, NO_PREVIOUS, *[0] * len(days))
    return position, previous, dict(zip(days, sizes, strict=True))


def size() -> int:
    """How many records there are, which is also the next position."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT coalesce(max(position) + 1, 0) FROM audit_record")
        return int(cursor.fetchone()[0])


def get(position: int) -> Envelope:
    return unseal(Record.objects.values_list("body", flat=True).get(position=position))


def find(keys: Collection[str]) -> dict[str, Envelope]:
    """The records that already have any of these keys."""
    with connection.cursor() as cursor:
        # One parameter, split by the server: psycopg adapts a long list slowly.
        cursor.execute(
            f"SELECT key, {BODY} FROM audit_record "  # noqa: S608
            "WHERE key = ANY(string_to_array(%s, E'\\n'))",
            ["\n".join(keys)],
        )
        return {key: unseal(body) for key, body in cursor.fetchall()}


def pages(start: int, stop: int, kinds: Collection[str]) -> Iterator[list[tuple[str, str]]]:
    """The kind and body of the records from `start` up to `stop`, in bounded memory."""
    for first in range(start, stop, PAGE):
        records = Record.objects.filter(
            position__gte=first, position__lt=min(first + PAGE, stop), kind__in=kinds
        )
        yield list(records.order_by("position").values_list("kind", "body"))
