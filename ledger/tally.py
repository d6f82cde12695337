"""Running totals of the entries, and the checks that span rounds.

Writers leave these for later, so that a table never waits for them. The worker, every page, the
API and the `cardroom` command bring them up to date. A run moves a stored cursor in the same
transaction as its result, so one that is lost, late or repeated changes nothing.
"""

from datetime import date
from typing import NamedTuple

from django.db import connection, transaction

from audit import locks, log
from audit.bulk import fetch
from ledger import accounts
from ledger.jackpots import checks as jackpot_checks
from ledger.jackpots import revising
from ledger.journal import ROWS_PER_RECORD
from ledger.models import ShiftTally, TallyCursor
from ledger.rounds import checks as table_checks
from ledger.rounds import closed_tables
from ledger.rounds.stored import moves_between

TALLY_LOCK = int.from_bytes(b"cr.tally")

_IS_BEHIND = """
    SELECT max(position) >= (SELECT coalesce(max(size), 0) FROM ledger_tallycursor)
    FROM audit_record
"""
_BALANCES = """
    INSERT INTO ledger_balance AS tally (day, account, party, cents)
    SELECT day, account, CASE WHEN account = ANY(%(house)s) THEN party ELSE '' END, sum(cents)
    FROM (
        SELECT day, unnest(accounts) AS account, unnest(parties) AS party, unnest(amounts) AS cents
        FROM ledger_entry WHERE id >= %(first)s AND id < %(end)s
    ) AS posting
    GROUP BY 1, 2, 3
    ON CONFLICT (day, account, party) DO UPDATE SET cents = tally.cents + excluded.cents
"""


def _posted(account: str) -> str:
    return f"coalesce(amounts[array_position(accounts, '{account}')], 0)"


def _put_in(account: str) -> str:
    """Counts and variances empty a box; they do not change what was put in it."""
    return f"CASE WHEN kind IN ('count', 'variance') THEN 0 ELSE {_posted(account)} END"


_MEASURES = {
    "rounds": "rounds",
    "fees_due_cents": "fees_due_cents",
    "fees_waived_cents": "fees_waived_cents",
    **{f"{box}_cents": _put_in(account) for box, account in accounts.BOXES.items()},
    "contributions_cents": _posted(accounts.JACKPOT_CONTRIBUTIONS),
    "house_win_cents": f"-{_posted(accounts.TABLE_WIN)} - {_posted(accounts.PROGRESSIVE_WIN)}",
}
_SHIFTS = f"""
    INSERT INTO ledger_shifttally AS tally (day, "table", shift, {", ".join(_MEASURES)})
    SELECT day, "table", shift, {", ".join(f"sum({value})" for value in _MEASURES.values())}
    FROM ledger_entry
    WHERE id >= %(first)s AND id < %(end)s AND day = played AND shift <> ''
    GROUP BY 1, 2, 3
    ON CONFLICT (day, "table", shift) DO UPDATE
    SET {", ".join(f"{name} = tally.{name} + excluded.{name}" for name in _MEASURES)}
"""  # noqa: S608 - Made of the constants above.
# A shift whose only rounds were moved away has no box to count, and no day to close.
_VACATED = f"""
    DELETE FROM ledger_shifttally AS tally
    WHERE (day, "table", shift) = (%s, %s, %s) AND {" AND ".join(f"{m} = 0" for m in _MEASURES)}
        AND NOT EXISTS (
            SELECT FROM ledger_entry
            WHERE (day, played, "table", shift) = (tally.day, tally.day, tally."table", tally.shift)
                AND kind NOT IN ('round', 'reversal', 'award')
        )
"""  # noqa: S608
_EARNED = accounts.REVENUE_ACCOUNTS
_REVENUE = f"""
    INSERT INTO ledger_revenuetally AS tally (day, "table", shift, played, {", ".join(_EARNED)})
    SELECT day, "table", shift, played, {", ".join(f"-sum({_posted(name)})" for name in _EARNED)}
    FROM ledger_entry
    WHERE id >= %(first)s AND id < %(end)s AND accounts && ARRAY{list(_EARNED)}
    GROUP BY 1, 2, 3, 4 ORDER BY 1
    ON CONFLICT (day, "table", shift, played) DO UPDATE
    SET {", ".join(f"{name} = tally.{name} + excluded.{name}" for name in _EARNED)}
"""  # noqa: S608


# The planner takes nearly every entry for a late one, and would read them all. For a range that it
# cannot see, it expects few rows, and goes to their index.
_LATE = f"""
    SELECT day, played, "table", shift, {", ".join(f"sum({value})" for value in _MEASURES.values())}
    FROM ledger_entry
    WHERE NOT (day = played) AND shift <> ''
        AND day BETWEEN (SELECT %(first)s) AND (SELECT 'infinity'::date)
        AND (day <= %(last)s OR played BETWEEN %(first)s AND %(last)s)
    GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4
"""  # noqa: S608


def catch_up(*, wait: bool = True) -> None:
    """Award pending royals and bring the tallies up to date.

    With `wait=False`, skip royals that a running import still holds.
    """
    revising.award_and_revise(wait=wait)
    run()


class LateTally(NamedTuple):
    """The totals for one shift of a closed day that were posted on a later day."""

    posted_on: date
    tally: ShiftTally


def late(first: date, last: date) -> list[LateTally]:
    """Late totals played or posted in the period. They are few, so they are not stored."""
    with connection.cursor() as cursor:
        cursor.execute(_LATE, {"first": first, "last": last})
        return [
            LateTally(
                day,
                ShiftTally(
                    day=played,
                    table=table,
                    shift=shift,
                    **dict(zip(_MEASURES, map(int, sums), strict=True)),
                ),
            )
            for day, played, table, shift, *sums in cursor
        ]


def tallied() -> int:
    """How many records the tallies cover."""
    return TallyCursor.objects.values_list("size", flat=True).first() or 0


def run() -> None:
    """Bring the tallies up to date. It costs one query if they already are."""
    if not fetch(_IS_BEHIND)[0][0]:
        return
    # Without the lock, two runs would read the same cursor and add the same entries twice.
    if connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [TALLY_LOCK])
        advance(log.size())
        return
    # Taken before the transaction, whose snapshot must show the last run's cursor.
    with locks.holding(TALLY_LOCK), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        advance(log.size())


def advance(stop: int) -> None:
    """Tally the records below `stop`. No rows of later records may be visible to the caller."""
    start = tallied()
    if start >= stop:
        return
    span = {"first": start * ROWS_PER_RECORD, "end": stop * ROWS_PER_RECORD}
    moves = moves_between(start, stop)
    with connection.cursor() as cursor:
        cursor.execute(_BALANCES, {**span, "house": list(accounts.HOUSE_ACCOUNTS)})
        cursor.execute(_SHIFTS, span)
        cursor.execute(_REVENUE, span)
        for day, move in moves:
            cursor.execute(_VACATED, [day, move.table, move.shift])
    table_checks.run(start, [move for _, move in moves])
    closed_tables.run(start)
    jackpot_checks.run(start, {day for day, _ in moves})
    TallyCursor(id=1, size=stop).save()
