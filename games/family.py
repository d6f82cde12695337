"""What a family of games gives the rest of the product."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from games.odds import BetOdds
from games.result import RoundResult
from games.rules import Game, Rules
from games.verdict import Verdict


class Family(NamedTuple):
    """Its functions are given only its own games and rules, so they may take its subclasses."""

    games: Sequence[Game]
    wager_names: Mapping[str, str]
    read_rules: Callable[[Any, Mapping[str, Any]], Rules]
    result: type[RoundResult]
    explain: Callable[[Any], list[str]]
    check: Callable[[Any], list[Verdict]]
    odds: Callable[[Any], Iterable[tuple[str, BetOdds]]]
    """Of the wagers that depend on the cards alone, by kind."""
