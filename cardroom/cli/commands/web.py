"""Run the site and the API by themselves."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from cardroom.cli.status import DONE
from cardroom.server import gunicorn_app
from cardroom.server.serve import DEFAULT_PORT, HOST


def address(text: str) -> str:
    tcp = re.fullmatch(r"(\[[0-9a-fA-F:]+\]|[\w.-]+):([0-9]{1,5})", text, re.ASCII)
    if not ((tcp and int(tcp[2]) <= 65535) or re.fullmatch(r"fd://[0-9]{1,5}", text)):
        raise ArgumentTypeError("must be HOST:PORT, or fd://N for a socket that is passed in")
    return text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--bind",
        type=address,
        default=f"{HOST}:{DEFAULT_PORT}",
        metavar="HOST:PORT",
        help="default %(default)s",
    )
    parser.add_argument(
        "--processes",
        type=int,
        choices=range(1, 65),
        default=gunicorn_app.PROCESSES,
        metavar="N",
        help=f"each has {gunicorn_app.THREADS} threads; default %(default)s",
    )


def run(args: Namespace) -> int:
    gunicorn_app.run(args.bind, args.processes)
    return DONE
