"""Write the books, their people and their keys to one private file."""

import argparse
from pathlib import Path

from cardroom.cli import terminal
from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a new file, or a folder to make a dated one in"
    )
    terminal.add_by_and_json(parser)


def run(args: argparse.Namespace) -> int:
    open_books()
    from django.utils import timezone

    from cardroom.backups.saving import back_up, has_its_key

    path: Path = args.file
    if path.is_dir():
        path /= f"cardroom-{timezone.now():%Y%m%dT%H%M%SZ}.zip"
    records = back_up(path, by=args.by).records
    text = f"Wrote {terminal.plural(records, 'record')} to {path}. It holds secrets: keep it safe."
    terminal.say(args, text, {"file": str(path), "records": records})
    if has_its_key():
        return DONE
    terminal.complain(
        "The backup lacks the books' signing key, because this home does not have it."
    )
    return FAILED
