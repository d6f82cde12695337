"""The forgiving reader of a round: other spellings in, the tidy form or a clear refusal out."""

from typing import Any, get_args

import msgspec

from games import values
from games.cards import parse_card
from games.events import MAX_EVENTS, MAX_HAND, MAX_LINE, MAX_SEATS, Action, Event, Middle, Unseen
from games.money import decimal_dollars, odds_text, parse_cents
from games.values import Reader


def _dollars(value: object) -> str:
    return decimal_dollars(parse_cents(value))


def _follower(value: object) -> dict[str, Any]:
    readers: dict[str, Reader] = {"line": values.whole(1, MAX_LINE), "amount": _dollars}
    return values.fields(value, readers, ["line"], of="a follower")


def _optional_name(value: object) -> str | None:
    return None if value == "" else values.name(value)


_EVENT_TYPES = {str(kind.__struct_config__.tag): kind for kind in get_args(Event)}
_EVENT_FIELDS: dict[str, Reader] = {
    "type": values.one_of(*_EVENT_TYPES),
    "seat": values.whole(1, MAX_SEATS),
    "to": values.whole(1, MAX_SEATS, *get_args(Middle)),
    "line": values.whole(0, MAX_LINE),
    "hand": values.whole(1, MAX_HAND),
    "player": values.name,
    "wager": values.wager_kind,
    "action": values.one_of(*get_args(Action)),
    "amount": _dollars,
    "card": parse_card,
    "followers": values.list_of(_follower, 0, MAX_LINE),
    "accepted": values.flag,
    "third_party": values.flag,
    "waived": values.flag,
    "toke": values.flag,
    "event": values.whole(0, MAX_EVENTS - 1),
    "result": values.one_of("win", "lose", "push"),
    "odds": lambda value: odds_text(values.odds(value)),
    "reason": values.text,
    "note": values.text,
    "ref": _optional_name,
    "at": values.moment,
}
_READERS = {
    tag: {key: _EVENT_FIELDS[key] for key in ("type", *kind.__struct_fields__)}
    for tag, kind in _EVENT_TYPES.items()
}
_READERS["decision"]["seat"] = values.whole(1, MAX_SEATS, "bank")
_REQUIRED = {
    tag: [field.name for field in msgspec.structs.fields(kind) if field.required]
    for tag, kind in _EVENT_TYPES.items()
}


def tidy_event(value: object) -> dict[str, Any]:
    tag = values.under("type", _EVENT_FIELDS["type"], values.mapping(value).get("type"))
    article = "an" if tag.startswith("o") else "a"
    return values.fields(value, _READERS[tag], _REQUIRED[tag], of=f"{article} {tag} event")


ROUND_FIELDS: dict[str, Reader] = {
    "table": values.name,
    "round": values.name,
    "at": values.moment,
    "dealer": _optional_name,
    "shoe": _optional_name,
    "note": values.text,
    "rules": values.mapping,
    "unseen": values.list_of(values.one_of(*get_args(Unseen)), 0, 2),
    "events": values.list_of(tidy_event, 1, MAX_EVENTS),
}


def tidy_round(value: object) -> dict[str, Any]:
    return values.fields(value, ROUND_FIELDS, ["table", "round", "at", "events"], of="a round")
