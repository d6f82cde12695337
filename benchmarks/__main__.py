"""Run one benchmark. Every server that it starts is its own, on this machine."""

import argparse
import tempfile
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

BENCHMARKS = ("award", "bulk", "large", "live", "storage")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("name", choices=BENCHMARKS)
    parser.add_argument("--rounds", type=int, help="default: the benchmark's own")
    parser.add_argument("--folder", type=Path, help="keep the dealt rounds here between runs")
    args = parser.parse_args()
    benchmark = import_module(f"benchmarks.{args.name}")
    with ExitStack() as scratch:
        folder = args.folder or Path(scratch.enter_context(tempfile.TemporaryDirectory()))
        folder.mkdir(parents=True, exist_ok=True)
        benchmark.main(folder.resolve(), args.rounds or benchmark.ROUNDS)


if __name__ == "__main__":
    main()
