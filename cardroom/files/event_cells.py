"""Reads the cells of an event sheet as the fields of the JSON form."""

import re
from collections.abc import Callable
from typing import get_args

import msgspec

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from games.errors import Refusal, quoted
from games.events import Event
from games.money import decimal_dollars

_TYPES = {"bet": "wager", "deal": "card", "collection": "fee", "card_dealt": "card"}
_TYPES |= dict.fromkeys(["pay", "paid", "pay_out", "payoff"], "payout")
_WAGERS = {"main": "base", "main_bet": "base", "base_bet": "base", "texas_21": "texas21"}
_BANK = ("dealer", "dlr", "d", "house", "player_dealer")


def event_type(cell: Cell) -> str:
    word = cells.word(cell)
    return _TYPES.get(word, word)


def _position(cell: Cell) -> int | str:
    """A seat's number, or a word such as `bank`."""
    word = cells.word(cell)
    if word in _BANK:
        return "bank"
    return (
        word if word.isalpha() else cells.whole(re.sub(r"(?i)^(?:seat|spot) ?#?", "", shown(cell)))
    )


def _json(cell: Cell) -> msgspec.Raw:
    # Left unparsed, so that its numbers stay exact.
    try:
        return msgspec.json.decode(shown(cell), type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError):
        raise Refusal("bad_json", f"{quoted(shown(cell))} is not valid JSON") from None


def _followers(cell: Cell) -> object:
    typed = shown(cell)
    if typed.startswith("["):
        return _json(cell)
    pairs = [pair.split(":") for pair in typed.split(";") if pair.strip()]
    if not isinstance(cell, str) or any(len(pair) != 2 for pair in pairs):
        raise Refusal(
            "bad_cell", f"{quoted(typed)} is not a list of followers; write text such as 1:25;2:10"
        )
    return [
        {"line": cells.whole(line.strip()), "amount": decimal_dollars(cells.cents(amount))}
        for line, amount in pairs
    ]


EVENT_READERS: dict[str, Callable[[Cell], object]] = {
    "seat": _position,
    "to": _position,
    "line": cells.whole,
    "hand": cells.whole,
    "player": cells.identifier,
    "wager": lambda cell: _WAGERS.get(cells.word(cell), cells.word(cell)),
    "card": shown,
    "action": cells.word,
    "accepted": cells.flag,
    "third_party": cells.flag,
    "waived": cells.flag,
    "followers": _followers,
    "reason": shown,
    "event": cells.whole,
    "result": cells.word,
    "odds": cells.identifier,
    "toke": cells.flag,
    "event_note": shown,
    "ref": cells.identifier,
}
ROUND_READERS: dict[str, Callable[[Cell], object]] = {
    "dealer": cells.identifier,
    "shoe": cells.identifier,
    "rules": _json,
    "unseen": lambda cell: [cells.word(part.strip()) for part in re.split("[;,]", shown(cell))],
}
_FIELDS = {str(kind.__struct_config__.tag): kind.__struct_fields__ for kind in get_args(Event)}
_NOTHING = frozenset({"-", "--", "null", "n/a"})
_DEFAULTS = {"line": {"0"}, "hand": {"1"}}
# Sheets have long had columns of these names for other ends.
_ONLY_IN_THEIR_EVENTS = ("event", "result", "odds", "toke")
_FLAGS = ("accepted", "third_party", "waived")


def is_filler(field: str, cell: Cell, kind: str) -> bool:
    """Whether a cell says nothing of this type of event, as a default filled all the way down."""
    text = cells.identity(cell).lower()
    if field in _FIELDS.get(kind, ()):
        return text in _NOTHING and field in {"line", "hand", "followers", "odds", "toke", "ref"}
    return (
        field in _ONLY_IN_THEIR_EVENTS
        or text in _NOTHING
        or text in _DEFAULTS.get(field, ())
        or (field in _FLAGS and cells.is_no(cell))
        or (field == "amount" and cells.is_zero(cell))
    )
