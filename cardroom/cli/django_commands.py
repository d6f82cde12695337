"""Runs Django's own commands, starting and migrating the database only for those that need it."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches

from django.core.management import execute_from_command_line, get_commands

from cardroom.cli.status import DONE, WRONG_USAGE
from cardroom.installation import startup
from games.errors import quoted

NEED_NO_DATABASE = {
    "check",
    "collectstatic",
    "compilemessages",
    "diffsettings",
    "findstatic",
    "help",
    "makemessages",
    "spectacular",
    "startapp",
}
# These work on the schema, so it must not be migrated before they run.
NEED_ONLY_THE_SERVER = {
    "dbshell",
    "makemigrations",
    "migrate",
    "optimizemigration",
    "showmigrations",
    "sqlmigrate",
    "squashmigrations",
}


def run(name: str, arguments: list[str], *, own_commands: Iterable[str]) -> int:
    startup.load_django()
    if name != "help" and name not in get_commands():
        close = get_close_matches(name, [*own_commands, *get_commands()], n=1)
        advice = f"Did you mean `{close[0]}`?" if close else "`cardroom --help` lists them."
        sys.stderr.write(f"cardroom: there is no command {quoted(name)}. {advice}\n")
        return WRONG_USAGE
    options = {argument.partition("=")[0] for argument in arguments}
    is_upgrade = False
    if options.isdisjoint({"--help", "-h"}):
        if name in NEED_ONLY_THE_SERVER or (name == "check" and "--database" in options):
            startup.connect()
            is_upgrade = name == "migrate" and startup.schema_is_behind()
        elif name not in NEED_NO_DATABASE:
            startup.open_books()
    execute_from_command_line(["cardroom", name, *arguments])
    if is_upgrade and not startup.schema_is_behind():
        from ledger.upgrading import mend_and_tell  # noqa: PLC0415 - It needs Django loaded.

        mend_and_tell()  # No later command would know that the books had been upgraded.
    return DONE
