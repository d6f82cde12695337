"""Sign the log as it stands and print the checkpoint, for a regulator to keep."""

import argparse
import sys

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books
from games.errors import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rescan", action="store_true", help="first make the stored tree again from the records"
    )
    parser.add_argument(
        "--send", action="store_true", help="also send it to the room's witnesses, and wait"
    )


def run(args: argparse.Namespace) -> int:
    open_books()
    from audit.checkpoints import checkpoint

    # Written as bytes, because the signature covers UTF-8 whatever the terminal's encoding is.
    sys.stdout.buffer.write(checkpoint(rescan=args.rescan).note.encode())
    return _send() if args.send else DONE


def _send() -> int:
    from django.conf import settings

    from cardroom.witnesses import addresses, sending

    if not settings.WITNESSES:
        raise Refusal("no_witness", "names no witness to send to", field=addresses.VARIABLE)
    status = DONE
    for witness in settings.WITNESSES:
        if problem := sending.send(witness, warn=False):
            terminal.complain(f"The witness {witness.key.name} did not cosign: {problem}.")
            status = FAILED
    return status
