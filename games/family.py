"""What a family of games gives the rest of the product."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from games.result import RoundResult
from games.rules import Game, Odds, Rules
from games.simulator.table import Table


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


class Verdict(NamedTuple):
    """The result of testing a rule set on one point."""

    key: str
    point: str
    """What is asked."""
    source: str
    binding: bool
    """False for advice, which never fails a rule set."""
    passed: bool
    reason: str

    @property
    def blocks(self) -> bool:
        return self.binding and not self.passed

    @property
    def label(self) -> str:
        word = "passes" if self.passed else "fails"
        return word if self.binding else f"{word} (advice only)"


class Family(NamedTuple):
    """Its functions are given only its own games and rules, so they may take its subclasses."""

    games: Sequence[Game]
    read_rules: Callable[[Any, Mapping[str, Any]], Rules]
    result: type[RoundResult]
    explain: Callable[[Any], list[str]]
    check: Callable[[Any], list[Verdict]]
    odds: Callable[[Any], Iterable[tuple[str, BetOdds]]]
    """Of the wagers that depend on the cards alone, by kind."""
    table: type[Table]
    editions: Mapping[int, type[RoundResult]] = {}
    """In place of `result`, for rounds booked under an earlier edition of the settlement."""
