"""Write a signed bundle for a regulator: of gaming days, one round or the whole log."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cardroom.cli import terminal
from cardroom.cli.status import DONE, WRONG_USAGE
from cardroom.evidence.trust import read_checkpoint
from cardroom.installation.startup import open_books
from games.errors import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--day", type=terminal.day)
    subject.add_argument("--from", dest="first", type=terminal.day, metavar="DAY", help="with --to")
    subject.add_argument("--all", action="store_true", help="the whole log, which has no secrets")
    subject.add_argument("--table", type=terminal.name, help="with --round, for a receipt")
    parser.add_argument("--to", dest="last", type=terminal.day, metavar="DAY")
    parser.add_argument("--round", type=terminal.name)
    parser.add_argument("--out", type=Path, required=True, metavar="BUNDLE", help="a zip file")
    parser.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="also prove that the log continues this checkpoint, which the regulator kept",
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    if (args.table is None) != (args.round is None):
        terminal.complain("cardroom evidence: a receipt needs both --table and --round")
        return WRONG_USAGE
    if (args.first is None) != (args.last is None) or (args.first and args.first > args.last):
        terminal.complain("cardroom evidence: a range needs both --from and --to, in order")
        return WRONG_USAGE
    since = read_checkpoint(args.checkpoint)[1].size if args.checkpoint else 0
    open_books()
    from audit import keys
    from cardroom.evidence import writing
    from ledger.rounds.stored import find_round

    with _whole_or_not_at_all(args.out) as out:
        if args.day:
            what = f"the evidence of gaming day {args.day}"
            head = writing.write_day(args.day, out, by=args.by, since=since)
        elif args.first:
            what = f"the evidence of gaming days {args.first} to {args.last}"
            head = writing.write_day(args.first, out, by=args.by, since=since, last=args.last)
        elif args.all:
            what = "the whole log"
            head = writing.write_log(out, by=args.by, since=since)
        else:
            row = find_round(args.table, args.round)
            what = f"the receipt of {row}"
            head = writing.write_receipt(row, out, by=args.by, since=since)
    key = keys.verifier_key()
    text = (
        f"Wrote {what} to {args.out}. To check it anywhere:\n"
        f"  cardroom verify {args.out} --key {key}"
    )
    terminal.say(args, text, {"out": str(args.out), "size": head.size, "key": key})
    return DONE


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not path.is_file():
        raise Refusal("bad_value", f"{path} is not a file; name a zip to write", field="--out")
    try:
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".evidence-")
    except OSError as error:
        raise Refusal("bad_value", f"cannot write {path}: {error.strerror}") from None
    try:
        with os.fdopen(descriptor, "wb") as out:
            yield out
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
