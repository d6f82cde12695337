"""Short ways to fill and read the books in a test."""

import json
from datetime import date, datetime, timedelta
from pathlib import Path

import cardroom
from games.parsing import parse_round
from ledger import reports, tally
from ledger.drop.counts import BoxCount, record_counts
from ledger.exports import json_row
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room, schedule
from ledger.rounds.prepare import prepare
from ledger.rounds.record import record_rounds
from tests.notation import written

SAMPLE = Path(cardroom.__file__).parent / "demo" / "sample"
DAY = date(2025, 6, 2)
NEXT_DAY = DAY + timedelta(days=1)

ROOM = """
[room]
name = "Test Club"
timezone = "America/Los_Angeles"
shifts = { day = "06:00", swing = "14:00", grave = "22:00" }

[accounts]
fee_revenue = "40-100"

[jackpots.royal]

[rules.pure]
game = "pure-21.5"
action_button = "none"
fees = { player = "1", bank = "2" }

[rules.texas]
game = "texas-21"
progressive = "royal"

[[tables]]
id = "P1"
rules = "pure"
from = 2025-01-01

[[tables]]
id = "X1"
rules = "texas"
from = 2025-01-01

[[tables]]
id = "X2"
rules = "texas"
from = 2025-01-01
"""

WIN = "bank 1 100, bet 2 50, fee 1 2, fee 2 1, deal 2=TT bank=T8, pay 2 50"
MISS = "bet 1 10, bet 1 1 progressive, deal 1=T9 bank=K9, flop=2457"
ROYAL = "bet 1 10, bet 1 1 progressive, deal 1=AsKs bank=QsTd, flop=JsTs2d3c"


def set_up(text=ROOM):
    return apply_room(parse_room_file(text), by="administrator")


def round_(script, table="P1", number=1, minute=None, day=DAY, **fields):
    """By default, round N begins N minutes into the day shift."""
    start = datetime(day.year, day.month, day.day, 6)  # noqa: DTZ001 - The room's local time.
    at = start + timedelta(minutes=number if minute is None else minute)
    return written(script, **{"table": table, "round": str(number), "at": at.isoformat(), **fields})


def prepared(round_, source="file"):
    return prepare(parse_round(json.dumps(round_).encode()), schedule(), source)


def record(*rounds, source="file"):
    outcomes = record_rounds([prepared(round_, source) for round_ in rounds], by="importer")
    tally.catch_up()
    return outcomes


def count(cents, table="P1", box="collection", *, day=DAY, shift="day", reason="", **fields):
    people = {"counted_by": "counter", "verified_by": "verifier"}
    counted = BoxCount(
        day=day, shift=shift, table=table, box=box, amount_cents=cents, **people | fields
    )
    (outcome,) = record_counts([counted], by="accountant", reason=reason)
    tally.run()
    return outcome


def rows(name, day=None, **query):
    """A report's rows as JSON gives them."""
    tally.catch_up()
    span = {"first": day, "last": day} if day else {}
    (report,) = reports.build(name, reports.Query(**span | query))
    return [json_row(report, row) for row in report.rows]


def columns(name, *keys, **query):
    return [tuple(row[key] for key in keys) for row in rows(name, **query)]


def balances():
    """The accounts that are not at zero."""
    listed = columns("trial-balance", "account", "balance")
    return {account: balance for account, balance in listed if balance != "0.00"}


def write_lines(path, rounds):
    path.write_text("".join(json.dumps(round_) + "\n" for round_ in rounds), encoding="utf-8")
    return path


def json_lines(done):
    assert "Traceback" not in done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]
