"""Stands in for Django's command, which would leave no record."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from cardroom.access import people
from cardroom.cli import terminal
from cardroom.cli.commands.user import ask_password
from games.errors import printable


class Command(BaseCommand):
    help = "Change a person's password, as `cardroom user password` does."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", type=terminal.name)

    def handle(self, *args: Any, username: str, **options: Any) -> str:
        user = people.person(username)
        people.set_password(user, ask_password("Password: "), by=terminal.login())
        return printable(f"Changed the password of {user.username}.")
