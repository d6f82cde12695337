"""Formats rows for PostgreSQL's COPY. It needs no database, so import workers can call it."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, lru_cache

import msgspec

NULL = "\0"
"""Stands for None in a row. No stored text holds a NUL."""

_as_json = msgspec.json.Encoder().encode


def copy_text(fields: tuple[object, ...]) -> str:
    """Join one row's columns for COPY. None may hold a tab or line end; ids and JSON never do."""
    return (_blanks(len(fields)) % fields).replace("\\", "\\\\").replace(NULL, "\\N")


@cache
def _blanks(columns: int) -> str:
    return "\t".join(["%s"] * columns)


def array_text(items: Sequence[str] | Sequence[int]) -> str:
    """Return ids or numbers as a PostgreSQL array, far faster than psycopg's list adapter.

    JSON and PostgreSQL quote text in the same way, as long as it has no control characters.
    """
    return "{" + _as_json(items).decode()[1:-1] + "}"


def time_text(moment: datetime) -> str:
    return _as_json(moment).decode()[1:-1]


day_text = lru_cache(maxsize=64)(date.isoformat)
