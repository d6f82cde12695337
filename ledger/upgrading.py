"""Puts right the errors that an earlier release left in the books.

No stored record or closed packet changes. Each difference is a new record, and is posted in the
first open day unless its own day is still open. Running it again finds nothing to do.
"""

import sys
from collections.abc import Iterator
from datetime import date

from audit import log, reviews
from audit.authors import SYSTEM
from audit.findings import unsaved
from audit.models import Finding, Record, Review, ReviewStep
from audit.projection import record
from games.errors import printable
from games.money import dollars
from ledger import closing, tally
from ledger.drop import trays
from ledger.jackpots import revising
from ledger.journal import ROWS_PER_RECORD, first_open_day
from ledger.models import Count, Entry, Round, Slip
from ledger.records import MakeGoodRecord, RestatementRecord, UpgradeRecord
from ledger.room.store import schedule
from ledger.rounds import restating
from ledger.rounds.debts import Debts
from ledger.rounds.stored import ROUND_SCOPE, earlier_versions

WHY = "Put right by the upgrade"


def mend_books() -> list[str]:
    """Mend what can be mended, and return a sentence about each error found."""
    if not (rooms := schedule()).versions:
        return []
    today = rooms.current.room.clock.today()
    with log.writing(wait_ms=0):
        tally.run()
        day = first_open_day()
        notes = [*_trays(), *_rounds(), *revising.award_and_revise(wait=False)]
        if notes:
            tally.run()
            shown_on = closing.earliest_unclosed() or (today if day == date.min else day)
            record(UpgradeRecord(day=shown_on, notes=notes), by=SYSTEM)
        notes += _dated_after(today)
    tally.run()
    return notes


def mend_and_tell() -> None:
    """Mend the books, and say on standard error what was found. Damaged books still open."""
    try:
        notes = mend_books()
    except Exception as error:  # noqa: BLE001 - `verify` and `rebuild` must be able to run.
        sys.stderr.write(f"Upgrade: the books were not checked for old errors ({error!r}).\n")
        sys.stderr.write("Upgrade: the next rebuild will check them.\n")
        return
    if notes:
        notes.append("Closed packets are unchanged. The earlier-days report shows what was posted")
    sys.stderr.writelines(f"Upgrade: {printable(note)}.\n" for note in notes)


def _dated_after(today: date) -> Iterator[str]:
    """Only a person knows the right day, so these are named and not mended."""
    for count in Count.objects.filter(day__gt=today, superseded_by=None).order_by("pk"):
        yield f"The count of the {count} is dated in the future; ask to withdraw it"
    for slip in Slip.objects.filter(day__gt=today, superseded_by=None).order_by("pk"):
        yield f"{slip} is dated {slip.day}, in the future; record it again with its right day"


def _trays() -> Iterator[str]:
    slips = Slip.objects.filter(day__lt=first_open_day())
    for day, table in sorted(set(slips.values_list("day", "table"))):
        if short := trays.clear(day, table, by=SYSTEM):
            off = f"{dollars(abs(short))} in the tray of {table} on {day}"
            yield f"A late slip left {off}, which is now cleared against over and short"


def _rounds() -> Iterator[str]:
    paid = Record.objects.filter(kind=MakeGoodRecord.KIND).values_list("position", flat=True)
    made_good = Entry.objects.filter(id__in=[position * ROWS_PER_RECORD for position in paid])
    closed = Finding.objects.filter(review__status=Review.Status.MADE_GOOD).exclude(owed_cents=0)
    positions = {
        *Round.objects.filter(corrected_by__isnull=False).values_list("pk", flat=True),
        *made_good.values_list("round", flat=True),
        *closed.values_list("round_position", flat=True),
    }
    rounds = Round.objects.filter(pk__in=positions).exclude(status=Round.Status.AWAITING_AWARD)
    for row in rounds.order_by("pk"):
        debts = Debts(row)
        if errors := list(_errors(debts)):
            place = {"table": row.table, "round": row.number}
            why = f"{WHY}: {'; '.join(errors)}"
            restatement = RestatementRecord(why=why, reverses_overlap=True, **place)
            record(restatement, by=SYSTEM, day=row.day)
            debts = Debts(row)
        for ref, action, note in restating.reviews_due(debts, _amounts_when_reviewed(debts)):
            if action == "reopen":
                reviews.review(ref=ref, action=action, by=SYSTEM, note=f"{WHY}{note}")
                errors.append(f"finding {ref} is open again{note}")
        for ref in _paid_and_left_open(debts):
            reviews.review(ref=ref, action="made_good", by=SYSTEM, note=WHY, is_paid=True)
            errors.append(f"finding {ref} was paid in full, and is now closed as made good")
        yield from (f"{row}: {error}" for error in errors)


def _errors(debts: Debts) -> Iterator[str]:
    """What is wrong with a round's postings and findings."""
    if twice := sum(restating.paid_twice_by_jackpot(debts).values()):
        yield f"the jackpot paid {dollars(twice)} twice, so the make-good is reversed"
        return
    if cents := restating.award_to_move(debts):
        counts = "now counts" if cents > 0 else "no longer counts"
        yield f"{dollars(abs(cents))} that was made good {counts} against its award"
    stored = Finding.objects.filter(round_position=debts.row.position)
    statuses = {finding.ref: finding.status for finding in stored.select_related("review")}
    for finding in restating.changed_findings(debts):
        if statuses.get(finding.ref, Review.Status.MADE_GOOD) == Review.Status.MADE_GOOD:
            yield f"a finding now reads: {finding.message}"
    for win in restating.changed_wins(debts) or ():
        yield f"{win.player}'s win comes to {dollars(win.won_cents)} for Form W-2G"


def _paid_and_left_open(debts: Debts) -> list[str]:
    """A make-good that named no finding used to close none. One that was reopened stays open."""
    paid = [debt.finding.ref for debt in debts.all if not debt.left]
    steps = ReviewStep.objects.filter(finding__in=paid, action="made_good")
    closed_once = set(steps.values_list("finding", flat=True))
    return [ref for ref in paid if ref not in closed_once]


def _amounts_when_reviewed(debts: Debts) -> dict[str, int]:
    """What was owed on each finding when it was last confirmed or dismissed."""
    row, amounts = debts.row, restating.amounts_left(debts)
    steps = ReviewStep.objects.filter(finding__in=amounts, action__in=reviews.OUTCOMES)
    reviewed_at = dict(steps.order_by("position").values_list("finding", "position"))
    gross = {debt.finding.ref: debt.owed for debt in debts.all}
    ended = row.corrected_by or 0
    for version in earlier_versions(row):
        for finding in unsaved(ROUND_SCOPE, row.subject, version.settlement.findings):
            ref, owed = finding.ref, finding.owed_cents
            is_reviewed_then = version.position < reviewed_at.get(ref, 0) < ended
            if is_reviewed_then and owed != gross.get(ref):
                amounts[ref] = owed
        ended = version.position
    return amounts
