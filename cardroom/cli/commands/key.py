"""Print the public key that verifies checkpoints and evidence, or rotate it."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.evidence.trust import read_key
from cardroom.installation.startup import open_books
from games.errors import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        nargs="?",
        choices=["list", "rotate"],
        help="list: every key that the log has had, oldest first; "
        "rotate: hand over to a new key, destroy the old one and print the new",
    )
    parser.add_argument(
        "--lost",
        metavar="VKEY",
        help="with rotate, when the private key is gone for good: its verifier key",
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.lost is not None and args.action != "rotate":
        raise Refusal("bad_value", "goes with `cardroom key rotate`", field="--lost")
    lost = None if args.lost is None else read_key(args.lost, "--lost")
    open_books()
    from audit import checkpoints, keys

    if args.action == "rotate":
        shown = [str(checkpoints.rotate_key(by=args.by, lost=lost))]
    elif args.action == "list":
        shown = list(map(str, keys.keyring(keys.signer().verifier).keys))
    else:
        shown = [keys.verifier_key()]
    for key in shown:
        terminal.say(args, key, {"key": key})
    return DONE
