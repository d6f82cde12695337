"""Takes an award along when a correction gives its round another time."""

from audit.envelope import Envelope
from audit.projection import projects
from ledger.jackpots import meters
from ledger.journal import Journal
from ledger.models import Award, Round
from ledger.records import RoundMovedRecord
from ledger.rounds.stored import find_round


@projects(RoundMovedRecord)
def _project(envelope: Envelope, moved: RoundMovedRecord) -> None:
    award = Award.objects.filter(table=moved.table, round=moved.round).first()
    if award is None:
        return
    row, journal = find_round(moved.table, moved.round), Journal(envelope.position)
    # A live table's amount is fixed. Any other is now revised in the order of play, like one that
    # was recorded too early.
    is_fixed = row.source == Round.Source.LIVE
    taken_by = award.position if is_fixed else None
    meters.post_award(award, moved.shift, journal, sign=-1, taken_by=taken_by, reseed_by=taken_by)
    award.at = max(award.at, row.at) if is_fixed else row.at
    award.day, award.posted_on = row.day, journal.posting_day(row.day)
    award.save()
    meters.post_award(award, row.shift, journal, taken_by=taken_by, reseed_by=taken_by)
