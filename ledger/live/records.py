"""The `data` of the records of a round in play. These are stored formats."""

from datetime import date, datetime
from typing import Any

from msgspec import Struct

from audit.envelope import Payload, make_key
from games.events import Event, Unseen

FIRST, LAST = 0, "end"
"""The last part of a key: a round's records are numbered, except the one that finishes it."""


class Opening(Struct, omit_defaults=True, kw_only=True):
    """A round's particulars, and the rules that it keeps even if the room changes during it."""

    at: datetime
    dealer: str | None = None
    shoe: str | None = None
    note: str | None = None
    rules: dict[str, Any] | None = None
    unseen: list[Unseen] | None = None
    room: int
    rule_set: str
    shift: str
    device: str
    """The id of the token that began the round."""
    arrived: datetime | None = None
    """The server's time, kept only if `at` was far from it."""
    day: date | None = None
    """Its gaming day, if that was closed. Its deliveries are then filed under the current one."""


class EventsRecord(Payload, kw_only=True):
    KIND = "events"
    table: str
    round: str
    first: int
    """Index of the first of `events` in the round, from 0."""
    events: list[Event]
    opening: Opening | None = None
    hands_over: bool = False
    finished: bool = False
    request: int | None = None
    """For a round that finished after its day was closed, the request that holds it."""
    salt: str
    """Without it, 52 guesses at the record's hash would find the hole card."""


class LeftOpenRecord(Payload, kw_only=True):
    """The flag on a round left open. A rebuild could not work it out: it depends on the clock."""

    KIND = "round_left_open"
    table: str
    round: str
    at: datetime
    dealer: str = ""
    minutes: int


class IdReusedRecord(Payload, kw_only=True):
    """A table was refused a new round that had the id of this open one."""

    KIND = "round_id_reused"
    table: str
    round: str


def events_key(table: str, number: str, part: int | str) -> str:
    return make_key(EventsRecord.KIND, table, number, part)


def left_open_key(table: str, number: str) -> str:
    return make_key(LeftOpenRecord.KIND, table, number)


def id_reused_key(table: str, number: str) -> str:
    return make_key(IdReusedRecord.KIND, table, number)
