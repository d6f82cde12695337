"""Replay stored rounds under other rules or fees, without touching the books."""

import argparse
from datetime import date

from cardroom.cli import terminal
from cardroom.cli.commands import _reports
from cardroom.cli.status import DONE
from cardroom.files.room import read_room
from games.errors import Refusal, quoted
from games.rules import Rules


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "room", nargs="?", metavar="ROOM.toml", help="a changed copy of the room file"
    )
    parser.add_argument(
        "--rules", type=terminal.name, metavar="NAME", help="try this rule set at every table"
    )
    _reports.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not (args.room or args.rules):
        args.usage_error("give a changed room file, or --rules, or both")
    changed = read_room(args.room) if args.room else None
    query = _reports.open_query(args)
    from ledger.reports.what_if import what_if
    from ledger.room.store import current_room

    room = changed or current_room().room
    if args.rules and args.rules not in room.rule_sets:
        message = (
            f"there is no rule set {quoted(args.rules)}; there are {', '.join(room.rule_sets)}"
        )
        raise Refusal("not_found", message, field="--rules")

    def other(table: str, day: date) -> Rules | None:
        return room.rule_sets.get(args.rules or room.rule_set_on(table, day) or "")

    _reports.deliver(args, [what_if(query, other)], "what-if")
    return DONE
