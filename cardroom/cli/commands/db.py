"""Print the embedded database's address or stop it, or upgrade an external one."""

from argparse import ArgumentParser, Namespace

from cardroom.cli import terminal
from cardroom.cli.status import DONE, WRONG_USAGE
from cardroom.installation.embedded_postgres import Server
from cardroom.installation.home import demo_home, enter_demo_home, external_url, home
from cardroom.installation.startup import upgrade_books
from games.errors import Refusal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=["url", "stop", "upgrade"],
        help="url: start the server if need be and print its address, password included; "
        "stop: stop it until the next command needs it; "
        "upgrade: as the owner of DATABASE_URL, migrate it and grant --app-role its privileges",
    )
    parser.add_argument("--demo", action="store_true", help="the demo's server, not the room's")
    parser.add_argument(
        "--app-role", type=terminal.name, metavar="ROLE", help="the role that Cardroom runs as"
    )


def run(args: Namespace) -> int:
    if args.action == "upgrade" or args.app_role:
        return _upgrade(args)
    if args.action == "stop":
        stopped = Server(demo_home() if args.demo else home()).stop()
        print(f"The embedded database {'has stopped' if stopped else 'was not running'}.")
        return DONE
    if args.demo:
        enter_demo_home()
    if external_url("DATABASE_URL"):
        raise Refusal("not_embedded", "DATABASE_URL is set, so the embedded database is not in use")
    server = Server(home())
    server.start()
    print(server.url())
    return DONE


def _upgrade(args: Namespace) -> int:
    if args.action != "upgrade" or not args.app_role or args.demo:
        terminal.complain("usage: cardroom db upgrade --app-role ROLE")
        return WRONG_USAGE
    upgrade_books(args.app_role)
    print(f"The schema is up to date, and {args.app_role} has its privileges.")
    return DONE
