"""Texas 21's poker hands, the best five of seven cards from a six-deck shoe, and their prizes."""

from collections.abc import Sequence

from games.cards import NUMBER

SUITED_FIVE = "suited five of a kind"
ROYAL = "royal flush"
STRAIGHT_FLUSH = "straight flush"
FIVE = "five of a kind"
FOUR = "four of a kind"
FULL_HOUSE = "full house"
FLUSH = "flush"
STRAIGHT = "straight"
THREE = "three of a kind"
NOTHING = "no paying hand"
HANDS = (
    SUITED_FIVE,
    ROYAL,
    STRAIGHT_FLUSH,
    FIVE,
    FOUR,
    FULL_HOUSE,
    FLUSH,
    STRAIGHT,
    THREE,
    NOTHING,
)
"""Best first."""

_TABLE_A = {
    SUITED_FIVE: 500,
    ROYAL: 150,
    STRAIGHT_FLUSH: 50,
    FIVE: 40,
    FOUR: 10,
    FULL_HOUSE: 5,
    FLUSH: 3,
    STRAIGHT: 2,
    THREE: 1,
}
TEXAS21_TABLES = {"A": _TABLE_A, "B": {**_TABLE_A, FOUR: 14}}

PROGRESSIVE_PRIZES = {SUITED_FIVE: 100, STRAIGHT_FLUSH: 250, FIVE: 100, FOUR: 10, FULL_HOUSE: 4}
"""Paid from the tray. A royal flush is paid from the meter instead."""

PROGRESSIVE_WAGER_CENTS = 100
USUAL_SEED_CENTS = 500_00
LEAST_RATE_CENTS = 25
TEXAS21_LEAST_CENTS = 100
SHOE_DECKS = 6
AGGREGATE_FROM_ODDS = 50
FLOP_CARDS = 4

# One bit a rank, from the low ace to the high ace: an ace sets both.
_BITS = {card: 1 << number | (1 << 14 if number == 1 else 0) for card, number in NUMBER.items()}
_TEN_TO_ACE = 0b11111 << 10


def _has_straight(ranks: int) -> bool:
    return bool(ranks & ranks >> 1 & ranks >> 2 & ranks >> 3 & ranks >> 4)


def best_hand(cards: Sequence[str]) -> str:
    letters = "".join(cards)
    ranks, suits = letters[::2], letters[1::2]
    # Five of seven cards in one suit put it in the middle of the sorted suits.
    flush = sorted(suits)[len(suits) // 2]
    suited = [card for card in cards if card[1] == flush] if suits.count(flush) >= 5 else []
    if suited:
        if max(map(suited.count, suited)) >= 5:
            return SUITED_FIVE
        suited_ranks = _rank_bits(suited)
        if suited_ranks & _TEN_TO_ACE == _TEN_TO_ACE:
            return ROYAL
        if _has_straight(suited_ranks):
            return STRAIGHT_FLUSH
    most, different = 0, set(ranks)
    if len(ranks) - len(different) >= 2:
        most, *others = sorted(map(ranks.count, different), reverse=True)
        if most >= 4:
            return FOUR if most == 4 else FIVE
        if most == 3 and others[0] >= 2:
            return FULL_HOUSE
    if suited:
        return FLUSH
    if _has_straight(_rank_bits(cards)):
        return STRAIGHT
    return THREE if most == 3 else NOTHING


def _rank_bits(cards: Sequence[str]) -> int:
    bits = 0
    for card in cards:
        bits |= _BITS[card]
    return bits
