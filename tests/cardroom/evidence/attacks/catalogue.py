"""What an attack is, and the list that each one joins."""

from collections.abc import Callable
from typing import NamedTuple

PASSES = ""
NOT_TRIED = None
"""The attack leaves the books alone, or does not bear on a bundle."""
NOT_EXPORTED = "the room's own program refuses to export it"


class Attack(NamedTuple):
    name: str
    play: Callable
    books: str | None
    """A pattern that `verify` must say of the books."""
    bundle: str | None
    """The same, of the bundle."""
    notice: str = ""
    """A pattern for a notice on the bundle that passes."""
    needs_games: bool = False
    """Only a verifier that knows the rules of the games and the room can catch it in a bundle."""


ATTACKS = []


def attack(*, books=NOT_TRIED, bundle=NOT_TRIED, both=None, **details):
    def add(play):
        said = (books, bundle) if both is None else (both, both)
        ATTACKS.append(Attack(play.__name__.replace("_", "-"), play, *said, **details))
        return play

    return add
