"""Posts entries and meter movements for one record."""

from collections import Counter
from collections.abc import Collection
from datetime import date, datetime
from functools import cached_property
from itertools import accumulate
from typing import Any

from audit.bulk import copy_rows, fetch
from audit.envelope import Envelope
from games.errors import Refusal
from ledger import accounts
from ledger.accounts import Postings
from ledger.models import Count, Entry, Movement, Round, Slip
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room

ROWS_PER_RECORD = 1 << 10
"""A row's id is its record's position times this, plus a counter, so a rebuild repeats it."""


def first_open_day() -> date:
    ((last,),) = fetch("SELECT max(day) FROM ledger_closedday")
    return last + ONE_DAY if last else date.min


def is_closed(day: date) -> bool:
    return day < first_open_day()


def refuse_day_to_come(day: date) -> None:
    """Refuse paperwork of a gaming day that has not begun, unless a table has played on it."""
    today = current_room().room.clock.today()
    if day > today and not Round.objects.filter(day=day).exists():
        message = f"{day} is still to come; check the date, which can be {today} at the latest"
        raise Refusal("bad_value", message, field="day")


def stamp(stored: Envelope) -> dict[str, Any]:
    """The columns that say which record made a row, for which day, when and by whom."""
    return {"position": stored.position, "day": stored.gaming_day, "at": stored.at, "by": stored.by}


class Journal:
    """Numbers one record's rows, and posts what belongs to a closed day in the first open one."""

    def __init__(self, position: int, used: int = 0, *, sweeps_trays: bool = True) -> None:
        self.position = position
        self._sweeps_trays = sweeps_trays
        self._ids = iter(range(position * ROWS_PER_RECORD + used, (position + 1) * ROWS_PER_RECORD))

    @cached_property
    def _open_day(self) -> date:
        return first_open_day()

    def next_id(self) -> int:
        return next(self._ids)

    def posting_day(self, played: date) -> date:
        return max(played, self._open_day)

    def post(self, kind: str, played: date, postings: Postings, **columns: Any) -> Entry:
        moved = {key: int(cents) for key, cents in postings.items() if cents}
        return Entry.objects.create(
            id=self.next_id(),
            position=self.position,
            kind=kind,
            day=self.posting_day(played),
            played=played,
            accounts=[account for account, _ in moved],
            parties=[party for _, party in moved],
            amounts=list(moved.values()),
            **columns,
        )

    def reverse(self, entry: Entry) -> None:
        reversal = self.post(
            "reversal",
            entry.played,
            {(account, party): -cents for account, party, cents in entry.postings},
            reverses=entry.id,
            round_id=entry.round_id,
            table=entry.table,
            shift=entry.shift,
            rounds=-entry.rounds,
            fees_due_cents=-entry.fees_due_cents,
            fees_waived_cents=-entry.fees_waived_cents,
        )
        self.sweep(reversal)

    def sweep(self, entry: Entry, counted: Collection[str] | None = None) -> None:
        """Move to over and short whatever an entry put in a counted box or a cleared tray."""
        if counted is None:
            counts = Count.objects.filter(day=entry.played, table=entry.table, shift=entry.shift)
            counted = set(counts.filter(superseded_by=None).values_list("box", flat=True))
        emptied = {accounts.BOXES[box] for box in counted if box in accounts.BOXES}
        is_late = self._sweeps_trays and entry.day != entry.played
        if is_late and entry.table in Slip.closed_trays(entry.played):
            emptied.add(accounts.TRAY)
        postings = {(p.account, ""): -p.cents for p in entry.postings if p.account in emptied}
        if postings:
            postings |= _offsets(entry, postings)
            place = {"table": entry.table, "shift": entry.shift, "round_id": entry.round_id}
            self.post("variance", entry.played, postings, **place)

    def move(
        self, jackpot: str, kind: str, cents: int, at: datetime, played: date, **columns: Any
    ) -> None:
        row = {
            "id": self.next_id(),
            "position": self.position,
            "jackpot": jackpot,
            "kind": str(kind),
            "cents": cents,
            "meter_cents": Movement.meter(jackpot) + cents,
            "at": at,
            "day": self.posting_day(played),
            "table": "",
            "note": "",
        } | columns
        # Several times as fast as the ORM, and an award makes three while it holds the log.
        copy_rows(Movement, list(row), [list(row.values())])


def _offsets(entry: Entry, swept: Postings) -> Postings:
    """The other side of a sweep: over and short, unless the box's count is already revenue."""
    counts = Count.objects.filter(day=entry.played, table=entry.table, shift=entry.shift)
    as_revenue = counts.filter(superseded_by=None, box__in=accounts.BOXES).exclude(
        room_version=None
    )
    revenue = {accounts.BOXES[c.box]: accounts.REVENUE_OF_BOX[c.box] for c in as_revenue}
    offsets: Counter[tuple[str, str]] = Counter()
    for (account, _), cents in swept.items():
        offsets[revenue.get(account, accounts.OVER_SHORT), ""] -= cents
    return dict(offsets)


def table_balance(account: str, played: date, table: str, shift: str | None = None) -> int:
    """What a table's day, or one shift of it, has left in an account."""
    ((cents,),) = fetch(
        """
        SELECT coalesce(sum(amounts[array_position(accounts, %s)]), 0) FROM ledger_entry
        WHERE played = %s AND "table" = %s AND shift = coalesce(%s, shift)
        """,
        [account, played, table, shift],
    )
    return int(cents)


def balance(account: str, party: str, through: date = date.max) -> int:
    """An account's balance at the end of a gaming day."""
    return sum(cents for day, cents in _by_day(account, party) if day <= through)


def lowest_balance(account: str, party: str, since: date) -> int:
    """The least that an account holds at the end of this gaming day or of any later one."""
    posted = _by_day(account, party)
    held = sum(cents for day, cents in posted if day <= since)
    return min(accumulate((cents for day, cents in posted if day > since), initial=held))


def _by_day(account: str, party: str) -> list[tuple[date, int]]:
    """What each day posted to an account, with the entries not yet tallied."""
    return fetch(
        """
        SELECT day, sum(cents)::bigint FROM (
            SELECT day, account, party, cents FROM ledger_balance
            UNION ALL
            SELECT day, unnest(accounts), unnest(parties), unnest(amounts) FROM ledger_entry
            WHERE id >= (SELECT coalesce(max(size), 0) * %s FROM ledger_tallycursor)
        ) AS posting WHERE account = %s AND party = %s GROUP BY day ORDER BY day
        """,
        [ROWS_PER_RECORD, account, party],
    )
