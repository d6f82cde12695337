"""Write the one-file web page that checks a bundle offline, with nothing installed."""

from argparse import ArgumentParser, Namespace
from hashlib import sha256
from pathlib import Path

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.evidence import page


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path(page.FILE_NAME), metavar="FILE", help="default %(default)s"
    )
    terminal.add_json(parser)


def run(args: Namespace) -> int:
    html = page.html()
    args.out.write_bytes(html)
    digest = sha256(html).hexdigest()
    text = f"Wrote {args.out}. Open it in a browser. Its SHA-256 is {digest}."
    terminal.say(args, text, {"out": str(args.out), "sha256": digest})
    return DONE
