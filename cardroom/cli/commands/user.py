"""Add people, list them, and change their roles and passwords."""

import argparse
import getpass
import sys

from cardroom.access.roles import Role
from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books
from games.errors import Refusal

_ACTIONS = {
    "add": "add a person",
    "roles": "replace a person's roles",
    "password": "set a new password, ending their sessions",
    "disable": "shut a person out, voiding their password and tokens",
    "enable": "let a disabled person back in, with a new password",
    "unlock": "forget their failed logins",
    "reset-totp": "remove their second factor, so that they enrol again",
}
_SET_A_PASSWORD = ("add", "password", "enable")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    terminal.add_json(actions.add_parser("list", help="everyone, with their roles"))
    for name, summary in _ACTIONS.items():
        action = actions.add_parser(name, help=summary)
        action.add_argument("username", type=terminal.name, metavar="NAME")
        if name in ("add", "roles"):
            roles = ", ".join(role for role in Role if role is not Role.TABLE)
            action.add_argument(
                "--role", action="append", required=True, help=f"{roles}; repeat it for several"
            )
        if name in _SET_A_PASSWORD:
            action.add_argument(
                "--password-stdin",
                action="store_true",
                help="read it from standard input (default: ask on a terminal, or generate one)",
            )
        terminal.add_by_and_json(action)


def run(args: argparse.Namespace) -> int:
    open_books()
    if args.action == "list":
        _list(args)
    elif args.action in _SET_A_PASSWORD:
        _give_password(args)
    else:
        _change(args)
    return DONE


def ask_password(prompt: str) -> str:
    try:
        password = getpass.getpass(prompt)
        if password and getpass.getpass("Again: ") != password:
            raise Refusal("bad_password", "the two passwords differ; nothing was changed")
    except (EOFError, UnicodeError):
        raise Refusal("bad_password", "no password could be read; nothing was changed") from None
    return password


def _list(args: argparse.Namespace) -> None:
    from cardroom.access import people

    for user in people.everyone():
        roles, totp = people.held_roles(user), user.has_second_factor
        marks = {"second factor": totp, "disabled": not user.is_active}
        notes = [*roles, *(mark for mark, applies in marks.items() if applies)]
        result = {"username": user.username, "roles": roles, "active": user.is_active, "totp": totp}
        terminal.say(args, f"{user.username}: {', '.join(notes)}", result)


def _give_password(args: argparse.Namespace) -> None:
    from cardroom.access import people

    chosen = _chosen_password(args)
    password = people.generate_password() if chosen is None else chosen
    if args.action == "add":
        user = people.add_user(args.username, args.role, by=args.by, password=password)
        text = f"Added {user.username} as {' and '.join(people.held_roles(user))}."
    elif args.action == "enable":
        user = people.person(args.username)
        people.enable(user, password, by=args.by)
        text = f"Enabled {user.username}."
    else:
        user = people.person(args.username)
        people.set_password(user, password, by=args.by)
        text = f"Changed the password of {user.username}."
    result = {"username": user.username}
    if chosen is None:
        text += f"\nPassword, shown only now: {password}"
        result["password"] = password
    terminal.say(args, text, result)


def _chosen_password(args: argparse.Namespace) -> str | None:
    if args.password_stdin:
        return sys.stdin.buffer.readline(4096).decode(errors="surrogateescape").rstrip("\r\n")
    if sys.stdin.isatty():
        return ask_password("Password (Enter generates one): ") or None
    return None


def _change(args: argparse.Namespace) -> None:
    from cardroom.access import people, second_factor, throttling

    user = people.person(args.username)
    if args.action == "roles":
        people.set_roles(user, args.role, by=args.by)
        outcome = f"is now {' and '.join(people.held_roles(user))}"
    else:
        change, outcome = {
            "disable": (people.disable, "is disabled"),
            "unlock": (throttling.unlock, "may try to log in again"),
            "reset-totp": (second_factor.reset, "has no second factor now"),
        }[args.action]
        change(user, by=args.by)
    terminal.say(args, f"{user.username} {outcome}.", {"username": user.username})
