"""Clockwise order round the table."""

from games.events import SEATS

CLOCKWISE = {
    first: tuple((first - 1 + step) % SEATS + 1 for step in range(SEATS))
    for first in range(1, SEATS + 1)
}
"""All eight seats, starting from the key."""


def left_of(seat: int) -> int:
    return seat % SEATS + 1
