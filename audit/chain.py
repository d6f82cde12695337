"""Checks each stored record against its own hash, its columns and its neighbours."""

from collections import Counter
from collections.abc import Callable, Generator
from datetime import date
from typing import Any

import msgspec
from django.db import connection, transaction

from audit.envelope import NO_PREVIOUS, Envelope, leaf_hash, unseal
from games.errors import Refusal

PAGE = 1000
COLUMNS = ("kind", "key", "day", "day_index", "at", "by")

# A date that Python cannot hold is brought within reach, where it still differs from the record.
_RECORDS = """
    SELECT position, leaf_hash, convert_to(body, 'UTF8'), kind, key,
        CASE WHEN day IS NOT NULL THEN least(greatest(day, '0001-01-01'), '9999-12-31') END,
        day_index, least(greatest(at, '0002-01-01'), '9999-01-01'), "by"
    FROM audit_record ORDER BY position
"""

Row = tuple[Any, ...]


def stored_pages() -> Generator[list[Row]]:
    """Every row of the log, whatever its position, from one snapshot."""
    with (
        transaction.atomic(),
        connection.wrap_database_errors,
        connection.connection.cursor("audit_chain", binary=True) as cursor,
    ):
        cursor.execute(_RECORDS)
        while page := cursor.fetchmany(PAGE):
            yield page


class Chain:
    """Takes the rows in order. One act of tampering should give one complaint, not a cascade."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self.size = 0
        self.has_gaps = False
        self._complain = complain
        self._previous: bytes | None = NO_PREVIOUS
        """None after a record that is already complained of."""
        self._before: Envelope | None = None
        self._shift = 0
        self._day_sizes: Counter[date] = Counter()
        self._is_whole = True

    def check(self, row: Row) -> bytes:
        """Gives the hash of the row's text."""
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
            self.has_gaps, self._previous = True, None
            self._fault(f"{span(self.size, position)} removed.")
        is_sound = self._check_record(row, leaf, envelope)
        self._previous, self._before = leaf if is_sound else None, envelope
        self.size = position + 1
        return leaf

    def _check_record(self, row: Row, leaf: bytes, envelope: Envelope | None) -> bool:
        position = row[0]
        if envelope is None or leaf != row[1]:
            how = "it does not match its hash" if envelope else "it cannot be read"
            self._fault(f"{_name(position, envelope)} was changed: {how}.")
            return False
        shift, self._shift = self._shift, position - envelope.position
        if self._shift:
            if self._shift != shift:
                self._fault(
                    f"{_name(position, envelope)} is out of order: it was written as record "
                    f"{envelope.position}, so records here were moved, inserted or removed."
                )
            return False
        if self._previous is not None and envelope.previous != self._previous:
            self._fault(
                f"{_name(position - 1, self._before)} was changed or inserted, or else record "
                f"{position} was: the later does not follow from the earlier."
                if position
                else f"{_name(position, envelope)} was changed: it does not begin the log."
            )
        e = envelope
        if row[3:] != (written := (e.kind, e.key, e.day, e.day_index, e.at, e.by)):
            edited = (c for c, a, b in zip(COLUMNS, row[3:], written, strict=True) if a != b)
            self._complain(f"{_name(position, e)} was changed in its column {', '.join(edited)}.")
        if e.day and self._is_whole:
            if e.day_index != self._day_sizes[e.day]:
                self._fault(f"{_name(position, e)} breaks the numbering of gaming day {e.day}.")
            self._day_sizes[e.day] += 1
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
