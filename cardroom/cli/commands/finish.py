"""Finish or void a round that its table left open, once it has been flagged."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=terminal.name)
    parser.add_argument("round", type=terminal.name)
    parser.add_argument(
        "--void", type=terminal.words, default="", metavar="REASON", help="return every wager"
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger import live

    live.sweep()  # With no worker running, nothing else would have flagged it.
    answer = live.finish_overdue(
        table=args.table, number=args.round, by=args.by, void_reason=args.void
    )
    settlement = answer.standing.settlement
    status = settlement.status if settlement else ""
    where = (
        "It is in the books."
        if answer.request is None
        else f"Its day is closed, so it waits for approval as request {answer.request}."
    )
    result = {"table": answer.table, "round": answer.round, "status": status}
    text = f"{answer.table} round {answer.round} is {status}. {where}"
    terminal.say(args, text, {**result, "request": answer.request})
    return DONE
