"""PostgreSQL's text form for COPY, made where the rows are: in the processes that settle."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, lru_cache

import msgspec

NULL = "\0"
"""Stands for None in a row. No stored text holds a NUL."""

_as_json = msgspec.json.Encoder().encode


def copy_text(fields: tuple[object, ...]) -> str:
    """Columns of one row. They may hold no tab or line end, as ids and JSON do not."""
    return (_blanks(len(fields)) % fields).replace("\\", "\\\\").replace(NULL, "\\N")


@cache
def _blanks(columns: int) -> str:
    return "\t".join(["%s"] * columns)


def array_text(items: Sequence[str] | Sequence[int]) -> str:
    """An array of ids or numbers. psycopg's list adapter would take longer than the settlement.

    JSON quotes as an array does, where there is no control character to escape.
    """
    return "{" + _as_json(items).decode()[1:-1] + "}"


def time_text(moment: datetime) -> str:
    return _as_json(moment).decode()[1:-1]


day_text = lru_cache(maxsize=64)(date.isoformat)
