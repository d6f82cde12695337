"""A shoe that is shuffled once and dealt down to its cut card."""

from random import Random

from games.cards import DECK, POINTS
from games.errors import Refusal

_CARDS_A_HAND = 5
"""What the cut card leaves for each hand at the least; nearly every round needs fewer."""


class ShoeEmptyError(Exception):
    """The cards ran out in the middle of a round."""


class Shoe:
    def __init__(self, decks: int, rng: Random, *, tens_missing: int = 0) -> None:
        """`tens_missing` ten-value cards are held out of every shuffle, as a cheat would."""
        cards = list(DECK) * decks
        tens = [card for card in cards if POINTS[card] == 10]
        if tens_missing > len(tens):
            message = f"the shoe has only {len(tens)} ten-value cards; take out fewer"
            raise Refusal("bad_value", message)
        for card in rng.sample(tens, tens_missing):
            cards.remove(card)
        self._all = cards
        self._rng = rng
        self._cards: list[str] = []
        self.shuffles = 0

    def shuffle(self) -> None:
        self._cards = self._all.copy()
        self._rng.shuffle(self._cards)
        self.shuffles += 1

    def is_cut(self, hands: int) -> bool:
        """Whether too few cards are left to begin a round of so many hands."""
        return len(self._cards) < max(len(self._all) // 4, hands * _CARDS_A_HAND)

    def draw(self) -> str:
        if not self._cards:
            raise ShoeEmptyError
        return self._cards.pop()
