"""`verify --new` of one day on top of many rounds, beside the same day on empty books."""

import json
import time
from pathlib import Path

from benchmarks import workload
from benchmarks.rig import Books, books, show

ROUNDS = 1_000_200
A_DAY = workload.TABLES * workload.ROUNDS_A_DAY


def main(folder: Path, rounds: int) -> None:
    history = workload.histories(folder, rounds)
    day = workload.histories(folder, min(A_DAY, rounds // 2), start=len(history))
    before, new = workload.count_rounds(history), workload.count_rounds(day)
    with books(folder) as empty, books(folder) as full:
        full.run("import", *history)
        show(f"verify of {before:,} rounds", f"{full.run('verify').seconds:.1f} s")
        empty.run("verify")
        for room in (empty, full):
            room.run("import", *day)
        alone, on_top = _night(empty), _night(full)
    show(f"verify --new of {new:,} rounds on empty books", f"{alone:.1f} s")
    show(f"the same on top of {before:,}", f"{on_top:.1f} s: {on_top / alone:.2f} times")


def _night(room: Books) -> float:
    started = time.perf_counter()
    verdict = json.loads(room.output("verify", "--new", "--json"))
    if not verdict["since"]:
        raise RuntimeError("verify --new checked everything, so its time says nothing")
    return time.perf_counter() - started
