"""Observed cards and side-bet hits against what a fair shoe gives.

Probabilities here are floats: they are evidence, never money.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import exp, lgamma, log, log1p
from typing import NamedTuple

from games.cards import POINTS, WRITTEN, ranks_unseen
from games.catalogue import family_of, wager_name
from games.result import RoundResult
from games.rules import Rules
from ledger.settlement.settle import Settlement

FALSE_ALARM = 0.01
"""The chance that a report on honest tables flags anything at all."""
BIG_ODDS = 50

_VALUE_NAMES = {1: "Aces", 10: "Ten-values"} | {points: f"{points}s" for points in range(2, 10)}
_SUIT_NAMES = {"S": "Spades", "H": "Hearts", "D": "Diamonds", "C": "Clubs"}
_RANK_SEEN = [card for card in WRITTEN if card[0] != "?"]
_SUIT_SEEN = [card for card in WRITTEN if card[1] != "?"]
_CARD_GROUPS = {
    **{
        name: ([c for c in _RANK_SEEN if POINTS[c] == value], _RANK_SEEN)
        for value, name in sorted(_VALUE_NAMES.items())
    },
    **{
        name: ([c for c in _SUIT_SEEN if c[1] == suit], _SUIT_SEEN)
        for suit, name in _SUIT_NAMES.items()
    },
}
"""The cards of each group, and those of which it can be told whether they belong to it."""


class Comparison(NamedTuple):
    table: str
    what: str
    trials: int
    observed: int
    probability: Fraction
    p_value: float
    adjusted: float = 1.0
    """The p-value once the number of comparisons is allowed for."""

    @property
    def flagged(self) -> bool:
        return self.adjusted < FALSE_ALARM


class Observations:
    """What each table has dealt."""

    def __init__(self) -> None:
        self._cards: dict[str, Counter[str]] = {}
        self._trials: Counter[tuple[str, str, Fraction]] = Counter()
        self._hits: Counter[tuple[str, str, Fraction]] = Counter()

    def add(self, settlement: Settlement) -> None:
        table = settlement.round.table
        self._cards.setdefault(table, Counter()).update(settlement.play.cards)
        chances = _fair_trials(settlement.play)
        # Wagers of one round share the bank's cards, so only one of each kind is a fresh trial.
        firsts = {
            line.wager: line
            for line in reversed(settlement.lines)
            if line.wager in chances and line.result != "returned"
        }
        for kind, line in firsts.items():
            hit, big = chances[kind]
            royal, name = line.result == "jackpot", wager_name(kind)
            for what, chance, happened in (
                (f"{name} wins", hit, royal or line.result == "win"),
                (f"{name} wins of {BIG_ODDS}:1 or more", big, royal or line.odds >= BIG_ODDS),
            ):
                if chance:
                    self._trials[table, what, chance] += 1
                    self._hits[table, what, chance] += happened

    def compare(self) -> list[Comparison]:
        """Every comparison, with Holm's allowance for how many there are."""
        made = sorted(self._comparisons(), key=lambda comparison: comparison.table)
        adjusted = 0.0
        for rank, place in enumerate(sorted(range(len(made)), key=lambda at: made[at].p_value)):
            adjusted = max(adjusted, min(1.0, made[place].p_value * (len(made) - rank)))
            made[place] = made[place]._replace(adjusted=adjusted)
        return made

    def _comparisons(self) -> Iterator[Comparison]:
        counts = [
            (table, name, seen, sum(dealt[c] for c in cards), Fraction(len(cards), len(among)))
            for table, dealt in self._cards.items()
            for name, (cards, among) in _CARD_GROUPS.items()
            if (seen := sum(dealt[c] for c in among))
        ]
        for key, trials in sorted(self._trials.items()):
            counts.append((key[0], key[1], trials, self._hits[key], key[2]))
        for table, what, trials, observed, chance in counts:
            yield Comparison(
                table, what, trials, observed, chance, p_value(observed, trials, float(chance))
            )


def _fair_trials(play: RoundResult) -> dict[str, tuple[Fraction, Fraction]]:
    """The chances of the kinds of wager that this round would have decided whatever its cards.

    Without suits, four of a kind is decided and a losing hand is not, so only winners would count.
    """
    chances = _chances(play.rules)
    if not play.has_unseen:
        return chances
    cards = [card for hand in play.hands() for card in hand.cards]
    if ranks_unseen(cards):
        return {}
    has_suits, terms = all(card[1] != "?" for card in cards), play.rules.offered
    return {kind: of for kind, of in chances.items() if has_suits or not terms[kind].needs_suits}


@cache
def _chances(rules: Rules) -> dict[str, tuple[Fraction, Fraction]]:
    """For each kind of wager whose odds are known, the chance of any win and of a big one."""
    chances = {}
    for kind, odds in family_of(rules).odds(rules):
        big = [outcome.probability for outcome in odds.outcomes if outcome.pays >= BIG_ODDS]
        chances[kind] = odds.hit_rate, sum(big, Fraction())
    return chances


def p_value(observed: int, trials: int, chance: float) -> float:
    """Twice the binomial tail that `observed` lies in.

    Cards come without replacement, which varies less than this assumes, so it errs towards
    calling a table honest.
    """
    if observed > trials * chance:
        observed, chance = trials - observed, 1 - chance
    term = exp(
        lgamma(trials + 1)
        - lgamma(observed + 1)
        - lgamma(trials - observed + 1)
        + observed * log(chance)
        + (trials - observed) * log1p(-chance)
    )
    tail = term
    for hits in range(observed, 0, -1):
        term *= hits / (trials - hits + 1) * (1 - chance) / chance
        tail += term
        if term <= tail * 1e-12:
            break
    return min(1.0, 2 * tail)
