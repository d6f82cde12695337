"""Round ids at a table whose device starts its numbers again.

The books add the gaming day, or the moment at which the round began, so that each id is used once.
"""

import re
from datetime import UTC, datetime
from functools import lru_cache

from games.errors import Refusal
from games.events import MAX_NAME
from ledger.room.tables import DAILY, REUSED, UNIQUE
from ledger.room.versions import Schedule

SEPARATOR = "@"
_STAMP = re.compile(rf"{SEPARATOR}\d{{4}}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?$", re.ASCII)


@lru_cache(maxsize=2)
def repeating_tables(rooms: Schedule) -> frozenset[str]:
    """The tables that repeat their ids on any day, in any version of the room."""
    return frozenset(
        table
        for version in rooms.versions.values()
        for table, history in version.room.tables.items()
        if any(assignment.round_ids != UNIQUE for assignment in history)
    )


def is_stamped(number: str) -> bool:
    return bool(_STAMP.search(number))


def names(number: str, in_books: str) -> bool:
    """Whether a device's id, or the books' own, fits this id in the books."""
    return number in {in_books, _STAMP.sub("", in_books)}


def spellings(rooms: Schedule, table: str, number: str, at: datetime) -> list[str]:
    """The round's id in the books, and then any that it had if the table's setting has changed.

    Round 7 of a daily table is `7@2026-12-01`. An id that already has a stamp is left alone.
    """
    if table not in repeating_tables(rooms) or is_stamped(number):
        return [number]
    day = rooms.current.room.clock.day_of(at)
    ids = {
        UNIQUE: number,
        DAILY: f"{number}{SEPARATOR}{day}",
        REUSED: f"{number}{SEPARATOR}{at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
    }
    in_books = ids.pop(rooms.assignment_on(table, day)[1].round_ids)
    if (excess := len(in_books) - MAX_NAME) > 0:
        longest = len(number) - excess
        message = f"table {table} repeats its round ids, so one may have {longest} characters"
        raise Refusal("bad_value", message, field="round")
    return [in_books, *ids.values()]
