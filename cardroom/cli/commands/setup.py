"""Create the database if need be, and apply a room file."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.commands.requests import announce
from cardroom.cli.status import DONE
from cardroom.files.room import read_room
from cardroom.installation.startup import open_books
from games.blackjack.side_bets import MISPRINTED_TABLE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="ROOM.toml")
    parser.add_argument(
        "--reason", type=terminal.words, default="", help="for a second person, if one must approve"
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    room = read_room(args.file)
    open_books()
    from ledger.models import Request
    from ledger.room.store import schedule
    from ledger.room_changes import change_room

    changed = change_room(room, by=args.by, reason=args.reason)
    version = len(schedule().versions)
    for name, rules in room.rule_sets.items():
        if rules.options().get("red_flex") == MISPRINTED_TABLE:
            terminal.complain(
                f"Warning: rules.{name} uses {MISPRINTED_TABLE}, whose printed table is probably "
                "a misprint; `cardroom rules check` says more."
            )
    if isinstance(changed, Request):
        announce(args, changed, room=room.name, version=version, changed=False)
        return DONE
    held = (
        terminal.plural(len(room.tables), "table"),
        terminal.plural(len(room.rule_sets), "rule set"),
    )
    outcome = f"recorded as version {version}" if changed else f"unchanged since version {version}"
    result = {"room": room.name, "version": version, "changed": changed}
    terminal.say(args, f"{room.name}: {', '.join(held)}, {outcome}.", result)
    return DONE
