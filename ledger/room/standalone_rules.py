"""The rules for a round that is settled outside the books: its own, or else its table's."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import msgspec

from games.catalogue import parse_rules
from games.errors import Refusal, quoted
from games.events import Round
from games.parsing import parse_json, pin_times
from games.rules import Rules
from ledger.room.definition import Room
from ledger.room.spelling import unknown_table

_encode = msgspec.json.Encoder(decimal_format="number").encode


def rules_to_settle(round_: Round, room: Room | None) -> Rules:
    """With a room, this also pins the round's times to its clock."""
    if room is not None:
        pin_times(round_, room.clock.zone)
    own = round_.rules
    if own is not None and (room is None or "game" in own):
        return _own_rules(own)
    if room is None:
        message = 'is missing; add rules, as {"game": "pure-21.5"}, or give a room file'
        raise Refusal("no_rules", message, field="rules")
    approved = _table_rules(round_, room)
    # A round's own options that name no game are laid over the table's rules.
    if not own:
        return approved
    rules = _own_rules(approved.options() | own)
    return replace(rules, providers=approved.providers) if approved.providers else rules


def _table_rules(round_: Round, room: Room) -> Rules:
    table, day = round_.table, room.clock.day_of(round_.at)
    if rule_set := room.rule_set_on(table, day):
        return room.rule_sets[rule_set]
    if table in room.tables:
        since = room.tables[table][0].since
        message = f"table {quoted(table)} has rules only from {since}; this round is of {day}"
        raise Refusal("no_rules", message, field="at")
    raise Refusal("no_rules", unknown_table(table, room.tables).message, field="table")


def _own_rules(options: dict[str, Any]) -> Rules:
    try:
        return _parsed(_encode(options))
    except Refusal as refusal:
        raise refusal.within("rules") from None


@lru_cache(maxsize=4096)
def _parsed(written: bytes) -> Rules:
    return parse_rules(parse_json(written))
