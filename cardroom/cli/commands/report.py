"""Print or save a report. With no name, list the reports."""

import argparse
from dataclasses import replace
from typing import Any

from cardroom.cli import terminal
from cardroom.cli.commands import _reports
from cardroom.cli.status import DONE
from games.errors import Refusal
from ledger import exports
from ledger.room.periods import TO_DATE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="drop, findings, jackpot, trial-balance, day, ...")
    _reports.add_arguments(parser, [*exports.FORMATS, *exports.LAYOUTS])
    parser.add_argument("--period", choices=TO_DATE, help="to date: up to --day, or the latest")
    parser.add_argument("--group", help="for revenue: table, game, shift, day or month")
    parser.add_argument("--player", type=terminal.name)
    parser.add_argument(
        "--as-now", action="store_true", help="show a closed day with what has come since"
    )


def run(args: argparse.Namespace) -> int:
    narrowed: dict[str, Any] = {
        "player": args.player or "",
        "to_date": args.period or "",
        "group": args.group or "",
    }
    query = replace(_reports.open_query(args), as_now=args.as_now, **narrowed)
    from ledger import reports

    if args.name is None:
        for name, summary in reports.summaries().items():
            terminal.say(args, f"  {name:<16}{summary}", {"name": name, "summary": summary})
        return DONE
    try:
        built = reports.build(args.name, query, _reports.chosen_format(args))
    except Refusal as refusal:
        if refusal.code == "not_found":
            args.usage_error(refusal.message)
        raise
    _reports.deliver(args, built, args.name)
    return DONE
