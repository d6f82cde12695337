"""The books, without the positions and times that depend on the order of arrival."""

from collections import Counter
from datetime import date

_BY_ARRIVAL = ["position", "round_position", "id", "request", "room_version"]
_PARTS = {
    "rounds": "* FROM ledger_round",
    "rounds in play": 'day, "table", number FROM ledger_openround',
    "trial balance": "* FROM ledger_balance WHERE cents <> 0",
    "drop": "* FROM ledger_shifttally",
    "revenue": "* FROM ledger_revenuetally",
    "findings": "* FROM audit_finding WHERE code <> 'clock'",
    # The live tables play days long past, and these findings give the time of arrival.
    "clocks": "day, ref FROM audit_finding WHERE code = 'clock'",
    "awards": "* FROM ledger_award",
    "prizes": "* FROM ledger_prize",
    "jackpot": "day, jackpot, kind, at, cents, reserve_cents FROM ledger_movement",
    "counts": 'day, "table", shift, box, amount_cents, closed FROM ledger_count',
    "slips": 'day, "table", kind, number, amount_cents FROM ledger_slip',
    "requests": "day, kind, summary, status FROM ledger_request",
    "closed days": "day FROM ledger_closedday",
    "log": "day, kind, key FROM audit_record WHERE key IS NOT NULL",
}


def read(connection, since=date.min):
    """Each part's rows from a gaming day on, counted so that a double shows."""
    rows = "SELECT (to_jsonb(r) - %s::text[])::text FROM (SELECT {}) r WHERE day >= %s"
    return {
        part: Counter(row for (row,) in connection.execute(rows.format(of), [_BY_ARRIVAL, since]))
        for part, of in _PARTS.items()
    }


def differences(books, undisturbed):
    for part, expected in undisturbed.items():
        for fault, rows in (("lacks", expected - books[part]), ("gained", books[part] - expected)):
            if rows:
                yield f"{part}: {fault} {rows.total()} rows, such as {min(rows)[:600]}"
