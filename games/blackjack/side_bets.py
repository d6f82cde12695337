"""Red Flex and Buster, the side bets on the bank's hand."""

from collections.abc import Sequence
from fractions import Fraction

from games.blackjack.hands import BankHand
from games.cards import RED
from games.rules import LOSE, Odds

_SIX_TO_FIVE = Fraction(6, 5)

RED_FLEX_TABLES: dict[str, tuple[Odds, ...]] = {
    "RFB-01": (1, 5, 9, 50, 100, 200),
    "RFB-02": (1, 5, 10, 50, 100, 200),
    "RFB-03": (1, 5, 9, 50, 100, 200, 300),
    "RFB-04": (1, 5, 10, 50, 100, 200, 300),
    "RFB-05": (_SIX_TO_FIVE, 5, 8, 50, 100, 200),
    "RFB-06": (_SIX_TO_FIVE, 5, 9, 50, 100, 200),
    "RFB-07": (_SIX_TO_FIVE, 5, 8, 50, 100, 200, 300),
    "RFB-08": (_SIX_TO_FIVE, 5, 9, 50, 100, 200, 300),
    "RFB-09": (1, 3, 7, 50, 100, 200),
    "RFB-10": (2, 3, 8, 50, 100, 200),
    "RFB-11": (2, 3, 8, 50, 100, 250),
    "RFB-12": (2, 3, 8, 50, 100, 200, 300),
}
"""Odds from two reds upwards."""

MISPRINTED_TABLE = "RFB-09"
"""Kept as published, though it takes several times as much from the player as any other."""

BUSTER_MOST_CARDS = 8


def red_run(cards: Sequence[str]) -> int:
    for count, card in enumerate(cards):
        if card not in RED:
            return count
    return len(cards)


def red_flex_odds(bank: BankHand, table: str) -> Odds | None:
    """None while a further card of the bank could raise the prize."""
    pays = RED_FLEX_TABLES[table]
    reds, top = red_run(bank.cards), len(pays) + 1
    if reds == len(bank.cards) and reds < top and not bank.finished:
        return None
    return pays[min(reds, top) - 2] if reds >= 2 else LOSE


def buster_odds(bank: BankHand, pays: Sequence[Odds]) -> Odds | None:
    """`pays` runs from three cards to eight or more."""
    if not bank.finished:
        return None
    return pays[min(len(bank.cards), BUSTER_MOST_CARDS) - 3] if bank.total > 21 else LOSE
