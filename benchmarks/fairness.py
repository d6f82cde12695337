"""How often the fairness report flags honest tables, and a shoe short of tens."""

import argparse
import os
import sys
import tempfile
from datetime import date
from importlib.resources import files

from cardroom.installation.startup import load_django
from ledger.room.definition import Room, parse_room_file
from ledger.settlement.settle import settle_alone
from ledger.simulation import Simulation

DAY = date(2026, 12, 1)
SHORT_TABLE = "P1"


def flags(room: Room, seed: int, rounds: int, tens_missing: int) -> set[tuple[str, str]]:
    from ledger.reports.fairness_statistics import Observations

    simulation = Simulation(room, seed=seed, tens_missing={SHORT_TABLE: tens_missing})
    rules, seen = simulation.open_tables(DAY), Observations()
    for dealt in simulation.day(DAY, rounds):
        seen.add(settle_alone(dealt.round, rules[dealt.round.table]))
    return {(found.table, found.what) for found in seen.compare() if found.flagged}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=100, help="honest days; a fifth as many short")
    parser.add_argument("--rounds", type=int, default=1200, help="at each table on each day")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:  # The reports need Django, but no database.
        os.environ["CARDROOM_HOME"] = home
        load_django()
    room = parse_room_file(files("cardroom").joinpath("demo/sample/room.toml").read_text())
    flagged = sum(bool(flags(room, seed, args.rounds, 0)) for seed in range(args.days))
    sys.stdout.write(f"Honest: {flagged} of {args.days} reports flag anything\n")
    for missing in (4, 8, 12):
        seeds = range(args.days // 5)
        caught = sum(
            (SHORT_TABLE, "Ten-values") in flags(room, seed, args.rounds, missing) for seed in seeds
        )
        sys.stdout.write(f"{missing} ten-values short: {caught} of {len(seeds)} reports flag it\n")


if __name__ == "__main__":
    main()
