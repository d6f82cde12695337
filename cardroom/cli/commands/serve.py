"""Run the site, the API, a worker and the scheduler on loopback."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from cardroom.server.serve import DEFAULT_PORT, serve


def port_number(text: str) -> int:
    if not (text.isdecimal() and len(text) <= 5 and int(text) <= 65535):
        raise ArgumentTypeError("must be a number from 0 to 65535")
    return int(text)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=port_number,
        default=DEFAULT_PORT,
        help="default %(default)s; 0 takes any free port",
    )


def run(args: Namespace) -> int:
    return serve(args.port)
