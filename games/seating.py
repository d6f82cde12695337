"""Clockwise order round the table, and the action button."""

from collections.abc import Collection

from games.cards import NUMBER
from games.events import SEATS

CLOCKWISE = {
    first: tuple((first - 1 + step) % SEATS + 1 for step in range(SEATS))
    for first in range(1, SEATS + 1)
}
"""All eight seats, starting from the key."""


def left_of(seat: int) -> int:
    return seat % SEATS + 1


def first_seat(button: str, bank_seat: int, hole_card: str, in_play: Collection[int]) -> int:
    """Where settlement starts. The seat may be empty; action then moves on clockwise."""
    if button == "none" or not in_play:
        return left_of(bank_seat)
    if button == "wagering_seats":
        counted = sorted(in_play)
    else:
        counted = [seat for seat in CLOCKWISE[1] if seat != bank_seat]
    return counted[(NUMBER[hole_card] - 1) % len(counted)]
