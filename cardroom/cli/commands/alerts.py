"""List what the room would be told by e-mail now, or send a test message."""

import argparse
from datetime import UTC, datetime

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--test", action="store_true", help="send one message, to try the settings")
    terminal.add_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.alerts import sending, troubles

    if args.test:
        sending.send("This is a test", ["Alerts will reach you at this address."])
        terminal.say(args, "The mail server took the message.", {"sent": True})
        return DONE
    standing = troubles.standing(datetime.now(UTC))
    for trouble in standing:
        text = "\n  ".join([f"{trouble.headline}.", *trouble.details])
        terminal.say(args, text, trouble._asdict())
    if not standing and not args.json:
        terminal.say(args, "Nothing needs attention.", {})
    return FAILED if standing else DONE
