"""Sign the log as it stands and print the checkpoint, for a regulator to keep."""

import argparse
import sys

from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rescan", action="store_true", help="first make the stored tree again from the records"
    )


def run(args: argparse.Namespace) -> int:
    open_books()
    from audit.checkpoints import checkpoint

    # Written as bytes, because the signature covers UTF-8 whatever the terminal's encoding is.
    sys.stdout.buffer.write(checkpoint(rescan=args.rescan).note.encode())
    return DONE
