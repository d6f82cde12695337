"""List what is still open on a gaming day, then freeze its figures."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books
from games.errors import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--day", type=terminal.day, required=True)
    parser.add_argument("--dry-run", action="store_true", help="only list what is open")
    parser.add_argument(
        "--reason",
        type=terminal.words,
        default="",
        help="close although boxes, variances or requests are open, and say why",
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger import closing
    from ledger.jackpots import revising

    revising.award_and_revise(wait=True)  # Wait for a running import, and not be refused.
    items = closing.open_items(args.day)
    lines = [f"{'Must be settled' if item.blocks else 'Note'}: {item.text}." for item in items]
    refusal = None
    if args.dry_run:
        closing.check_closable(args.day)
        lines = lines or [f"Nothing is open on {args.day}."]
    else:
        try:
            closing.close_day(day=args.day, by=args.by, reason=args.reason)
        except Refusal as refused:
            if refused.code != "day_not_ready":
                raise
            refusal = f"Gaming day {args.day} stays open. Settle these, or close with --reason."
        else:
            packet = f"cardroom report day --day {args.day} --out {args.day}.pdf"
            lines.append(f"Gaming day {args.day} is closed. To sign it: {packet}")
    closed = not (args.dry_run or refusal)
    result = {"day": str(args.day), "closed": closed, "open": [item._asdict() for item in items]}
    terminal.say(args, "\n".join(lines), result)
    if refusal:
        terminal.complain(refusal)
    return FAILED if refusal else DONE
