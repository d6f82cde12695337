"""Reports on what deserves a second look: changes to closed days, and one person's acts."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from audit import log
from audit.models import Record
from games.money import dollars
from ledger.exports import Column
from ledger.models import Award, Count, Deposit, Round, Sign
from ledger.records import UpgradeRecord
from ledger.reports.columns import DAY_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.reports.origins import Origin
from ledger.room import money_terms
from ledger.room.store import current_room, schedule
from ledger.selectors import earlier_days as changes


@report(
    "earlier-days",
    "Taken from earlier days",
    [
        DAY_COLUMN,
        Column("played", "Closed day", "date"),
        TABLE_COLUMN,
        Column("figure", "Figure"),
        money("was", "Was", total=False),
        money("now", "Now", total=False),
        money("change", "Change", total=False),
        Column("why", "Because of"),
    ],
    packet_place=112,
    notes=["An account's figure is that table's for that day. Debits are positive."],
)
def earlier_days(query: Query) -> Rows:
    """What each day took from closed days, with the old figure beside the new."""
    for stored in Record.objects.filter(kind=UpgradeRecord.KIND).order_by("position"):
        upgrade = stored.envelope.read(UpgradeRecord)
        if query.first <= upgrade.day <= query.last and not query.table:
            blank = dict.fromkeys(("played", "table", "was", "now", "change"))
            for note in upgrade.notes:
                yield {**blank, "day": upgrade.day, "figure": "Upgrade", "why": note}
    for one in changes.posted_in(query.first, query.last):
        if query.table in {"", one.table}:
            yield one._asdict() | {"change": one.change}


@report(
    "one-person",
    "Done by one person",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        Column("act", "Act"),
        Column("by", "Done by"),
        Column("at", "Recorded at", "time"),
    ],
    packet_place=114,
    notes=["With two_person in the room file, each of these needs a second person's approval."],
)
def one_person(query: Query) -> Rows:
    """Recounts, jackpot wins, withdrawals, backdated postings and room changes not approved."""
    zone = current_room().room.clock.zone
    for day, position, table, act in sorted(_guarded_acts(query)):
        stored = log.get(position)
        if stored.read(Origin).request is None and query.table in {"", table}:
            at = stored.at.astimezone(zone)
            yield {"day": day, "table": table or None, "act": act, "by": stored.by, "at": at}


def _guarded_acts(query: Query) -> Iterator[tuple[date, int, str, str]]:
    """The day, record, table and description of each act that the two-person setting covers."""
    clock = current_room().room.clock
    counts = Count.objects.filter(query.days).in_bulk()
    for old in counts.values():
        if new := counts.get(old.superseded_by):
            figures = f"{dollars(old.amount_cents)} with {dollars(new.amount_cents)}"
            yield new.day, new.position, new.table, f"Replaced the count of the {new}: {figures}"
    for award in Award.objects.filter(query.days):
        row = Round.objects.filter(table=award.table, number=award.round).first()
        # A correction before the award made the royal, and two people made the correction.
        if (
            row
            and row.source != Round.Source.LIVE
            and (row.corrected_by or award.position) >= award.position
        ):
            won = f"won {dollars(award.amount_cents)} of the {award.jackpot} jackpot"
            yield row.day, row.position, row.table, f"{row.get_source_display()} {row}, which {won}"
    for taken in Deposit.objects.filter(query.days, amount_cents__lt=0):
        act = f"Withdrew {dollars(-taken.amount_cents)} from the {taken.jackpot} jackpot's account"
        yield taken.day, taken.position, "", act
    for sign in Sign.objects.filter(query.days):
        if sign.day < clock.day_of(log.get(sign.position).at):
            yield sign.day, sign.position, "", f"Posted the {sign.jackpot} jackpot after its day"
    for before, after in pairwise(schedule().versions.values()):
        if query.first <= (day := clock.day_of(after.at)) <= query.last:
            for term, was, now in money_terms.changes(before.room, after.room):
                yield day, after.position, "", f"Changed {term} from {was} to {now}"
