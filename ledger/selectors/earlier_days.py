"""What open days took from closed ones, each figure as it was beside what it became."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import F, Q

from audit.bulk import fetch
from audit.envelope import Payload
from audit.models import Record
from ledger.accounts import CHART, HOUSE_ACCOUNTS, OVER_SHORT
from ledger.models import Count, Entry, Slip

_POSTED_BEFORE = """
    SELECT account, sum(cents) FROM (
        SELECT unnest(accounts) AS account, unnest(amounts) AS cents FROM ledger_entry
        WHERE played = %s AND "table" = %s AND day < %s
    ) AS posting GROUP BY 1
"""
_BY_THE_BOOKS = {
    "award": "A jackpot was awarded",
    "award_revised": "An award was put in the order of play",
    "restatement": "A round was restated",
    "tray_difference": "The tray was cleared",
}


class Change(NamedTuple):
    """One figure of one table's closed day, in cents. An account's debit is positive."""

    day: date
    """The open day that took the change."""
    played: date
    table: str
    figure: str
    was: int | None
    now: int | None
    why: str
    account: str = ""

    @property
    def change(self) -> int:
        return (self.now or 0) - (self.was or 0)


def posted_in(first: date, last: date) -> list[Change]:
    return _changes(Q(day__range=(first, last)))


def made_to(played: date) -> list[Change]:
    """The changes to a closed day since its close."""
    return _changes(Q(played=played))


def over_and_short(changes: list[Change]) -> int:
    """Cents that these changes found over; negative if short."""
    return -sum(one.change for one in changes if one.account == OVER_SHORT)


def _changes(which: Q) -> list[Change]:
    late = Entry.objects.filter(which).exclude(day=F("played")).exclude(table="")
    groups: defaultdict[tuple[date, date, str], list[Entry]] = defaultdict(list)
    for entry in late.order_by("id"):
        groups[entry.day, entry.played, entry.table].append(entry)
    changes = []
    for (day, played, table), entries in sorted(groups.items()):
        causes = _causes({entry.position for entry in entries})
        for position, figure, was, now in _paperwork(played, table, set(causes)):
            changes.append(Change(day, played, table, figure, was, now, causes[position]))
        before = dict(fetch(_POSTED_BEFORE, [played, table, day]))
        for account in HOUSE_ACCOUNTS:
            if moved := sum(entry.cents_in(account) for entry in entries):
                whys = dict.fromkeys(causes[e.position] for e in entries if e.cents_in(account))
                was, label = int(before.get(account, 0)), CHART[account].label
                changes.append(
                    Change(day, played, table, label, was, was + moved, _few(list(whys)), account)
                )
    return changes


def _causes(positions: set[int]) -> dict[int, str]:
    causes = {}
    for stored in Record.objects.filter(position__in=positions):
        number = stored.envelope.read(_Approved).request
        causes[stored.position] = (
            f"Request {number}" if number else _BY_THE_BOOKS.get(stored.kind, stored.kind)
        )
    return causes


class _Approved(Payload, kw_only=True):
    request: int | None = None


def _few(causes: list[str]) -> str:
    return ", ".join(causes[:3]) + (f" and {len(causes) - 3} more" if len(causes) > 3 else "")


def _paperwork(
    played: date, table: str, positions: set[int]
) -> Iterator[tuple[int, str, int | None, int | None]]:
    """The counts and slips that these records added, replaced or withdrew."""
    touched = Q(position__in=positions) | Q(superseded_by__in=positions)
    was: dict[tuple[int, str], int] = {}
    now: dict[tuple[int, str], int] = {}
    counts = Count.objects.filter(touched, day=played, table=table)
    slips = Slip.objects.filter(touched, day=played, table=table)
    named: list[tuple[str, Count | Slip]] = [
        (f"Count of the {c.box} box, {c.shift} shift", c) for c in counts
    ]
    for name, row in [*named, *((str(slip), slip) for slip in slips)]:
        if row.position in positions:
            now[row.position, name] = row.amount_cents
        if row.superseded_by is not None and row.superseded_by in positions:
            was[row.superseded_by, name] = row.amount_cents
    for key in sorted(was.keys() | now.keys()):
        yield *key, was.get(key), now.get(key)
