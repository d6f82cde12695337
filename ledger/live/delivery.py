"""What a table sends: some events of one round, and their place in it."""

from datetime import UTC, datetime
from typing import Any

from msgspec import Struct

from games import values
from games.errors import Refusal
from games.events import MAX_EVENTS, Event, Round
from games.parsing import build_round

PARTICULARS = ("at", "dealer", "shoe", "note", "rules")

_NO_TIME = datetime.min.replace(tzinfo=UTC)


class Delivery(Struct, kw_only=True):
    """`at` and the other PARTICULARS come with a round's first events, and may be repeated."""

    table: str
    round: str
    first: int
    """Index of the first of `events` in the round, from 0."""
    events: list[Event] = []
    hands_over: bool = False
    finished: bool = False
    at: datetime | None = None
    dealer: str | None = None
    shoe: str | None = None
    note: str | None = None
    rules: dict[str, Any] | None = None

    @property
    def end(self) -> int:
        return self.first + len(self.events)


def whole_round(round_: Round) -> Delivery:
    return Delivery(
        table=round_.table,
        round=round_.round,
        first=0,
        events=round_.events,
        finished=True,
        **{name: getattr(round_, name) for name in PARTICULARS},
    )


def _optional_name(value: object) -> str | None:
    return None if value == "" else values.name(value)


_READERS: dict[str, values.Reader] = {
    "table": values.name,
    "round": values.name,
    "first": values.whole(0, MAX_EVENTS),
    "events": lambda events: events,
    "hands_over": values.flag,
    "finished": values.flag,
    "at": values.moment,
    "dealer": _optional_name,
    "shoe": _optional_name,
    "note": values.text,
    "rules": values.mapping,
}


def read_delivery(fields: object) -> Delivery:
    given = values.fields(fields, _READERS, ["table", "round", "first"], of="a delivery")
    events = given.pop("events", [])
    delivery = Delivery(**given)
    if events != []:
        # Read as a round, so that a table's events pass the very checks that a file's do.
        as_round = {"table": delivery.table, "round": delivery.round, "at": _NO_TIME}
        delivery.events = build_round({**as_round, "events": events}).events
    elif not (delivery.first and (delivery.hands_over or delivery.finished)):
        message = "is empty; only a later delivery that says hands_over or finished may have none"
        raise Refusal("missing_field", message, field="events")
    return delivery
