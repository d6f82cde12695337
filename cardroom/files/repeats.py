"""Finds rows that were pasted into a round more than once. Events are compared as JSON."""

from collections import Counter
from collections.abc import Sequence

RUN = 3
"""A dealer may pay one wager twice, but does not repeat this many events in order."""


def first_copy(events: Sequence[bytes]) -> int:
    """Return the length of the shortest run of events that, repeated, makes the whole list."""
    size = len(events)
    periods = (period for period in range(1, size // 2 + 1) if size % period == 0)
    return next((period for period in periods if events[period:] == events[:-period]), size)


def repeated(events: Sequence[bytes], has_money: Sequence[bool]) -> tuple[int, int] | None:
    """Find a copy that was cut, edited or sorted in. Return an event's index and its twin's."""
    if len(set(events)) == len(events):
        return None
    if min(Counter(events).values()) > 1:
        return 0, events.index(events[0], 1)
    seen: dict[tuple[bytes, ...], int] = {}
    for index in range(len(events) - RUN + 1):
        earlier = seen.setdefault(tuple(events[index : index + RUN]), index)
        # Hits, small cards and declined offers do repeat in honest play.
        if earlier + RUN <= index and any(has_money[index : index + RUN]):
            return earlier, index
    return None
