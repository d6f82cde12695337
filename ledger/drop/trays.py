"""The chip tray of a house-banked table.

Where hands are recorded, what they leave unexplained in the tray goes to over and short at the
close. At a counted table nothing else says what the tray should hold, so its change is the win.
"""

from collections import Counter
from datetime import date

from audit.envelope import Envelope
from audit.projection import projects, record
from games.money import Cents
from ledger import accounts
from ledger.journal import Journal, table_balance
from ledger.models import Entry, Slip
from ledger.records import TrayRecord
from ledger.room.store import schedule
from ledger.room.versions import Schedule

_WIN = "tray_win"
_ADDS_TO_WIN = {"opener": -1, "fill": -1, "credit": 1, "closer": 1, "buy_in": 0}


def is_counted(day: date, table: str, rooms: Schedule) -> bool:
    """Whether the table's slips give its win that day. Once they have, they go on doing so."""
    entries = Entry.objects.filter(played=day, table=table)
    if entries.filter(kind=_WIN).exists():
        return True
    return rooms.assignment_on(table, day)[1].counted and not entries.filter(kind="round").exists()


def book_win(journal: Journal, day: date, table: str) -> None:
    """Bring a counted table's win into line with its slips as they now stand."""
    due = _win_by_shift(list(Slip.objects.filter(day=day, table=table, superseded_by=None)))
    for entry in Entry.objects.filter(played=day, table=table, kind=_WIN):
        due[entry.shift] -= entry.cents_in(accounts.TRAY)
    for shift, cents in sorted(due.items()):
        if cents:
            postings = {(accounts.TRAY, ""): cents, (accounts.TABLE_WIN, ""): -cents}
            journal.post(_WIN, day, postings, table=table, shift=shift)


def _win_by_shift(slips: list[Slip]) -> Counter[str]:
    """Closers and credits less openers and fills; nothing until every opener has its closer."""
    kinds = Counter(slip.kind for slip in slips)
    if kinds["opener"] != kinds["closer"]:
        return Counter()
    in_shift = Counter((slip.shift, slip.kind) for slip in slips)
    closers = [slip for slip in slips if slip.kind == "closer"]
    win: Counter[str] = Counter()
    for slip in slips:
        shift = slip.shift
        # A tray that is counted once a day has no win for each shift, so its closer's takes it.
        if slip.kind == "opener" and not in_shift[shift, "closer"]:
            shift = max(closers, key=lambda c: (not in_shift[c.shift, "opener"], c.position)).shift
        win[shift] += _ADDS_TO_WIN[slip.kind] * slip.amount_cents
    return win


def difference(day: date, table: str) -> int:
    """Cents that should still go from a closed day's tray to over and short. Positive is short."""
    if is_counted(day, table, schedule()):
        return 0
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
