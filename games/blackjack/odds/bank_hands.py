"""Every way in which the bank's hand can run, with its exact chance."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from math import perm
from typing import TypeVar

from games.blackjack.hands import BankHand, bank_must_hit, total
from games.cards import DECK, POINTS, RED

K = TypeVar("K", bound=Hashable)


def chances(
    decks: int,
    judge: Callable[[BankHand], K | None],
    *,
    colours_matter: bool = False,
    hits_soft_17: bool = True,
) -> dict[K, Fraction]:
    """The chance of each verdict of `judge`, which returns None to see another card.

    Hands that are still open are merged whatever the order of their cards, so a judge that
    cares about order must decide on the card that makes the difference.
    """
    shoe = _alike(decks, colours_matter=colours_matter)
    found: defaultdict[K, Fraction] = defaultdict(Fraction)
    open_hands: Mapping[tuple[str, ...], int] = {(): 1}
    drawn = 0
    while open_hands:
        drawn += 1
        longer: Counter[tuple[str, ...]] = Counter()
        decided: Counter[K] = Counter()
        for held, ways in open_hands.items():
            for card, copies in shoe.items():
                if not (left := copies - held.count(card)):
                    continue
                cards = (*held, card)
                stands = not bank_must_hit(*total(cards), hits_soft_17=hits_soft_17)
                verdict = judge(BankHand.of(cards, finished=stands))
                if verdict is None:
                    longer[tuple(sorted(cards))] += ways * left
                else:
                    decided[verdict] += ways * left
        for verdict, ways in decided.items():
            found[verdict] += Fraction(ways, perm(len(DECK) * decks, drawn))
        open_hands = longer
    return dict(found)


def bank_endings(decks: int, *, hits_soft_17: bool = True) -> dict[str, Fraction]:
    """The chance that the bank ends on `17` to `21`, on a `natural`, or `over`."""
    found = chances(decks, _ending, hits_soft_17=hits_soft_17)
    return dict(sorted(found.items()))


def _ending(bank: BankHand) -> str | None:
    if not bank.finished:
        return None
    return "natural" if bank.natural else "over" if bank.total > 21 else str(bank.total)


def _alike(decks: int, *, colours_matter: bool) -> Counter[str]:
    """One card to stand for all that play alike, and how many of those the shoe holds."""
    first: dict[tuple[int, bool], str] = {}
    shoe: Counter[str] = Counter()
    for card in DECK:
        shoe[first.setdefault((POINTS[card], colours_matter and card in RED), card)] += decks
    return shoe
