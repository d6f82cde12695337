"""What changed from one version of the room to the next, in the words of its forms."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from cardroom.site.room.jackpot_forms import percent
from cardroom.site.room.options import (
    ACCOUNT_SECTIONS,
    DROPS,
    JACKPOT_TERMS,
    OPTIONS,
    PROGRESSIVE_BOXES,
    ROUND_IDS,
    SETTINGS,
    TABLE_KEYS,
    account_label,
    payer_label,
)
from games.catalogue import GAMES, wager_name
from games.money import dollars, parse_cents
from ledger.room.definition import Room
from ledger.room.spelling import by_number
from ledger.room.tables import ALWAYS

_AMOUNTS = {"variance_threshold", "w2g_threshold", "seed", "rate", "opening"}
_AMOUNTS |= {"opening_reserve", "opening_bank", "chip", "aggregate_limit"}
_CHOICES = {"drop": DROPS, "box": PROGRESSIVE_BOXES, "round_ids": ROUND_IDS} | {
    key: option.choices for key, option in OPTIONS.items()
}


class Change(NamedTuple):
    part: str
    what: str
    before: str
    after: str


def changes(before: Room | None, after: Room) -> list[Change]:
    starts = {
        (table, how.since)
        for room in filter(None, (before, after))
        for table, history in room.tables.items()
        for how in history
    }
    old, new = _facts(before, starts) if before else {}, _facts(after, starts)
    return [
        Change(*key, old.get(key, ""), new.get(key, ""))
        for key in new | old
        if old.get(key) != new.get(key)
    ]


def _facts(room: Room, starts: set[tuple[str, date]]) -> dict[tuple[str, str], str]:
    listed = (*_listed(room.describe()), *_tables(room, starts))
    return {(part, what): value for part, what, value in listed if value}


def _listed(described: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    settings = {"two_person": False} | described["room"]
    yield from (("Room", label, _text(key, settings.get(key))) for key, label in SETTINGS.items())
    yield from (("Shifts", f"{name} starts at", at) for name, at in settings["shifts"].items())
    for section, title in ACCOUNT_SECTIONS.items():
        for key, chosen in described.get(section, {}).items():
            yield title, account_label(key), chosen
    for name, players in described.get("providers", {}).items():
        yield "Providers", name, ", ".join(players)
    for name, terms in described["jackpots"].items():
        for key, label in JACKPOT_TERMS.items():
            yield f"Jackpot {name}", label, _text(key, terms.get(key))
    for name, options in described["rules"].items():
        yield from ((f"Rule set {name}", *fact) for fact in _rules(options))


def _tables(room: Room, starts: set[tuple[str, date]]) -> Iterator[tuple[str, str, str]]:
    """How each table is run on each of these days, so that a new entry meets the one it follows."""
    for table, day in sorted(starts, key=lambda start: (by_number(start[0]), start)):
        if begun := [how for how in room.tables.get(table, ()) if how.since <= day]:
            entry = {"drop": "rounds", **begun[-1].describe(table)}
            since = "" if day == ALWAYS else f" from {day}"
            for key, label in TABLE_KEYS.items():
                yield f"Table {table}", label + since, _text(key, entry.get(key))


def _rules(options: dict[str, Any]) -> Iterator[tuple[str, str]]:
    game = GAMES[options["game"]]
    yield "Game", game.title
    yield from ((OPTIONS[key].label, _text(key, options[key])) for key in OPTIONS if key in options)
    for kind, limit in options["limits"].items():
        yield f"Limits, {wager_name(kind)}", " to ".join(map(_dollars, limit))
    for payer, bands in options["fees"].items():
        told = (f"{_dollars(band['fee'])} from {_dollars(band['from'])}" for band in bands)
        yield f"Fee. {payer_label(game, payer)}", ", ".join(told)


def _text(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(_text(key, item) for item in value)
    if value is None:
        return ""
    if key in {"admin_fee", "reserve"}:
        return percent(value)
    if key in _AMOUNTS:
        return _dollars(value)
    return str(_CHOICES.get(key, {}).get(value, value))


def _dollars(amount: str) -> str:
    return dollars(parse_cents(amount))
