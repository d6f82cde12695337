"""Write down why a drop box was over or short."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books
from games.money import decimal_dollars, dollars
from ledger.accounts import BOXES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", type=terminal.words, help="the explanation")
    parser.add_argument("--day", type=terminal.day, required=True)
    parser.add_argument("--table", type=terminal.name, required=True)
    parser.add_argument("--shift", type=terminal.name, required=True)
    parser.add_argument("--box", choices=BOXES, default="collection")
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger.drop.counts import explain

    place = {"table": args.table, "shift": args.shift, "box": args.box}
    cents = explain(day=args.day, text=args.text, by=args.by, **place).variance_cents
    terminal.say(
        args, f"Explained a variance of {dollars(cents)}.", {"variance": decimal_dollars(cents)}
    )
    return DONE
