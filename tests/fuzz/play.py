"""Targets for rounds and rooms that need no database, and so run fastest."""

from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import msgspec

from audit.envelope import Draft, Envelope, decode, seal
from games.errors import Refusal, printable
from games.parsing import build_round, canonical, parse_json, parse_round
from ledger.records import RoomRecord, RoundRecord
from ledger.room.definition import parse_room, parse_room_file
from ledger.room.standalone_rules import rules_to_settle
from ledger.room.versions import Schedule
from ledger.rounds.prepare import book, prepare, prepare_lines, settle_record
from ledger.settlement.narrative import account_of
from ledger.settlement.postings import round_postings
from ledger.settlement.settle import settle_alone
from tests.fuzz import seeds


@contextmanager
def unrefused():
    """What was taken once must be taken again."""
    try:
        yield
    except Refusal as refusal:
        raise AssertionError(f"refused: {refusal}") from refusal


def schedule_of(room):
    draft, at = Draft.of(RoomRecord(room=room.describe())), datetime(2026, 1, 1, tzinfo=UTC)
    place = {"v": 1, "position": 0, "previous": b"", "at": at, "by": "fuzzer"}
    envelope = Envelope(kind=draft.kind, data=msgspec.Raw(draft.data), **place)
    return Schedule([seal(envelope).decode()])


SAMPLE_ROOM = schedule_of(parse_room_file(seeds.ROOM.decode()))


def round_(data):
    read = parse_round(data)
    with unrefused():
        assert canonical(parse_round(canonical(read))) == canonical(read)
    with suppress(Refusal):
        assert build_round(parse_json(data)).events == read.events, "the two readers disagree"
    if read.rules is None:
        settlement = booked(read)
    else:
        settlement = settle_alone(read, rules_to_settle(read, None))
    assert msgspec.json.encode(settlement.as_json())
    assert printable(account_of(settlement)).encode()


def booked(read):
    """Settles and books a round of the sample room, and again from the bytes to be stored."""
    prepared = prepare(read, SAMPLE_ROOM, "file")
    draft, booking = prepared.draft, prepared.booking
    with unrefused():
        stored = decode(draft.data, RoundRecord)
        assert canonical(stored) == draft.data
        assert book(stored, draft.day, SAMPLE_ROOM) == booking
    settlement = settle_record(stored, SAMPLE_ROOM, None)
    if not settlement.needs_meter:
        jackpot = SAMPLE_ROOM.current.room.jackpots.get(settlement.play.rules.progressive)
        assert sum(round_postings(settlement, jackpot, None).values()) == 0
    return settlement


def room(data):
    read = parse_room_file(data.decode(errors="replace"))
    with unrefused():
        assert parse_room(read.describe()).describe() == read.describe()
        rooms = schedule_of(read)
    assert rooms.current.room.describe() == read.describe()
    prepare_lines(rooms, seeds.ROUNDS[::10])
