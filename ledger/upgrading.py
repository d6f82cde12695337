"""Puts right the errors that an earlier release left in the books.

No stored record or closed packet changes. Each difference is a new record, and is posted in the
first open day unless its own day is still open. Running it again finds nothing to do.
"""

from collections.abc import Iterator

from audit import log, reviews
from audit.authors import SYSTEM
from audit.findings import unsaved
from audit.models import Finding, Review, ReviewStep
from audit.projection import record
from games.money import dollars
from ledger import closing, tally
from ledger.drop import trays
from ledger.jackpots import revising
from ledger.journal import first_open_day
from ledger.models import Count, Request, Round, Slip
from ledger.records import RestatementRecord, UpgradeRecord
from ledger.room.store import schedule
from ledger.rounds import restating
from ledger.rounds.debts import Debts
from ledger.rounds.prepare import W2G_MULTIPLE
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
            shown_on = closing.earliest_unclosed() or max(day, today)
            record(UpgradeRecord(day=shown_on, notes=notes), by=SYSTEM)
        for model in (Count, Slip):
            ahead = model.objects.filter(day__gt=today, superseded_by=None).order_by("pk")
            notes += [f"{row} is dated {row.day}, which has not come; correct it" for row in ahead]
    tally.run()
    return notes


def _trays() -> Iterator[str]:
    slips = Slip.objects.filter(day__lt=first_open_day())
    for day, table in sorted(set(slips.values_list("day", "table"))):
        if short := trays.clear(day, table, by=SYSTEM):
            way = "to" if short > 0 else "back from"
            moved = f"{dollars(abs(short))} goes {way} over and short"
            yield f"The tray of {table} on {day} was left wrong by a late slip: {moved}"


def _rounds() -> Iterator[str]:
    made_good = Request.objects.filter(kind=Request.Kind.MAKE_GOOD, status=Request.Status.APPROVED)
    closed = Finding.objects.filter(review__status=Review.Status.MADE_GOOD).exclude(owed_cents=0)
    positions = {
        *Round.objects.filter(corrected_by__isnull=False).values_list("pk", flat=True),
        *Round.objects.filter(number__in=made_good.values("round")).values_list("pk", flat=True),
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
            yield finding.message
    if not debts.row.entries.filter(kind="restatement").exists():
        for line in debts.settlement.lines:
            _, paid = debts.paid_in_the_end(line)
            if line.paid < W2G_MULTIPLE * line.stake <= paid:
                yield f"the win of {dollars(paid)} was left out of the W-2G report"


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
