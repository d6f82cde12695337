"""Finds rows that were pasted into a round more than once. Events are compared as JSON."""

from collections import Counter
from collections.abc import Sequence

RUN = 3
"""A dealer may pay one wager twice, but does not repeat this many events in order."""


def first_copy(events: Sequence[bytes]) -> int:
    """How many events the round has, if the rest are whole copies of them."""
    size = len(events)
    periods = (period for period in range(1, size // 2 + 1) if size % period == 0)
    return next((period for period in periods if events[period:] == events[:-period]), size)


def repeated(events: Sequence[bytes], has_money: Sequence[bool]) -> tuple[int, int] | None:
    """An event, and its repeat in a copy that was cut, edited or sorted in among the rest."""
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
