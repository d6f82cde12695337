"""What the log holds of one round, read in one query."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from django.db import connection

from audit.envelope import Envelope, unseal
from audit.models import BODY
from games.events import Event, Round
from games.rules import Rules
from ledger.live.delivery import PARTICULARS, Delivery
from ledger.live.records import EventsRecord, IdReusedRecord, Opening, events_key, id_reused_key
from ledger.records import RoomRecord, RoundRecord, round_key
from ledger.room.store import schedule_of
from ledger.room.versions import Schedule


@dataclass(kw_only=True)
class RoundSoFar:
    table: str
    number: str
    filed_on: date
    """The gaming day of its deliveries' records."""
    opening: Opening
    position: int = 0
    """Of its first record."""
    events: list[Event] = field(default_factory=list)
    parts: int = 0
    """How many records it came in."""
    hands_over_at: int | None = None
    """How many events there were when the table said that the hands were over."""
    finished: bool = False
    request: int | None = None
    heard_at: datetime | None = None
    id_reused: bool = False

    @classmethod
    def begin(
        cls, delivery: Delivery, number: str, at: datetime, rooms: Schedule, device: str
    ) -> "RoundSoFar":
        placed = rooms.place(delivery.table, at)
        opening = Opening(
            **{name: getattr(delivery, name) for name in PARTICULARS},
            room=placed.version,
            rule_set=placed.rule_set,
            shift=placed.shift,
            device=device,
        )
        return cls(table=delivery.table, number=number, filed_on=placed.day, opening=opening)

    @property
    def day(self) -> date:
        return self.opening.day or self.filed_on

    def silence(self, now: datetime) -> timedelta:
        return now - (self.heard_at or now)

    def __str__(self) -> str:
        return f"{self.table} round {self.number}"

    def rules(self, rooms: Schedule) -> Rules:
        return rooms.room(self.opening.room).rule_sets[self.opening.rule_set]

    def as_round(self, events: list[Event]) -> Round:
        particulars = {name: getattr(self.opening, name) for name in PARTICULARS}
        return Round(table=self.table, round=self.number, events=events, **particulars)


def load(table: str, number: str) -> RoundSoFar | None:
    return load_with_rooms(table, number)[0]


def load_with_rooms(table: str, number: str) -> tuple[RoundSoFar | None, Schedule]:
    start = events_key(table, number, "")
    keys = round_key(table, number), id_reused_key(table, number)
    with connection.cursor() as cursor:
        # Ids hold no control characters, so this range is the round's own keys and no others.
        cursor.execute(
            f"SELECT position, {BODY}, NULL FROM audit_record "  # noqa: S608
            "WHERE key IN (%s, %s) OR (key > %s AND key < %s) UNION ALL "
            "SELECT position, NULL, leaf_hash FROM audit_record WHERE kind = %s ORDER BY 1",
            [*keys, start, start[:-1] + "\n", RoomRecord.KIND],
        )
        rows = cursor.fetchall()
    rooms = schedule_of(tuple((position, leaf) for position, _, leaf in rows if leaf))
    return _of_records([unseal(body) for _, body, _ in rows if body]), rooms


def _of_records(stored: list[Envelope]) -> RoundSoFar | None:
    if not stored:
        return None
    if stored[0].kind == RoundRecord.KIND:
        return _of_whole_round(stored[0])
    so_far = _of_parts([found for found in stored if found.kind == EventsRecord.KIND])
    so_far.id_reused = any(found.kind == IdReusedRecord.KIND for found in stored)
    return so_far


def _of_whole_round(stored: Envelope) -> RoundSoFar:
    data = stored.read(RoundRecord)
    round_ = data.round
    opening = Opening(
        **{name: getattr(round_, name) for name in PARTICULARS},
        room=data.room,
        rule_set=data.rules,
        shift=data.shift,
        device="",
        arrived=data.arrived,
    )
    return RoundSoFar(
        table=round_.table,
        number=round_.round,
        filed_on=stored.gaming_day,
        position=stored.position,
        opening=opening,
        events=round_.events,
        finished=True,
    )


def _of_parts(stored: list[Envelope]) -> RoundSoFar:
    parts = [found.read(EventsRecord) for found in stored]
    first, last = parts[0], parts[-1]
    if first.opening is None:
        raise ValueError(f"record {stored[0].position} does not open its round")
    return RoundSoFar(
        table=first.table,
        number=first.round,
        filed_on=stored[0].gaming_day,
        position=stored[0].position,
        opening=first.opening,
        events=[event for part in parts for event in part.events],
        parts=len(parts),
        hands_over_at=next((p.first + len(p.events) for p in parts if p.hands_over), None),
        finished=last.finished,
        request=last.request,
        heard_at=stored[-1].at,
    )
