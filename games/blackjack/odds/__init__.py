"""Exact odds of the side bets from a fresh shoe, judged by the code that settles them."""

from games.blackjack.odds.bank_hands import bank_endings
from games.blackjack.odds.bets import (
    buster,
    buster_outcome,
    progressive,
    red_flex,
    red_flex_outcome,
    texas21,
)
from games.blackjack.odds.poker_hands import poker_counts

__all__ = [
    "bank_endings",
    "buster",
    "buster_outcome",
    "poker_counts",
    "progressive",
    "red_flex",
    "red_flex_outcome",
    "texas21",
]
