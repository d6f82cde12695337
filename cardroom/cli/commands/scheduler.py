"""Run the scheduler of periodic tasks by itself."""

from argparse import ArgumentParser, Namespace

from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="log every task that is queued")


def run(args: Namespace) -> int:
    open_books()
    from cardroom.celery import app

    app.Beat(loglevel="INFO" if args.verbose else "WARNING", quiet=True).run()
    return DONE
