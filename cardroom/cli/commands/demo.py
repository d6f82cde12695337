"""Run the sample day end to end, in a home of its own."""

import argparse
import sys

from cardroom.cli.commands.serve import port_number
from cardroom.cli.status import DONE
from cardroom.installation.embedded_postgres import Server
from cardroom.installation.home import enter_demo_home
from cardroom.installation.startup import open_books
from cardroom.server import serve
from games.errors import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=port_number, help="default: 8000 or, if taken, any free one")
    parser.add_argument(
        "--serve",
        action=argparse.BooleanOptionalAction,
        help="go on to serve the site (default: only on a terminal)",
    )


def run(args: argparse.Namespace) -> int:
    server = Server(enter_demo_home())
    was_running = server.is_ready()
    try:
        return _show(args)
    finally:
        if not was_running:
            server.stop()


def _show(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.demo import loading, story

    loading.load()
    print(story.story())
    if not (sys.stdout.isatty() if args.serve is None else args.serve):
        print("To see it in a browser, run this on a terminal, or run `cardroom demo --serve`.")
        return DONE
    loading.verify_once()
    print(f"{'Log in as':<16}Password")
    for username, password in loading.logins():
        print(f"{username:<16}{password}")
    print()
    return serve.serve(_usual_or_any_port() if args.port is None else args.port)


def _usual_or_any_port() -> int:
    try:
        serve.listen(serve.DEFAULT_PORT).close()
    except Refusal:
        return 0
    return serve.DEFAULT_PORT
