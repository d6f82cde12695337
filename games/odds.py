"""A bet's outcomes, with what each pays and how likely it is."""

from fractions import Fraction
from typing import NamedTuple

from games.rules import Odds


class Outcome(NamedTuple):
    name: str
    pays: Odds
    """To one; -1 is a loss."""
    probability: Fraction


class BetOdds(NamedTuple):
    outcomes: tuple[Outcome, ...]
    """Best first. Their probabilities add up to 1."""

    @property
    def house_edge(self) -> Fraction:
        """What the bank keeps of each dollar wagered, in the long run."""
        return -sum((o.pays * o.probability for o in self.outcomes), Fraction())

    @property
    def hit_rate(self) -> Fraction:
        return sum((o.probability for o in self.outcomes if o.pays > 0), Fraction())
