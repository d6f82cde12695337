"""A rule set: one game and its options, checked and with every default filled in."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from games import values
from games.blackjack import poker
from games.blackjack.game import Bands, Game, Odds, Rules
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.blackjack.variants import GAMES
from games.errors import Refusal, nearest
from games.money import dollars
from games.values import Reader

MAX_FEE_RATES = 5
MAX_ROTATION_MINUTES = 240


def parse_rules(options: object) -> Rules:
    given = values.mapping(options)
    if given.get("game") is None:
        raise Refusal("missing_field", f"is missing; write one of {', '.join(GAMES)}", field="game")
    game = GAMES[values.under("game", _game_key, given["game"])]
    readers, defaults = _form(game)
    chosen = {
        key: value
        for key, value in given.items()
        if value is not None and not _is_off(game, key, value)
    }
    read = values.fields(chosen, readers, of=f"the rules of {game.title}")
    rules = Rules(**{**defaults, **read, "game": game})
    _check_together(rules)
    return rules


@cache
def _form(game: Game) -> tuple[dict[str, Reader], dict[str, Any]]:
    """The readers of a game's options, and its defaults as they read them."""
    readers = {key: _READERS[key] for key in game.options if key in _READERS}
    readers |= {"game": _game_key, "limits": _limits_reader(game), "fees": _fees_reader(game)}
    return readers, values.fields(dict(game.options), readers, of=game.title)


def _is_off(game: Game, key: str, value: object) -> bool:
    return game.options.get(key, "") is None and (value is False or value == "off")


def _game_key(value: object) -> str:
    if isinstance(value, str) and value.strip().lower() in GAMES:
        return value.strip().lower()
    hint = f"; the nearest is {nearest(value, GAMES)!r}" if isinstance(value, str) else ""
    raise values.wrong(value, f"one of {', '.join(GAMES)}{hint}")


def parse_odds(value: object) -> Odds:
    """Odds as `6:5`, or a number to one."""
    written = str(value).strip() if type(value) in {str, int, Decimal} else ""
    if match := re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]{1,4})?)(?::([1-9][0-9]{0,3}))?", written):
        odds = Fraction(match[1]) / int(match[2] or 1)
        if odds > 0:
            return odds.numerator if odds.denominator == 1 else odds
    raise values.wrong(value, 'odds above zero, as 30 or "3:2"')


def _limits_reader(game: Game) -> Reader:
    def limit(value: object) -> tuple[int, int]:
        least, most = values.list_of(values.amount(), 2, 2)(value)
        if least > most:
            raise Refusal("bad_value", "write the minimum first, then the maximum")
        return least, most

    readers = dict.fromkeys(("base", "insurance", *game.side_bets), limit)
    return lambda value: values.fields(value, readers, of=f"the limits of {game.title}")


def _fees_reader(game: Game) -> Reader:
    payers = ["player"] if game.house_banked else ["player", "bank", *game.side_bets]
    readers = dict.fromkeys(payers, _bands)
    return lambda value: values.fields(value, readers, of=f"the fees of {game.title}")


def _bands(value: object) -> Bands:
    def band(item: object) -> tuple[int, int]:
        readers = dict.fromkeys(("from", "fee"), values.amount())
        read = values.fields(item, readers, readers, of="a band")
        return read["from"], read["fee"]

    if isinstance(value, str) and "%" in value:
        raise values.wrong(value, "a flat amount; a fee is never a percentage")
    if not isinstance(value, list):
        return ((0, values.amount()(value)),)
    bands = values.list_of(band, 1, MAX_FEE_RATES)(value)
    starts = [start for start, _ in bands]
    if starts != sorted(set(starts)):
        raise Refusal("bad_value", "list the bands with each `from` above the one before")
    return tuple(bands)


def _check_together(rules: Rules) -> None:
    def refuse(key: str, message: str) -> None:
        raise Refusal("bad_rules", message, field=key)

    if rules.even_money and not rules.insurance:
        refuse("even_money", "needs insurance = true")
    if (rules.texas21 or rules.progressive) and rules.decks != poker.SHOE_DECKS:
        refuse("decks", "must be 6 when the Texas 21 or progressive wager is offered")
    if foreign := set(rules.backline) - {"base", *rules.game.side_bets}:
        refuse("backline", f"{rules.game.title} has no {min(foreign)} wager; write base")
    if (rates := len(rules.fee_rates)) > MAX_FEE_RATES:
        refuse("fees", f"has {rates} different rates; a table may have at most five")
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
    "decks": values.whole(1, 8),
    "natural_pays": lambda value: parse_odds(_natural_pays(value)),
    "chip": values.amount(1),
    "insurance": values.flag,
    "even_money": values.flag,
    "surrender": values.one_of("none", "late", "any_time", "early"),
    "resplit_aces": values.flag,
    "both_over": values.one_of("888_push", "888_win", "suited_push", "suited_win"),
    "soft_17": values.one_of("hit", "stand"),
    "peek": values.one_of("yes", "no", "no_hole_card"),
    "extra_wagers": values.one_of("lose", "return"),
    "coverage": values.one_of("gross", "net"),
    "action_button": values.one_of("none", "all_seats", "wagering_seats"),
    "order": values.one_of("by_seat", "by_wager"),
    "backline": lambda value: tuple(sorted(set(_backline(value)))),
    "must_pass_bank": values.flag,
    "rotation_minutes": values.whole(1, MAX_ROTATION_MINUTES),
    "red_flex": values.one_of(*RED_FLEX_TABLES),
    "buster": lambda value: tuple(values.list_of(parse_odds, 6, 6)(value)),
    "texas21": values.one_of(*poker.TEXAS21_TABLES),
    "progressive": values.name,
    "aggregate_limit": values.amount(1),
    "side_bet_cap": values.flag,
}
