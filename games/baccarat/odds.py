"""The exact odds of each wager from a fresh shoe, judged by the code that settles them."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from games.baccarat.drawing import Ending, weighed_endings
from games.baccarat.rules import BaccaratRules
from games.family import BetOdds, Outcome
from games.result import result_at


@lru_cache(maxsize=8)
def sequences(decks: int) -> Counter[Ending]:
    """How many six-card sequences lead to each ending."""
    counts: Counter[Ending] = Counter()
    for ending, count in weighed_endings(decks):
        counts[ending] += count
    return counts


def wager_odds(rules: BaccaratRules) -> Iterator[tuple[str, BetOdds]]:
    counts = sequences(rules.decks)
    for kind in rules.offered:
        by_odds: Counter[int] = Counter()
        for ending, count in counts.items():
            by_odds[ending.odds(kind, rules.tie_pays)] += count
        outcomes = (
            Outcome(result_at(odds), odds, Fraction(count, counts.total()))
            for odds, count in sorted(by_odds.items(), reverse=True)
        )
        yield kind, BetOdds(tuple(outcomes))
