"""Reads the options of the blackjack games, and checks that they go together."""

from collections.abc import Mapping
from typing import Any

from games import values
from games.blackjack import poker
from games.blackjack.game import BlackjackGame, BlackjackRules
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.blackjack.variants import GAMES
from games.errors import Refusal
from games.money import dollars
from games.options import options_reader
from games.values import Reader


def read_rules(game: BlackjackGame, given: Mapping[str, Any]) -> BlackjackRules:
    rules = BlackjackRules(**_OPTIONS[game](given))
    _check_together(rules)
    return rules


def _check_together(rules: BlackjackRules) -> None:
    def refuse(key: str, message: str) -> None:
        raise Refusal("bad_rules", message, field=key)

    if rules.even_money and not rules.insurance:
        refuse("even_money", "needs insurance = true")
    if (rules.texas21 or rules.progressive) and rules.decks != poker.SHOE_DECKS:
        refuse("decks", "must be 6 when the Texas 21 or progressive wager is offered")
    if foreign := set(rules.backline) - {"base", *rules.game.side_bets}:
        refuse("backline", f"{rules.game.title} has no {min(foreign)} wager; write base")
    if rules.aggregate_limit:
        if "texas21" not in rules.limits:
            refuse("aggregate_limit", "needs limits.texas21")
        least = poker.AGGREGATE_FROM_ODDS * rules.limits["texas21"][1]
        if rules.aggregate_limit < least:
            refuse(
                "aggregate_limit",
                f"must be at least {dollars(least)}, 50 times the largest Texas 21 wager",
            )


_natural_pays = values.one_of("6:5", "3:2", "7:5")
_backline = values.list_of(values.one_of("base", "red_flex", "buster"), 0, 3)

_READERS: dict[str, Reader] = {
    "natural_pays": lambda value: values.odds(_natural_pays(value)),
    "insurance": values.flag,
    "even_money": values.flag,
    "surrender": values.one_of("none", "late", "any_time", "early"),
    "resplit_aces": values.flag,
    "both_over": values.one_of("888_push", "888_win", "suited_push", "suited_win"),
    "soft_17": values.one_of("hit", "stand"),
    "peek": values.one_of("yes", "no", "no_hole_card"),
    "extra_wagers": values.one_of("lose", "return"),
    "action_button": values.one_of("none", "all_seats", "wagering_seats"),
    "backline": lambda value: tuple(sorted(set(_backline(value)))),
    "red_flex": values.one_of(*RED_FLEX_TABLES),
    "buster": lambda value: tuple(values.list_of(values.odds, 6, 6)(value)),
    "texas21": values.one_of(*poker.TEXAS21_TABLES),
    "progressive": values.name,
    "aggregate_limit": values.amount(1),
    "side_bet_cap": values.flag,
}
_OPTIONS = {game: options_reader(game, _READERS) for game in GAMES}
