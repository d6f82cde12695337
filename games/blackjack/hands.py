"""A player's hand as it is played, and the bank's as it ends."""

from collections.abc import Sequence

from msgspec import Struct

from games.cards import is_ace_and_ten, total


class Hand(Struct, gc=False):
    seat: int
    number: int
    wagers: dict[int, int]
    """Cents on each line, before any double."""
    cards: list[str] = []
    doubles: dict[int, int] = {}
    split: bool = False
    split_aces: bool = False
    stood: bool = False
    surrendered: bool = False
    even_money: bool = False
    out_of_turn: bool = False
    """Already reported for it, so that a hit and its card make one finding."""
    cards_owed: int = 0
    """Called for by a hit or double and not dealt yet."""
    last_event: int = 0

    @property
    def natural(self) -> bool:
        return not self.split and is_ace_and_ten(self.cards)


class BankHand(Struct, gc=False):
    """The cards that count: those drawn after the bank had to stand are left out."""

    cards: list[str]
    total: int
    finished: bool
    natural: bool

    @classmethod
    def of(cls, cards: Sequence[str], *, finished: bool = True) -> "BankHand":
        held = list(cards)
        return cls(held, total(held)[0], finished, finished and is_ace_and_ten(held))

    @property
    def may_be_natural(self) -> bool:
        """Without a hole card, an ace or ten-value up may still become one."""
        return len(self.cards) == 1 and self.total >= 10


def bank_must_hit(points: int, soft: bool, *, hits_soft_17: bool = True) -> bool:
    return points < 17 or (points == 17 and soft and hits_soft_17)
