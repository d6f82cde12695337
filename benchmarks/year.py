"""A year of 100 counted tables, and how long its dashboard and revenue reports take.

Every count goes in through `cardroom count`, which takes a while. With --folder the books are
kept, so a second run goes on from where the first stopped.
"""

import argparse
import tempfile
from contextlib import ExitStack
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

from benchmarks.rig import Books, show

FIRST_DAY = date(2025, 1, 1)
GAMES = {"Hold'em": 20, "Baccarat": 30, "Pai Gow": 20, "Blackjack": 20, "Three Card Poker": 10}
"""The number of tables of each. The poker tables have a jackpot box too."""

_ROOM = f"""
[room]
name = "Large Card Club"
timezone = "America/Los_Angeles"
shifts = {{ day = "06:00", swing = "14:00", grave = "22:00" }}

[jackpots.bad-beat]
funded_by = "drop"
admin_fee = "0.10"
reserve = "0.35"
opened = {FIRST_DAY}
"""
_POKER = 'boxes = ["collection", "jackpot"]\njackpot = "bad-beat"\n'


def room_file(folder: Path) -> Path:
    games = [game for game, tables in GAMES.items() for _ in range(tables)]
    tables = (
        f'[[tables]]\nid = "T{number:03}"\ndrop = "counted"\ngame = "{game}"\n'
        + (_POKER if game == "Hold'em" else "")
        for number, game in enumerate(games, 1)
    )
    path = folder / "room.toml"
    path.write_text(_ROOM + "".join(tables), encoding="utf-8")
    return path


def fill(room: Books, folder: Path, days: int) -> None:
    """Record the simulated counts, a month to a sheet."""
    year, month, tables = folder / "counts.csv", folder / "month.csv", room_file(folder)
    room.run("setup", tables)
    room.run("simulate", tables, "--day", FIRST_DAY, "--days", days, "--counts", year)
    header, *lines = year.read_text(encoding="utf-8").splitlines(keepends=True)
    with room.connect() as connection:
        (last,) = next(connection.execute("SELECT max(day) FROM ledger_count"))
    new = sorted(line for line in lines if line[:10] > str(last or ""))
    for name, of_month in groupby(new, lambda line: line[:7]):
        rows = list(of_month)
        month.write_text(header + "".join(rows), encoding="utf-8")
        seconds = room.run("count", month).seconds
        show(f"count of {len(rows):,} boxes in {name}", f"{len(rows) / seconds:.0f} boxes/s")
    show("boxes in the books", f"{len(lines):,}")


def time_pages(room: Books, last: date) -> None:
    year = {"day": last, "period": "year"}
    box = {"day": last, "table": "T001", "shift": "day", "box": "collection"}
    room.time_pages(
        {
            "dashboard": ("/admin/", {}),
            **{
                f"revenue of the year, by {by}": ("/admin/reports/revenue/", year | {"group": by})
                for by in ("table", "game", "shift", "day", "month")
            },
            "a day's drop": ("/admin/drop/", {"day": last}),
            "one box, beside its history": ("/admin/drop/box/", box),
            "a day's leads": ("/admin/drop/leads/", {"day": last}),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.year", description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--folder", type=Path, help="keep the books here between runs")
    args = parser.parse_args()
    with ExitStack() as scratch:
        folder = args.folder or Path(scratch.enter_context(tempfile.TemporaryDirectory()))
        folder.mkdir(parents=True, exist_ok=True)
        room = Books(folder.resolve() / "home")
        scratch.callback(room.server.stop)
        fill(room, folder.resolve(), args.days)
        room.open_here()
        time_pages(room, FIRST_DAY + timedelta(days=args.days - 1))


if __name__ == "__main__":
    main()
