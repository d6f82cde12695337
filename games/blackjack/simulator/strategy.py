"""How a sensible patron plays a hand: close to basic strategy, and always within the rules."""

from random import Random

from games.blackjack.game import BlackjackRules
from games.blackjack.hands import Hand, total
from games.blackjack.turns import MAX_HANDS
from games.cards import POINTS
from games.events import Action

_WHIM = 0.04
"""How often a patron goes against the book where the rules leave a choice."""

# The bank's up cards against which each play is made. An ace is 1.
_ANY = range(1, 11)
_SPLIT = {
    1: _ANY,
    2: range(2, 8),
    3: range(2, 8),
    6: range(2, 7),
    7: range(2, 8),
    8: _ANY,
    9: range(2, 7),
}
_DOUBLE_HARD = {9: range(3, 7), 10: range(2, 10), 11: range(2, 11)}
_DOUBLE_SOFT = {15: range(4, 7), 16: range(4, 7), 17: range(3, 7), 18: range(3, 7)}
_SURRENDER = {15: (10,), 16: (1, 9, 10)}


def wants_surrender(hand: Hand, up: int, rng: Random) -> bool:
    points, soft = total(hand.cards)
    return not soft and up in _SURRENDER.get(points, ()) and rng.random() < 0.5


def next_action(
    hand: Hand, up: int, hands_held: int, rules: BlackjackRules, rng: Random
) -> Action | None:
    """The play against an up card of `up` points; None where the hand has no choice left."""
    cards = hand.cards
    points, soft = total(cards)
    if points > 21 or hand.doubles or hand.surrendered or hand.even_money:
        return None
    if points == 21 and rules.game.natural_is_final and hand.natural:
        return None
    if hands_held < MAX_HANDS and _wants_split(hand, up, rules, rng):
        return "split"
    if hand.split_aces:
        return None
    if len(cards) == 2 and up in (_DOUBLE_SOFT if soft else _DOUBLE_HARD).get(points, ()):
        return "double"
    if points in _SURRENDER and _may_surrender(hand, rules) and wants_surrender(hand, up, rng):
        return "surrender"
    if points <= rules.game.must_hit_through:
        return "hit"
    if not rules.game.may_hit(points, soft):
        return None
    return "hit" if _wants_card(points, soft, up, rng) else "stand"


def _wants_split(hand: Hand, up: int, rules: BlackjackRules, rng: Random) -> bool:
    cards = hand.cards
    if len(cards) != 2 or POINTS[cards[0]] != POINTS[cards[1]]:
        return False
    if hand.split_aces and not rules.resplit_aces:
        return False
    return up in _SPLIT.get(POINTS[cards[0]], ()) or rng.random() < _WHIM


def _may_surrender(hand: Hand, rules: BlackjackRules) -> bool:
    if rules.surrender == "any_time":
        return True
    allowed = rules.surrender == "early" or (rules.surrender == "late" and not hand.split)
    return allowed and len(hand.cards) == 2


def _wants_card(points: int, soft: bool, up: int, rng: Random) -> bool:
    if points == 21:
        # Worth a try only where a ten would make 31; elsewhere a hard 21 must stand.
        return not soft and rng.random() < 0.2
    if points <= 11 or points >= 19:
        return points <= 11
    bank_is_weak = 2 <= up <= 6
    by_the_book = points < 18 or not bank_is_weak if soft else points < 17 and not bank_is_weak
    return by_the_book != (rng.random() < _WHIM)
