"""Run the site, the API, a worker and the scheduler on loopback."""

from argparse import ArgumentParser, Namespace

from cardroom.cli.terminal import option
from cardroom.server.serve import DEFAULT_PORT, serve
from games import values

port_number = option(values.whole(0, 65535))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=port_number,
        default=DEFAULT_PORT,
        help="default %(default)s; 0 takes any free port",
    )


def run(args: Namespace) -> int:
    return serve(args.port)
