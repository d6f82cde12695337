"""List the changes that wait for a second person, or approve or reject them."""

import argparse
from typing import TYPE_CHECKING

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books

if TYPE_CHECKING:
    from ledger.models import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    terminal.add_json(parser)
    actions = parser.add_subparsers(dest="action")
    for name, note in (("approve", "optional"), ("reject", "why")):
        action = actions.add_parser(name, help=f"{name} requests, by number")
        action.add_argument("numbers", nargs="+", type=terminal.position, metavar="NUMBER")
        action.add_argument("--note", type=terminal.words, default="", help=note)
        terminal.add_by_and_json(action)


def run(args: argparse.Namespace) -> int:
    open_books()
    from audit import log
    from ledger import approvals
    from ledger.models import Request

    if args.action is None:
        requests = list(Request.objects.filter(status=Request.Status.WAITING).order_by("position"))
        if not requests and not args.json:
            print("Nothing waits for approval.")
    else:
        decision = {"approve": args.action == "approve", "by": args.by, "note": args.note}
        with log.writing():
            requests = [approvals.decide(number=number, **decision) for number in args.numbers]
    for request in requests:
        announce(args, request)
    return DONE


def announce(args: argparse.Namespace, request: "Request", **more: object) -> None:
    """Print a request. `more` adds keys to its JSON."""
    from ledger import approvals

    text = f"Request {request.position}: {request.summary}. Asked by {request.by}: {request.reason}"
    if seen := approvals.compare(request):
        text += f"\n  {seen.subject}, now: {seen.now}\n  If approved: {seen.if_approved}"
        more |= {"now": seen.now, "if_approved": seen.if_approved}
    if outdated := approvals.why_outdated(request):
        text += f"\n  It cannot be approved: {outdated}."
    elif request.status == request.Status.WAITING:
        text += (
            f"\n  Waits for a second person: cardroom requests approve {request.position} --by NAME"
        )
    else:
        posted = f", and posted on {request.posted_on}" if request.posted_on else ""
        text += f"\n  {request.status.capitalize()} by {request.decided_by}{posted}."
    fields = ("kind", "table", "round", "summary", "reason", "by", "status", "decided_by")
    result = {"request": request.position, "day": str(request.day), **more}
    terminal.say(args, text, result | {name: getattr(request, name) for name in fields})
