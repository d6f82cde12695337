"""Ask for a correction to a recorded round or count. A second person must approve it."""

import argparse
from typing import TYPE_CHECKING

from cardroom.cli import terminal
from cardroom.cli.commands.requests import announce
from cardroom.cli.status import DONE
from cardroom.files.history import HistoryFile
from cardroom.installation.startup import open_books
from games.errors import Refusal
from games.parsing import parse_round

if TYPE_CHECKING:
    from ledger.models import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True)
    void = kinds.add_parser("void", help="return every wager of the round")
    misread = kinds.add_parser("misread", help="put the right card in one event")
    make_good = kinds.add_parser("make-good", help="record money handed to a player, or recovered")
    amend = kinds.add_parser("amend", help="replace rounds with those in a hand history")
    resettle = kinds.add_parser("resettle", help="settle it again, under today's edition")
    retime = kinds.add_parser("retime", help="give it its right time, gaming day and shift")
    for about_one in (void, misread, make_good, resettle, retime):
        about_one.add_argument("table", type=terminal.name)
        about_one.add_argument("round", type=terminal.name)
    misread.add_argument("--event", type=terminal.number, required=True, help="counted from 1")
    misread.add_argument("--card", required=True, help="the card that really fell, as TH")
    make_good.add_argument("--player", type=terminal.name, required=True)
    make_good.add_argument(
        "--amount", type=terminal.cents, required=True, help="negative if the player repaid it"
    )
    make_good.add_argument(
        "--payer",
        choices=("house", "player-dealer", "jackpot"),
        default="",
        help="the house, unless --bank is given",
    )
    make_good.add_argument(
        "--bank", type=terminal.name, help="the owner who pays, if the round had several banks"
    )
    retime.add_argument(
        "--at", type=terminal.moment, required=True, help="when it began, as 2026-12-01T19:30"
    )
    make_good.add_argument("--finding", type=terminal.name, help="the finding that this closes")
    amend.add_argument("file", metavar="FILE")
    withdraw = kinds.add_parser("withdraw-count", help="take back a count, as of a wrong day")
    withdraw.add_argument("--day", type=terminal.day, required=True)
    for option in ("--table", "--shift"):
        withdraw.add_argument(option, type=terminal.name, required=True)
    withdraw.add_argument("--box", type=terminal.name, default="collection")
    for kind in (void, misread, make_good, resettle, retime, amend, withdraw):
        kind.add_argument("--reason", type=terminal.words, required=True)
        terminal.add_by_and_json(kind)


def run(args: argparse.Namespace) -> int:
    open_books()
    from audit import log

    with log.writing():
        requests = _amend(args) if args.kind == "amend" else [_ask(args)]
    for request in requests:
        announce(args, request)
    return DONE


def _ask(args: argparse.Namespace) -> "Request":
    from ledger.drop.withdrawals import ask_withdrawal
    from ledger.rounds import corrections
    from ledger.rounds.stored import find_round

    why = {"reason": args.reason, "by": args.by}
    if args.kind == "withdraw-count":
        return ask_withdrawal(day=args.day, table=args.table, shift=args.shift, box=args.box, **why)
    row = find_round(args.table, args.round)
    if args.kind == "void":
        return corrections.ask_void(row, **why)
    if args.kind == "retime":
        return corrections.ask_retime(row, at=args.at, **why)
    if args.kind == "resettle":
        return corrections.ask_resettle(row, **why)
    if args.kind == "misread":
        return corrections.ask_misread(row, event=args.event - 1, card=args.card, **why)
    return corrections.ask_make_good(
        row,
        player=args.player,
        cents=args.amount,
        payer=args.payer,
        bank=args.bank or "",
        finding=args.finding or "",
        **why,
    )


def _amend(args: argparse.Namespace) -> list["Request"]:
    from ledger.rounds.corrections import ask_amend

    requests = []
    with HistoryFile(args.file) as history:
        for item in history:
            try:
                if item.problem:
                    raise item.problem
                requests.append(ask_amend(parse_round(item.raw), reason=args.reason, by=args.by))
            except Refusal as refusal:
                raise Refusal(refusal.code, history.where(item, refusal)) from None
    return requests
