"""Seeded gaming days: a file for the importer, sheets for the clerk, deliveries for live tables."""

import json
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

from games.parsing import canonical
from ledger.room.definition import parse_room_file
from ledger.simulation import Simulation
from tests.notation import written

FIRST_DAY = date(2025, 6, 2)
ERROR_RATE = 0.05
ROYAL = "bet 1 10, bet 1 1 progressive, deal 1=AsKs bank=QsTd, flop=JsTs2d3c"

# A live royal wins what has arrived so far, so only a meter with one table has one right answer.
FILED = {"P1": "pure", "X1": "linked", "X2": "linked"}
LIVE = {"P2": "pure", "N1": "no-bust", "X3": "alone"}

_RULES = """
[room]
name = "Stormy Club"
timezone = "America/Los_Angeles"
shifts = { day = "06:00", night = "18:00" }

[jackpots]
linked = {}
alone = {}

[rules]
pure = { game = "pure-21.5", red_flex = "RFB-02", fees = { player = "0.50", bank = "2" } }
no-bust = { game = "no-bust", fees = { bank = "2" } }
linked = { game = "texas-21", texas21 = "A", progressive = "linked" }
alone = { game = "texas-21", texas21 = "A", progressive = "alone" }
"""
_COUNTED = f"""
[jackpots.bad-beat]
funded_by = "drop"
admin_fee = "0.10"
reserve = "0.35"
opened = {FIRST_DAY}
opening = "1000"

[[tables]]
id = "PK1"
from = {FIRST_DAY}
drop = "counted"
game = "Hold'em"
boxes = ["collection", "jackpot"]
jackpot = "bad-beat"

[[tables]]
id = "T1"
from = {FIRST_DAY}
drop = "counted"
game = "Roulette"
boxes = ["cash"]
"""
_COUNTED_BOXES = ("PK1,collection", "PK1,jackpot", "T1,cash")


class Day(NamedTuple):
    day: date
    file: Path
    file_rounds: int
    deliveries: dict[str, list[dict]]
    """By table, in the order of sending."""


def whole_room_file():
    return _room_file(FILED | LIVE) + _COUNTED


def _room_file(tables):
    entry = '[[tables]]\nid = "{}"\nrules = "{}"\nfrom = 2025-01-01\n'
    return _RULES + "".join(entry.format(*table) for table in tables.items())


def deal(seed, folder, *, file_rounds, live_rounds):
    """Yield a day for each of `file_rounds`, its file's size. `live_rounds` is for each table."""
    rng = Random(seed)
    filed, live = (
        Simulation(parse_room_file(_room_file(tables)), seed=seed, error_rate=ERROR_RATE)
        for tables in (FILED, LIVE)
    )
    for number, size in enumerate(file_rounds):
        day = FIRST_DAY + timedelta(days=number)
        _write_sheets(folder, day, rng)
        # This royal comes first in the file, and nearly all that it wins comes after it.
        lines = [_royal("X1", day, "23:30"), *_rounds(filed, day, size // len(FILED))]
        lines.insert(rng.randint(1, len(lines)), _royal("X2", day, "12:30"))
        file = folder / f"{day}.jsonl"
        file.write_text("".join(json.dumps(line) + "\n" for line in lines))
        deliveries = {table: [] for table in LIVE}
        rounds = [*_rounds(live, day, live_rounds), _royal("X3", day, "12:30")]
        for round_ in sorted(rounds, key=lambda round_: round_["at"]):
            deliveries[round_["table"]] += _in_pieces(round_, rng)
        yield Day(day, file, len(lines), deliveries)


def _write_sheets(folder, day, rng):
    def amount():
        return f"{rng.randint(100, 900)}.{rng.randrange(100):02}"

    counts = [
        f"{day},{shift},{box},{amount()},E104,E221\n"
        for shift in ("day", "night")
        for box in _COUNTED_BOXES
    ]
    slips = [
        f"{day},day,T1,{kind},{kind}-{day},{amount()}\n" for kind in ("opener", "fill", "closer")
    ]
    for name, heading, rows in (
        ("counts", "day,shift,table,box,amount,counted_by,verified_by\n", counts),
        ("slips", "day,shift,table,kind,number,amount\n", slips),
    ):
        (folder / f"{day}-{name}.csv").write_text("".join([heading, *rows]))


def _rounds(simulation, day, each):
    return [json.loads(canonical(dealt.round)) for dealt in simulation.day(day, each)]


def _royal(table, day, time):
    return written(ROYAL, table=table, round=f"royal-{day}", at=f"{day}T{time}:00")


def _in_pieces(round_, rng):
    events = round_["events"]
    cuts = [0, *sorted(rng.sample(range(1, len(events)), rng.randint(0, 4))), len(events)]
    return [
        round_ | {"first": first, "events": events[first:end], "finished": end == len(events)}
        for first, end in pairwise(cuts)
    ]
