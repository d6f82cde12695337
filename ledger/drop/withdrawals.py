"""Takes back a count that should never have been recorded, such as one on the wrong day."""

from datetime import date

from audit import log
from audit.envelope import Envelope
from audit.projection import projects, record
from games import values
from games.errors import Refusal
from games.money import dollars
from ledger import accounts
from ledger.approvals import Comparison, applies, ask, compares
from ledger.drop import counted_boxes, counts
from ledger.journal import Journal, table_balance
from ledger.models import Count, Request
from ledger.records import CountWithdrawnRecord
from ledger.room.store import schedule
from ledger.room.tables import box_name


def ask_withdrawal(*, day: date, table: str, shift: str, box: str, reason: str, by: str) -> Request:
    """Ask to leave a box not counted. The count stays in the report of counts."""
    with log.writing():
        table, shift = schedule().spelled(table, shift, day)
        change = CountWithdrawnRecord(
            table=table, shift=shift, box=values.under("box", box_name, box)
        )
        count = _standing(day, change)
        summary = f"Withdraw the count of {dollars(count.amount_cents)} in the {count}"
        kind = Request.Kind.WITHDRAW_COUNT
        return ask(
            kind=kind, change=change, day=day, table=table, summary=summary, reason=reason, by=by
        )


def _standing(day: date, change: CountWithdrawnRecord) -> Count:
    count = counts.current_counts(day, change.table, change.shift, change.box).first()
    if count is None:
        message = (
            f"the {change.box} box of {change.table}, {change.shift} shift of {day}, has no count"
        )
        raise Refusal("not_counted", message)
    return count


@compares(CountWithdrawnRecord)
def _compare(request: Request, change: CountWithdrawnRecord) -> Comparison:
    return counts.beside(request.day, change.table, change.shift, change.box, "not counted")


@applies(CountWithdrawnRecord, Request.Kind.WITHDRAW_COUNT)
def _record(request: Request, change: CountWithdrawnRecord) -> None:
    _standing(request.day, change)
    record(change, by=request.by, day=request.day)


@projects(CountWithdrawnRecord)
def _project(envelope: Envelope, change: CountWithdrawnRecord) -> None:
    day, journal = envelope.gaming_day, Journal(envelope.position)
    count = _standing(day, change)
    Count.objects.filter(pk=count.pk).update(superseded_by=envelope.position)
    rooms = schedule().before(envelope.position)
    counted_boxes.rebook(journal, rooms, envelope.at, old=count, new=None)
    if count.box in accounts.BOXES:
        # What rounds and slips put in the box is expected there again.
        account = accounts.BOXES[count.box]
        back = counts.put_in(day, count.table, count.shift, count.box)
        back -= table_balance(account, day, count.table, count.shift)
        source = accounts.REVENUE_OF_BOX[count.box] if count.is_revenue else accounts.OVER_SHORT
        postings = {(account, ""): back, (source, ""): -back}
        journal.post("count", day, postings, table=count.table, shift=count.shift)
