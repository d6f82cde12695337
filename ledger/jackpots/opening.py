"""Puts a new jackpot's opening amount on its meter."""

from datetime import UTC, datetime

from audit.envelope import Envelope
from audit.projection import projects
from games.parsing import FIRST_YEAR
from ledger import accounts
from ledger.journal import Journal
from ledger.models import Movement
from ledger.records import RoomRecord
from ledger.room.definition import parse_room

BEFORE_ALL_PLAY = datetime(FIRST_YEAR - 1, 1, 1, tzinfo=UTC)


@projects(RoomRecord)
def _open_new_jackpots(envelope: Envelope, data: RoomRecord) -> None:
    room = parse_room(data.room)
    journal = Journal(envelope.position)
    for name, jackpot in room.jackpots.items():
        if Movement.objects.filter(jackpot=name).exists():
            continue
        # Dated from its first table, so that history imported later finds the meter seeded.
        first_days = [
            since
            for assignments in room.tables.values()
            for since, rule_set in assignments
            if room.rule_sets[rule_set].progressive == name
        ]
        day = min([room.clock.day_of(envelope.at), *first_days])
        cents = jackpot.opening_cents
        postings = {
            (accounts.JACKPOT_SEED, name): cents,
            (accounts.JACKPOT_LIABILITY, name): -cents,
        }
        journal.post("seed", day, postings)
        journal.move(name, Movement.Kind.OPENING, cents, BEFORE_ALL_PLAY, day)
