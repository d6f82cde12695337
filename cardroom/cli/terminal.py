"""What the commands share: common arguments, and ways of speaking."""

import argparse
import getpass
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from typing import TypeVar

from games import values
from games.errors import Refusal, printable
from games.money import parse_cents
from ledger.room.definition import parse_day

T = TypeVar("T")


def _argument(read: Callable[[object], T]) -> Callable[[str], T]:
    def parse(text: str) -> T:
        try:
            return read(text)
        except Refusal as refusal:
            raise argparse.ArgumentTypeError(refusal.message) from None

    return parse


day: Callable[[str], date] = _argument(parse_day)
moment: Callable[[str], datetime] = _argument(values.moment)
name: Callable[[str], str] = _argument(values.name)
words: Callable[[str], str] = _argument(values.text)
cents: Callable[[str], int] = _argument(parse_cents)
number: Callable[[str], int] = _argument(values.whole(0, 999_999_999))


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def add_by(parser: argparse.ArgumentParser) -> None:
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
    except (KeyError, OSError, Refusal):
        return "unknown"


def say(args: argparse.Namespace, text: str, result: Mapping[str, object]) -> None:
    """The outcome of a command, as words or as JSON."""
    sys.stdout.write((json.dumps(result) if args.json else printable(text)) + "\n")


def complain(text: str) -> None:
    sys.stderr.write(printable(text) + "\n")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function of label, done and total. It draws only on a terminal."""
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
