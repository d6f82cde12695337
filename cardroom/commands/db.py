"""Print the embedded database's address, or stop it."""

from argparse import ArgumentParser, Namespace

from cardroom.embedded import Server
from cardroom.home import demo_home, enter_demo_home, external_url, home
from games.errors import Refusal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=["url", "stop"],
        help="url: start the server if need be and print its address, password included; "
        "stop: stop it until the next command needs it",
    )
    parser.add_argument("--demo", action="store_true", help="the demo's server, not the room's")


def run(args: Namespace) -> int:
    if args.action == "stop":
        stopped = Server(demo_home() if args.demo else home()).stop()
        print(f"The embedded database {'has stopped' if stopped else 'was not running'}.")
        return 0
    if args.demo:
        enter_demo_home()
    if external_url("DATABASE_URL"):
        raise Refusal("not_embedded", "DATABASE_URL is set, so the embedded database is not in use")
    server = Server(home())
    server.start()
    print(server.url())
    return 0
