"""Reads the options of a rule set that any family of games may have."""

from collections.abc import Callable, Mapping
from typing import Any

from games import values
from games.errors import Refusal
from games.events import MAX_SEATS
from games.rules import Bands, Game
from games.values import Reader

MAX_FEE_RATES = 5
MAX_ROTATION_MINUTES = 240

_bank_behind = values.one_of("none", "players", "anyone")

_READERS: dict[str, Reader] = {
    "seats": values.whole(2, MAX_SEATS),
    "decks": values.whole(1, 8),
    "chip": values.amount(1),
    "coverage": values.one_of("gross", "net"),
    "order": values.one_of("by_seat", "by_wager"),
    "must_pass_bank": values.flag,
    "rotation_minutes": values.whole(1, MAX_ROTATION_MINUTES),
    "pooled_banks": values.flag,
    "bank_behind": lambda value: _bank_behind(value).replace("none", ""),
}


def options_reader(
    game: Game, own: Mapping[str, Reader]
) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    """Return a function that checks a game's options and fills in their defaults.

    `own` has the readers of the options that only its family has.
    """
    limits, fees = dict.fromkeys(game.wagers, _limit), dict.fromkeys(game.fee_payers, _bands)
    readers = {key: read for key, read in {**_READERS, **own}.items() if key in game.options}
    readers["game"] = lambda _: game
    readers["limits"] = lambda value: values.fields(value, limits, of=f"the limits of {game.title}")
    readers["fees"] = lambda value: values.fields(value, fees, of=f"the fees of {game.title}")
    defaults = values.fields(dict(game.options), readers, of=game.title)

    def read(given: Mapping[str, Any]) -> dict[str, Any]:
        chosen = {key: value for key, value in given.items() if not _is_off(game, key, value)}
        return defaults | values.fields(chosen, readers, of=f"the rules of {game.title}")

    return read


def _is_off(game: Game, key: str, value: object) -> bool:
    may_be_off = game.options.get(key, "") is None
    return value is None or (may_be_off and (value is False or value == "off"))


def _limit(value: object) -> tuple[int, int]:
    least, most = values.list_of(values.amount(), 2, 2)(value)
    if least > most:
        raise Refusal("bad_value", "write the minimum first, then the maximum")
    return least, most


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
