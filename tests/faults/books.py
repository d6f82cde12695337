"""The books, without the positions and times that depend on the order of arrival."""

from collections import Counter

_PARTS = {
    "rounds": "SELECT to_jsonb(r) - 'position' FROM ledger_round r",
    "rounds in play": 'SELECT "table", number FROM ledger_openround',
    "trial balance": "SELECT * FROM ledger_balance WHERE cents <> 0",
    "drop": "SELECT * FROM ledger_shifttally",
    "findings": "SELECT to_jsonb(f) - 'round_position' FROM audit_finding f",
    "awards": "SELECT to_jsonb(a) - 'position' FROM ledger_award a",
    "jackpot": "SELECT jackpot, kind, at, day, cents, taken_by IS NULL FROM ledger_movement",
    "log": "SELECT kind, key FROM audit_record WHERE key IS NOT NULL",
}


def read(connection):
    """Each part's rows, counted so that a double shows."""
    return {
        part: Counter(row for (row,) in connection.execute(f"SELECT r::text FROM ({query}) r"))
        for part, query in _PARTS.items()
    }


def differences(books, undisturbed):
    for part, expected in undisturbed.items():
        for fault, rows in (("lacks", expected - books[part]), ("gained", books[part] - expected)):
            if rows:
                yield f"{part}: {fault} {rows.total()} rows, such as {min(rows)[:300]}"
