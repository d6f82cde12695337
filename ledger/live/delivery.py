"""What a table sends: some events of one round, and their place in it."""

from datetime import UTC, datetime
from typing import Any

from msgspec import Struct

from games import values
from games.errors import Refusal
from games.events import MAX_EVENTS, Event, Name, Round, Text, Unseen
from games.lenient_parsing import ROUND_FIELDS
from games.parsing import build_round

PARTICULARS = ("at", "dealer", "shoe", "note", "rules", "unseen")

_NO_TIME = datetime.min.replace(tzinfo=UTC)


class Delivery(Struct, kw_only=True, forbid_unknown_fields=True):
    """Events of one round. `first` is the index of the first; `at` is needed when that is 0."""

    table: Name
    round: Name
    first: int
    events: list[Event] = []
    hands_over: bool = False
    finished: bool = False
    at: datetime | None = None
    dealer: Name | None = None
    shoe: Name | None = None
    note: Text | None = None
    rules: dict[str, Any] | None = None
    unseen: list[Unseen] | None = None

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


_READERS: dict[str, values.Reader] = {
    **ROUND_FIELDS,
    "first": values.whole(0, MAX_EVENTS),
    "events": lambda events: events,
    "hands_over": values.flag,
    "finished": values.flag,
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
