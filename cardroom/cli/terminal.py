"""What the commands share: common arguments, and printing results, errors and progress."""

import argparse
import getpass
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from games import values
from games.errors import Refusal, printable
from games.money import parse_cents
from ledger.room.definition import parse_day

T = TypeVar("T")


def option(read: Callable[[object], T]) -> Callable[[str], T]:
    """Turn a reader of values into an argparse `type`, so that a bad value is wrong usage."""

    def parse(text: str) -> T:
        try:
            return read(text)
        except Refusal as refusal:
            raise argparse.ArgumentTypeError(refusal.message) from None

    return parse


day = option(parse_day)
moment = option(values.moment)
name = option(values.name)
words = option(values.text)
cents = option(parse_cents)
number = option(values.whole(0, 999_999_999))
position = option(values.whole(0, 2**63 - 1))


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def add_by_and_json(parser: argparse.ArgumentParser) -> None:
    add_json(parser)
    parser.add_argument(
        "--by",
        type=name,
        default=login(),
        metavar="NAME",
        help="who is doing this, for the audit trail (default: your login)",
    )


def login() -> str:
    try:
        return values.name(getpass.getuser())
    except (ImportError, KeyError, OSError, Refusal):
        return "unknown"


def say(args: argparse.Namespace, text: str, result: Mapping[str, object]) -> None:
    """Print a command's outcome: `text`, or `result` under --json."""
    sys.stdout.write((json.dumps(result) if args.json else printable(text)) + "\n")


def complain(text: str) -> None:
    sys.stderr.write(printable(text) + "\n")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yield `show(label, done, total)`, which draws a bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda label, done, total: None
        return
    from rich.console import Console  # noqa: PLC0415 - Slow to import.
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn  # noqa: PLC0415

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as progress:
        task = progress.add_task("", total=None)
        yield lambda label, done, total: progress.update(
            task, description=printable(label), completed=done, total=total or None
        )
