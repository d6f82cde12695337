"""Puts a new jackpot's opening amount on its meter."""

from collections import Counter
from datetime import UTC, date, datetime

from audit.envelope import Envelope
from audit.projection import projects
from games.parsing import FIRST_YEAR
from ledger import accounts
from ledger.journal import ROWS_PER_RECORD, Journal
from ledger.models import Entry, Movement
from ledger.records import RoomRecord
from ledger.room.definition import Room, parse_room
from ledger.room.jackpot_terms import Jackpot
from ledger.room.store import current_room

BEFORE_ALL_PLAY = datetime(FIRST_YEAR - 1, 1, 1, tzinfo=UTC)


def brought_forward(first: date, last: date) -> Counter[tuple[date, str, str]]:
    """Opening balances posted in a period, in cents by day, account and party.

    The general ledger already has them, so the journal leaves them out.
    """
    cents: Counter[tuple[date, str, str]] = Counter()
    moved = Movement.objects.filter(at=BEFORE_ALL_PLAY, kind=Movement.Kind.BROUGHT_FORWARD)
    in_period = moved.filter(jackpot__in=current_room().room.jackpots, day__range=(first, last))
    for position in set(in_period.values_list("position", flat=True)):
        ids = position * ROWS_PER_RECORD, (position + 1) * ROWS_PER_RECORD - 1
        entries = Entry.objects.filter(id__range=ids, kind="brought_forward")
        for entry in entries.filter(day__range=(first, last)):
            for account, party, amount in entry.postings:
                cents[entry.day, account, party] += amount
    return cents


@projects(RoomRecord)
def _open_new_jackpots(envelope: Envelope, data: RoomRecord) -> None:
    room = parse_room(data.room)
    journal = Journal(envelope.position)
    for name, jackpot in room.jackpots.items():
        if Movement.objects.filter(jackpot=name).exists():
            continue
        day = jackpot.opened or _first_day(room, jackpot, room.clock.day_of(envelope.at))
        meter, reserve = jackpot.opening_cents, jackpot.opening_reserve_cents
        if jackpot.is_progressive and not jackpot.opened:
            postings = {
                (accounts.JACKPOT_SEED, name): meter,
                (accounts.JACKPOT_LIABILITY, name): -meter,
            }
            journal.post("seed", day, postings)
            journal.move(name, Movement.Kind.OPENING, meter, BEFORE_ALL_PLAY, day)
            continue
        postings = {
            (accounts.BROUGHT_FORWARD, name): meter + reserve - jackpot.opening_bank_cents,
            (accounts.JACKPOT_BANK, name): jackpot.opening_bank_cents,
            (accounts.JACKPOT_LIABILITY, name): -meter,
            (accounts.JACKPOT_RESERVE, name): -reserve,
        }
        journal.post("brought_forward", day, postings)
        kind = Movement.Kind.BROUGHT_FORWARD
        journal.move(name, kind, meter, BEFORE_ALL_PLAY, day, reserve_cents=reserve)


def _first_day(room: Room, jackpot: Jackpot, today: date) -> date:
    """The day of the jackpot's first table, so that history imported later finds it open."""
    tables = (table for history in room.tables.values() for table in history)
    return min([today, *(table.since for table in tables if jackpot in room.jackpots_at(table))])
