"""Assign, note, close or reopen a finding. `report findings` gives its reference."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ref", type=terminal.name, metavar="REFERENCE")
    actions = ("assign", "note", "confirmed", "made-good", "dismissed", "reopen")
    parser.add_argument("action", choices=actions)
    parser.add_argument("--to", default="", metavar="NAME", help="whom to assign it to")
    parser.add_argument("--note", type=terminal.words, default="", help="needed except to assign")
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from ledger.rounds.restating import review

    step = review(ref=args.ref, action=args.action, assignee=args.to, note=args.note, by=args.by)
    state = step.finding.review
    assigned = f", assigned to {state.assignee}" if state.assignee else ""
    result = {"ref": args.ref, "status": state.status, "assignee": state.assignee}
    terminal.say(args, f"The finding is {str(state).lower()}{assigned}.", result)
    return DONE
