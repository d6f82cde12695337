"""Record that Form W-2G was issued for a win, with any tax withheld."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books
from games.money import decimal_dollars, dollars


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ref", type=terminal.name, metavar="REFERENCE", help="from `report w2g`")
    parser.add_argument("--withheld", type=terminal.cents, default=0, help="default: nothing")
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger.jackpots.tax_forms import mark_issued

    win = mark_issued(ref=args.ref, withheld_cents=args.withheld, by=args.by)
    text = f"The form for {dollars(win.won)} is issued, with {dollars(args.withheld)} withheld."
    amounts = {"won": decimal_dollars(win.won), "withheld": decimal_dollars(args.withheld)}
    terminal.say(args, text, {"ref": win.ref, "player": win.player, **amounts})
    return DONE
