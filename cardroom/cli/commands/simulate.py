"""Deal invented gaming days for a room file, for training, demos and benchmarks."""

import codecs
import csv
import filecmp
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from cardroom.cli.status import DONE
from cardroom.cli.terminal import complain, option
from cardroom.files.room import read_room
from games import values
from games.errors import Refusal, quoted
from games.money import decimal_dollars
from games.parsing import canonical
from ledger.room.definition import parse_day
from ledger.simulation import MAX_ROUNDS_A_DAY, Simulation
from ledger.simulation.counted import slips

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
    add(
        "--samples",
        metavar="N",
        type=option(values.whole(0, MAX_ROUNDS_A_DAY)),
        default=6,
        help="rounds each day at each counted table that has rules; default 6",
    )
    add("--seed", metavar="S", type=int, default=1, help="the same seed deals the same rounds")
    add("--errors", metavar="RATE", type=_rate, default=0, help="share of rounds with an error")
    add("--out", metavar="FILE", default="-", help="the hand history; default standard output")
    add("--counts", metavar="FILE", help="also write the count sheet that matches, as CSV")
    add("--slips", metavar="FILE", help="also write the slips of counted house-banked tables")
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
    if not any(room.assignment_on(table, days[-1]) for table in room.tables):
        message = f"no table has rules by {days[-1]}; add one under [[tables]] or pick a later day"
        raise Refusal("no_rules", f"{args.room}: {message}")
    with ExitStack() as files:
        counts, slip_sheet = (
            files.enter_context(_new_file(name)) if name else None
            for name in (args.counts, args.slips)
        )
        out = files.enter_context(_new_file(args.out))
        planted: Counter[str | None] = Counter()
        for day in days:
            for dealt in simulation.day(day, args.rounds, args.samples):
                out.write(canonical(dealt.round) + b"\n")
                planted[dealt.planted] += 1
        if counts:
            _write_sheet(counts, _count_rows(simulation, with_hours=room.lists_boxes))
        if slip_sheet:
            written = (slip for day in days for slip in slips(room, day, args.seed))
            rows = ([*slip[:-1], decimal_dollars(slip.cents)] for slip in written)
            _write_sheet(slip_sheet, [["day", "shift", "table", "kind", "number", "amount"], *rows])
    print(_summary(planted), file=sys.stderr)
    return DONE


@contextmanager
def _new_file(name: str) -> Iterator[BinaryIO]:
    """Open a file to write. If it replaces another, that one is kept under a numbered name."""
    path = Path(name)
    if name == "-":
        yield sys.stdout.buffer
    elif not path.is_file():
        with path.open("wb") as file:
            yield file
    else:
        with TemporaryDirectory(prefix=".unfinished-", dir=path.parent) as folder:
            draft = Path(folder, path.name)
            with draft.open("wb") as file:
                yield file
            if not filecmp.cmp(draft, path, shallow=False):
                numbered = (Path(f"{path}.~{number}~") for number in count(1))
                kept = path.rename(next(free for free in numbered if not free.exists()))
                draft.rename(path)
                complain(f"{path} already existed; what it held is now in {kept}.")


def _count_rows(simulation: Simulation, *, with_hours: bool) -> Iterator[Sequence[object]]:
    header = ["day", "shift", "table", "box", "amount", "counted_by", "verified_by", "hours"]
    width = len(header) if with_hours else len(header) - 1
    yield header[:width]
    for box in simulation.count_sheet():
        amount = "closed" if box.cents is None else decimal_dollars(box.cents)
        place = box.day, box.shift, box.table, box.box
        yield [*place, amount, "counter", "verifier", box.hours][:width]


def _write_sheet(out: BinaryIO, rows: Iterable[Sequence[object]]) -> None:
    csv.writer(codecs.getwriter("utf-8")(out), lineterminator="\n").writerows(rows)


def _summary(planted: Counter[str | None]) -> str:
    errors = ", ".join(f"{count:,} {code}" for code, count in planted.most_common() if code)
    return f"Rounds dealt: {planted.total():,}. Errors planted: {errors or 'none'}."


def _check_names(given: Collection[str], known: Collection[str], what: str, option: str) -> None:
    for name in given:
        if name not in known:
            message = f"the room file has no {what} {quoted(name)}"
            raise Refusal("bad_value", message, field=option)


def _check_files(args: Namespace) -> None:
    for option_name, name in (("--counts", args.counts), ("--slips", args.slips)):
        if name == "-":
            raise Refusal("bad_value", "name a file for the sheet", field=option_name)
    names = (args.room, args.out, args.counts, args.slips)
    paths = [Path(name).resolve() for name in names if name and name != "-"]
    if len(set(paths)) < len(paths):
        message = "the room file, --out, --counts and --slips must be different files"
        raise Refusal("bad_value", message)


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
