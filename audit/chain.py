"""Checks each stored record against its own hash, its columns and its neighbours."""

from collections import Counter
from collections.abc import Callable, Generator
from datetime import date
from itertools import compress
from operator import attrgetter, ne
from typing import Any

import msgspec
from django.db import connection, transaction

from audit.envelope import Envelope, leaf_hash, unseal
from audit.models import BODY
from games.errors import Refusal

PAGE = 1000
COLUMNS = ("kind", "key", "day", "day_index", "at", "by")
_columns_of = attrgetter(*COLUMNS)

# Dates that Python cannot hold, such as 'infinity', are clamped. They still show as changed.
_RECORDS = f"""
    SELECT position, leaf_hash, convert_to({BODY}, 'UTF8'), kind, key,
        CASE WHEN day IS NOT NULL THEN least(greatest(day, '0001-01-01'), '9999-12-31') END,
        day_index, least(greatest(at, '0002-01-01'), '9999-01-01'), "by"
    FROM audit_record WHERE position BETWEEN %s AND %s ORDER BY position
"""  # noqa: S608

Row = tuple[Any, ...]
OnRecord = Callable[[Envelope, bytes], None]


def stored_pages(start: int = 0, stop: int = 1 << 63) -> Generator[list[Row]]:
    """The log's rows from one snapshot. From the start, that includes any put before it."""
    with (
        transaction.atomic(),
        connection.wrap_database_errors,
        connection.connection.cursor("audit_chain", binary=True) as cursor,
    ):
        cursor.execute(_RECORDS, [start or -(1 << 63), stop - 1])
        while page := cursor.fetchmany(PAGE):
            yield page


class Chain:
    """Checks the log's rows in order, and complains once of each act of tampering."""

    def __init__(
        self,
        complain: Callable[[str], None],
        on_record: OnRecord,
        size: int,
        previous: bytes | None,
        day_sizes: dict[date, int],
    ) -> None:
        """Go on after `size` records. `on_record` gets each next one, until one is damaged."""
        self._on_record = on_record
        self.size = size
        self.has_gaps = False
        self._complain = complain
        self.previous = previous
        """The last record's hash, or None if that record has already drawn a complaint."""
        self._before: Envelope | None = None
        self._offset = 0
        self.day_sizes = Counter(day_sizes)
        self._is_whole = True

    @classmethod
    def midway(cls, complain: Callable[[str], None], start: int) -> "Chain":
        """For some of the log's records, with nothing known of those before."""
        chain = cls(complain, lambda stored, leaf: None, start, None, {})
        chain._is_whole = False
        return chain

    def check(self, row: Row) -> bytes:
        """Check the next row, and return the leaf hash of its text."""
        position, body = row[0], row[2] or b""
        leaf = leaf_hash(body)
        try:
            envelope = unseal(body)
        except (msgspec.MsgspecError, Refusal, ValueError, RecursionError):
            envelope = None
        if position < self.size:
            self._fault(f"{_name(position, envelope)} was inserted.")
            return leaf
        if position > self.size:
            self.has_gaps, self.previous = True, None
            self._fault(f"{span(self.size, position)} removed.")
        is_sound = self._check_record(row, leaf, envelope)
        self.previous, self._before = leaf if is_sound else None, envelope
        if envelope and self._is_whole:
            self._on_record(envelope, leaf)
        self.size = position + 1
        return leaf

    def _check_record(self, row: Row, leaf: bytes, envelope: Envelope | None) -> bool:
        position = row[0]
        if envelope is None or leaf != row[1]:
            how = "it does not match its hash" if envelope else "it cannot be read"
            self._fault(f"{_name(position, envelope)} was changed: {how}.")
            return False
        offset_before, self._offset = self._offset, position - envelope.position
        if self._offset:
            if self._offset != offset_before:
                self._fault(
                    f"{_name(position, envelope)} is out of order: it was written as record "
                    f"{envelope.position}, so records here were moved, inserted or removed."
                )
            return False
        if self.previous is not None and envelope.previous != self.previous:
            self._fault(
                f"{_name(position - 1, self._before)} was changed or inserted, or else record "
                f"{position} was: the later does not follow from the earlier."
                if position
                else f"{_name(position, envelope)} was changed: it does not begin the log."
            )
        if row[3:] != (written := _columns_of(envelope)):
            edited = ", ".join(compress(COLUMNS, map(ne, row[3:], written)))
            self._complain(f"{_name(position, envelope)} was changed in its column {edited}.")
        if (day := envelope.day) and self._is_whole:
            if envelope.day_index != self.day_sizes[day]:
                self._fault(f"{_name(position, envelope)} breaks the numbering of day {day}.")
            self.day_sizes[day] += 1
        return True

    def _fault(self, text: str) -> None:
        self._is_whole = False
        self._complain(text)


def span(start: int, stop: int) -> str:
    return f"Record {start} was" if stop - start == 1 else f"Records {start} to {stop - 1} were"


def _name(position: int, envelope: Envelope | None) -> str:
    if envelope is None:
        return f"Record {position}"
    what = "".join(c if c.isprintable() else " " for c in (envelope.key or envelope.kind)[:150])
    return f"Record {position} ({what})"
