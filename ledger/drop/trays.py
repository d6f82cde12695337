"""The chip tray of a house-banked table, which is cleared when its day is closed."""

from datetime import date

from audit.envelope import Envelope
from audit.projection import projects, record
from games.money import Cents
from ledger import accounts
from ledger.journal import Journal, table_balance
from ledger.models import Entry, Slip
from ledger.records import TrayRecord


def difference(day: date, table: str) -> int:
    """Cents that should still go from a closed day's tray to over and short. Positive is short."""
    if table in Slip.closed_trays(day):
        return table_balance(accounts.TRAY, day, table)
    # Its opener or closer has moved to another table or day, so any write-off is taken back.
    written_off = Entry.objects.filter(played=day, table=table, kind="variance")
    return sum(entry.cents_in(accounts.TRAY) for entry in written_off)


def clear(day: date, table: str, *, by: str) -> int:
    """Book the tray's difference, if it has one, and return it."""
    if short := difference(day, table):
        record(TrayRecord(table=table, short=Cents(short)), by=by, day=day)
    return short


@projects(TrayRecord)
def _project(envelope: Envelope, tray: TrayRecord) -> None:
    postings = {(accounts.OVER_SHORT, ""): tray.short, (accounts.TRAY, ""): -tray.short}
    Journal(envelope.position).post("variance", envelope.gaming_day, postings, table=tray.table)
