"""Deal invented gaming days for a room file, for training, demos and benchmarks."""

import csv
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from datetime import date, timedelta
from pathlib import Path
from typing import BinaryIO, TextIO

from cardroom.cli.status import DONE
from cardroom.cli.terminal import option
from cardroom.files.room import read_room
from games import values
from games.errors import Refusal, quoted
from games.money import decimal_dollars
from games.parsing import canonical
from ledger.room.definition import parse_day
from ledger.simulation import MAX_ROUNDS_A_DAY, Simulation

MAX_DAYS = 3660


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("room", metavar="ROOM.toml", help="the room file")
    add("--day", required=True, type=option(parse_day), help="the first gaming day: 2026-12-01")
    add("--days", metavar="N", type=option(values.whole(1, MAX_DAYS)), default=1, help="default 1")
    add(
        "--rounds",
        metavar="N",
        type=option(values.whole(1, MAX_ROUNDS_A_DAY)),
        default=500,
        help="at each table on each day; default 500",
    )
    add("--seed", metavar="S", type=int, default=1, help="the same seed deals the same rounds")
    add("--errors", metavar="RATE", type=_rate, default=0, help="share of rounds with an error")
    add("--out", metavar="FILE", default="-", help="the hand history; default standard output")
    add("--counts", metavar="FILE", help="also write the count sheet that matches, as CSV")
    add(
        "--meter",
        metavar="JACKPOT=AMOUNT",
        type=_pair(values.amount()),
        action="append",
        default=[],
        help="start a jackpot here, to carry on from books that already hold play",
    )
    add(
        "--short-tens",
        metavar="TABLE=N",
        type=_pair(values.whole(1, 128)),
        action="append",
        default=[],
        help="hold N ten-value cards out of that table's shoes",
    )


def run(args: Namespace) -> int:
    room = read_room(args.room)
    meters, tens_missing = dict(args.meter), dict(args.short_tens)
    _check_names(meters, room.jackpots, "jackpot", "--meter")
    _check_names(tens_missing, room.tables, "table", "--short-tens")
    _check_files(args)
    simulation = Simulation(
        room, seed=args.seed, error_rate=args.errors, tens_missing=tens_missing, meters=meters
    )
    days = [args.day + timedelta(days=number) for number in range(args.days)]
    values.under("--days", parse_day, days[-1])
    if not simulation.open_tables(days[-1]):
        message = f"no table has rules by {days[-1]}; add one under [[tables]] or pick a later day"
        raise Refusal("no_rules", f"{args.room}: {message}")
    with ExitStack() as files:
        sheet = args.counts and files.enter_context(
            Path(args.counts).open("w", encoding="utf-8", newline="")
        )
        out = (
            sys.stdout.buffer if args.out == "-" else files.enter_context(Path(args.out).open("wb"))
        )
        planted = _write_rounds(simulation, days, args.rounds, out)
        if sheet:
            _write_counts(simulation, sheet)
    print(_summary(planted), file=sys.stderr)
    return DONE


def _write_rounds(
    simulation: Simulation, days: list[date], rounds: int, out: BinaryIO
) -> Counter[str | None]:
    planted: Counter[str | None] = Counter()
    for day in days:
        for dealt in simulation.day(day, rounds):
            out.write(canonical(dealt.round) + b"\n")
            planted[dealt.planted] += 1
    return planted


def _write_counts(simulation: Simulation, out: TextIO) -> None:
    sheet = csv.writer(out, lineterminator="\n")
    sheet.writerow(["day", "shift", "table", "box", "amount", "counted_by", "verified_by"])
    for box, cents in simulation.boxes.items():
        sheet.writerow([*box, decimal_dollars(cents), "counter", "verifier"])


def _summary(planted: Counter[str | None]) -> str:
    errors = ", ".join(f"{count:,} {code}" for code, count in planted.most_common() if code)
    return f"Rounds dealt: {planted.total():,}. Errors planted: {errors or 'none'}."


def _check_names(given: Collection[str], known: Collection[str], what: str, option: str) -> None:
    for name in given:
        if name not in known:
            message = f"the room file has no {what} {quoted(name)}"
            raise Refusal("bad_value", message, field=option)


def _check_files(args: Namespace) -> None:
    if args.counts == "-":
        raise Refusal("bad_value", "name a file for the count sheet", field="--counts")
    paths = [
        Path(name).resolve() for name in (args.room, args.out, args.counts or "-") if name != "-"
    ]
    if len(set(paths)) < len(paths):
        raise Refusal("bad_value", "the room file, --out and --counts must be different files")


def _pair(read: Callable[[object], int]) -> Callable[[str], tuple[str, int]]:
    def read_pair(text: str) -> tuple[str, int]:
        name, _, value = text.rpartition("=")
        if not name:
            raise ArgumentTypeError(f"{quoted(text)} needs a name, then =, then a number")
        return name, option(read)(value)

    return read_pair


def _rate(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (rate := float(text)) <= 1:
            return rate
    raise ArgumentTypeError(f"{quoted(text)} cannot be used; write a share from 0 to 1, as 0.02")
