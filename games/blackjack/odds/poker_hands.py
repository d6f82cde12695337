"""How many of a shoe's seven-card hands make each poker hand.

Seven cards hold at most one flush. So every hand is first counted by its ranks alone, and
those with five or more cards of one suit are then moved to the hand that they really make.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations_with_replacement, cycle
from math import comb, prod
from operator import add
from typing import NamedTuple

from games.blackjack.poker import best_hand
from games.cards import RANKS, SUITS

HAND_CARDS = 7
_FLUSH_CARDS = 5
_RANK_KEY = {rank: (HAND_CARDS + 1) ** place for place, rank in enumerate(RANKS)}


class _Ranks(NamedTuple):
    ranks: tuple[str, ...]
    key: int
    """The same for the same ranks; the keys of two parts add up to that of the whole."""
    ways: int

    def in_suits(self, suits: str) -> list[str]:
        return list(map(add, self.ranks, cycle(suits)))


@lru_cache(maxsize=16)
def poker_counts(decks: int) -> Mapping[str, int]:
    """How many of the shoe's seven-card hands are of each kind in `games.blackjack.poker`."""
    counts: Counter[str] = Counter()
    unsuited: dict[int, str] = {}
    for hand in _choose(HAND_CARDS, len(SUITS) * decks):
        unsuited[hand.key] = name = best_hand(hand.in_suits(SUITS))
        counts[name] += hand.ways
    # What the suit makes and what the ranks make settle the hand, so one example of each will do.
    together: dict[tuple[str, str], str] = {}
    flush_suit, other_suits = SUITS[0], SUITS[1:]
    for size in range(_FLUSH_CARDS, HAND_CARDS + 1):
        rests = list(_choose(HAND_CARDS - size, len(other_suits) * decks))
        for suited in _choose(size, decks):
            flush = suited.in_suits(flush_suit)
            by_suit = best_hand(flush)
            for rest in rests:
                by_rank = unsuited[suited.key + rest.key]
                if (by_suit, by_rank) not in together:
                    together[by_suit, by_rank] = best_hand(flush + rest.in_suits(other_suits))
                ways = len(SUITS) * suited.ways * rest.ways
                counts[by_rank] -= ways
                counts[together[by_suit, by_rank]] += ways
    return counts


def _choose(cards: int, copies: int) -> Iterator[_Ranks]:
    """Each choice of ranks from a pile that holds `copies` of every rank."""
    for ranks in combinations_with_replacement(RANKS, cards):
        if ways := prod([comb(copies, ranks.count(rank)) for rank in set(ranks)]):
            yield _Ranks(ranks, sum(map(_RANK_KEY.__getitem__, ranks)), ways)
