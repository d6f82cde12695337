"""Post a jackpot for the day, ask to adjust it, or record a deposit to its bank account."""

import argparse
from typing import TYPE_CHECKING

from cardroom.cli import terminal
from cardroom.cli.commands.requests import announce
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books
from games.money import decimal_dollars, dollars

if TYPE_CHECKING:
    from ledger.models import Deposit, Request, Sign


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    post = actions.add_parser("post", help="record the amount shown at the tables")
    adjust = actions.add_parser("adjust", help="ask to change the meter")
    deposit = actions.add_parser("deposit", help="record money paid into the jackpot's account")
    for action in (post, adjust, deposit):
        action.add_argument("name", type=terminal.name, metavar="JACKPOT")
        terminal.add_by_and_json(action)
    post.add_argument("--amount", type=terminal.cents, help="default: the meter")
    post.add_argument("--day", type=terminal.day, help="default: the gaming day of --at")
    post.add_argument("--at", type=terminal.moment, help="when the sign went up; default: now")
    post.add_argument("--note", type=terminal.words, default="", help="why it is not the meter")
    adjust.add_argument("--amount", type=terminal.cents, required=True, help="negative lowers it")
    adjust.add_argument(
        "--cause", required=True, help="malfunction, above-cap, undisplayed-funds or seed-recovery"
    )
    adjust.add_argument("--reason", type=terminal.words, required=True)
    deposit.add_argument(
        "--amount", type=terminal.cents, required=True, help="negative for a withdrawal"
    )
    deposit.add_argument("--reference", type=terminal.name, required=True, help="the bank's")
    deposit.add_argument("--day", type=terminal.day, help="default: today")


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger.jackpots import desk

    common = {"name": args.name, "cents": args.amount, "by": args.by}
    if args.action == "adjust":
        request = desk.ask_adjustment(cause=args.cause, reason=args.reason, **common)
        announce(args, request)
        return DONE
    if args.action == "post":
        made = desk.post(day=args.day, at=args.at, note=args.note, **common)
        return _say(args, made, "Posted")
    deposited = desk.deposit(day=args.day, reference=args.reference, **common)
    done = "Nothing was added: the books already have" if deposited.is_repeat else "Recorded"
    what = "a deposit of" if args.amount > 0 else "a withdrawal of"
    return _say(args, deposited.made, f"{done} {what}", duplicate=deposited.is_repeat)


def _say(
    args: argparse.Namespace, made: "Sign | Deposit | Request", done: str, **more: bool
) -> int:
    from ledger.models import Request

    if isinstance(made, Request):
        announce(args, made, name=args.name)
        return DONE
    day, cents = made.day, made.amount_cents
    result = {"name": args.name, "day": str(day), "amount": decimal_dollars(cents), **more}
    terminal.say(
        args, f"{done} {dollars(abs(cents))} for the {args.name} jackpot on {day}.", result
    )
    return DONE
