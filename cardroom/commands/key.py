"""Print the public key that verifies checkpoints and evidence, or rotate it."""

import argparse

from cardroom import terminal
from cardroom.books import open_books
from cardroom.commands._trust import read_key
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
    terminal.add_by(parser)


def run(args: argparse.Namespace) -> int:
    if args.lost is not None and args.action != "rotate":
        raise Refusal("bad_value", "goes with `cardroom key rotate`", field="--lost")
    lost = None if args.lost is None else read_key(args.lost, "--lost")
    open_books()
    from audit import checkpoints, keys

    if args.action == "rotate":
        print(checkpoints.rotate_key(by=args.by, lost=lost))
    elif args.action == "list":
        print(*keys.keyring(keys.signer().verifier).keys, sep="\n")
    else:
        print(keys.verifier_key())
    return 0
