"""Clockwise order round the table. Missing seats do not disturb it, so one ring fits any table."""

from games.events import MAX_SEATS

CLOCKWISE = {
    first: tuple((first - 1 + step) % MAX_SEATS + 1 for step in range(MAX_SEATS))
    for first in range(1, MAX_SEATS + 1)
}
"""Every seat, starting from the key."""


def left_of(seat: int) -> int:
    return seat % MAX_SEATS + 1
