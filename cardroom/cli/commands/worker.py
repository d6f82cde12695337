"""Run one task worker by itself."""

import os
import warnings
from argparse import ArgumentParser, Namespace

from cardroom.cli.status import DONE, FAILED
from cardroom.installation.startup import open_books


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--verbose", action="store_true", help="log every task")


def run(args: Namespace) -> int:
    open_books()
    from cardroom.celery import app

    # Celery warns root about pickled tasks; this app accepts only JSON.
    warnings.filterwarnings("ignore", "(?s).*superuser privileges")
    worker = app.Worker(
        hostname=f"cardroom-{os.getpid()}@{os.uname().nodename}",
        loglevel="INFO" if args.verbose else "WARNING",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return FAILED if worker.exitcode else DONE
