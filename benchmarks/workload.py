"""The yardstick: a room of 300 tables at 50 rounds an hour, dealt by the simulator."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from importlib.resources import files
from itertools import cycle, islice
from pathlib import Path

TABLES = 300
ROUNDS_A_DAY = 50 * 24
FIRST_DAY = date(2026, 1, 5)
ERROR_RATE = 0.002


def room_file(folder: Path) -> Path:
    """The sample room's four games, in the sample's mix, at 300 tables."""
    sample = files("cardroom").joinpath("demo/sample/room.toml").read_text(encoding="utf-8")
    games = islice(cycle(("pure", "no-bust", "thirty-one", "texas", "texas")), TABLES)
    tables = "".join(
        f'[[tables]]\nid = "T{number:03}"\nrules = "{game}"\nfrom = 2026-01-01\n\n'
        for number, game in enumerate(games, 1)
    )
    path = folder / "room.toml"
    path.write_text(sample[: sample.index("[[tables]]")] + tables, encoding="utf-8")
    return path


def histories(folder: Path, rounds: int, *, start: int = 0) -> list[Path]:
    """About `rounds` rounds, a file for each gaming day from `start` on. Dealt once, then kept."""
    whole_days, rest = divmod(max(1, rounds // TABLES), ROUNDS_A_DAY)
    sizes = [ROUNDS_A_DAY] * whole_days + [rest] * bool(rest)
    room = room_file(folder)

    def deal(number: int, size: int) -> Path:
        day = FIRST_DAY + timedelta(days=number)
        path = folder / f"{day}-{size}.jsonl"
        if not path.exists():
            draft = path.with_suffix(".draft")
            options = f"--day={day}", f"--rounds={size}", f"--errors={ERROR_RATE}", f"--out={draft}"
            command = [sys.executable, "-m", "cardroom", "simulate", str(room), *options]
            subprocess.run(command, check=True, capture_output=True)
            draft.rename(path)
        return path

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(deal, range(start, start + len(sizes)), sizes))


def count_rounds(paths: list[Path]) -> int:
    total = 0
    for path in paths:
        with path.open("rb") as lines:
            total += sum(1 for _ in lines)
    return total
