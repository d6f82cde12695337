"""Post a jackpot, pay an award from it, adjust it, or keep its reserve and bank account."""

import argparse
from typing import TYPE_CHECKING, Any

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
    award = actions.add_parser("award", help="ask to pay a win that no recorded round shows")
    transfer = actions.add_parser("transfer", help="move money from the reserve to the meter")
    reconcile = actions.add_parser("reconcile", help="set a bank statement against the books")
    for action in (post, adjust, deposit, award, transfer, reconcile):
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
    for action in (deposit, transfer):
        action.add_argument("--day", type=terminal.day, help="default: today")
    transfer.add_argument("--amount", type=terminal.cents, required=True)
    award.add_argument("--day", type=terminal.day, required=True, help="when it was won")
    award.add_argument(
        "--pay",
        type=_share,
        action="extend",
        nargs="+",
        required=True,
        metavar="PLAYER=AMOUNT",
        help="repeat it for each player",
    )
    award.add_argument("--reason", type=terminal.words, required=True, help="what was won, and how")
    award.add_argument("--from-reserve", action="store_true", help="and not from the meter")
    award.add_argument("--table", type=terminal.name, help="where it was won")
    award.add_argument(
        "--shift", type=terminal.name, help="pays a progressive as it stood after this"
    )
    reconcile.add_argument("--day", type=terminal.day, required=True, help="the statement's last")
    reconcile.add_argument("--balance", type=terminal.cents, required=True, help="the statement's")
    for flag, what in (("--in-transit", "deposits"), ("--outstanding", "payments")):
        reconcile.add_argument(flag, type=terminal.cents, default=0, help=f"{what} not yet on it")
    reconcile.add_argument("--note", type=terminal.words, default="")


def _share(text: str) -> tuple[str, int]:
    player, equals, amount = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write the player and the amount, as A7=1250.00")
    return terminal.name(player), terminal.cents(amount)


def run(args: argparse.Namespace) -> int:
    open_books()
    actions = {"award": _award, "transfer": _transfer, "reconcile": _reconcile}
    return actions.get(args.action, _at_the_desk)(args)


def _award(args: argparse.Namespace) -> int:
    from ledger.jackpots.prizes import ask_award

    given = ("name", "day", "reason", "by", "from_reserve")
    place: dict[str, Any] = {"table": args.table or "", "shift": args.shift or ""}
    request = ask_award(shares=args.pay, **place, **{name: getattr(args, name) for name in given})
    announce(args, request, name=args.name)
    return DONE


def _transfer(args: argparse.Namespace) -> int:
    from ledger.jackpots.prizes import transfer

    day = transfer(name=args.name, cents=args.amount, day=args.day, by=args.by)
    text = f"Moved {dollars(args.amount)} from the {args.name} reserve to its meter on {day}."
    result = {"name": args.name, "day": str(day), "amount": decimal_dollars(args.amount)}
    terminal.say(args, text, result)
    return DONE


def _reconcile(args: argparse.Namespace) -> int:
    from ledger.jackpots import statements

    amounts = {f"{n}_cents": getattr(args, n) for n in ("balance", "in_transit", "outstanding")}
    found = statements.reconcile(
        statements.record_statement(
            name=args.name, day=args.day, note=args.note, by=args.by, **amounts
        )
    )
    cents = {"adjusted": found.adjusted, "books": found.in_books, "difference": found.difference}
    result = {key: decimal_dollars(value) for key, value in cents.items()}
    terminal.say(args, f"{found}.", {"name": args.name, "day": str(args.day), **result})
    return DONE


def _at_the_desk(args: argparse.Namespace) -> int:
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
