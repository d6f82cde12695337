"""The `cardroom` command: import the one command asked for, and put its failures in words."""

import argparse
import ast
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from cardroom.cli.status import DONE, FAILED, WRONG_USAGE
from games.errors import Refusal

_HINTS = {"no_room": "; run `cardroom setup ROOM.toml` first"}
_LEAVE_THE_TALLIES = {"backup", "key", "verify"}
"""These post no money, and must work on damaged books without changing them."""


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not stop a report.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        message = _explain(error)
        if message is None or os.environ.get("CARDROOM_TRACEBACK"):
            raise
        _flush_or_discard_output()
        sys.stderr.write(f"cardroom: {' '.join(message.split())}\n")
        return FAILED
    return status


def command_files() -> dict[str, Path]:
    files = sorted(Path(__file__).with_name("commands").glob("[a-z]*.py"))
    return {file.stem.removesuffix("_").replace("_", "-"): file for file in files}


def _dispatch(argv: list[str]) -> int:
    match argv:
        case []:
            sys.stderr.write(_overview())
            return WRONG_USAGE
        case ["help" | "--help" | "-h"]:
            sys.stdout.write(_overview())
            return DONE
        case ["--version" | "version"]:
            from importlib.metadata import version

            sys.stdout.write(f"cardroom {version('cardroom')}\n")
            return DONE
        case ["help", name] if not name.startswith("-"):
            argv = [name, "--help"]
    name, *arguments = argv
    known = command_files()
    if name not in known:
        from cardroom.cli import django_commands

        return django_commands.run(name, arguments, own_commands=known)
    module = import_module(f"cardroom.cli.commands.{known[name].stem}")
    parser = argparse.ArgumentParser(prog=f"cardroom {name}", description=module.__doc__)
    module.add_arguments(parser)
    args = parser.parse_args(arguments)
    status: int = module.run(args)
    if "by" in args and name not in _LEAVE_THE_TALLIES:  # A command that writes takes --by.
        import_module("ledger.tally").catch_up(wait=False)
    return status


def _overview() -> str:
    rows = "".join(f"  {name:<11}{_summary(file)}\n" for name, file in command_files().items())
    return (
        f"usage: cardroom COMMAND [ARGUMENTS]\n\n{rows}\n"
        "`cardroom COMMAND --help` says more. Django's commands, such as createsuperuser,\n"
        "work too: `cardroom help --commands` lists them.\n"
    )


def _summary(file: Path) -> str:
    return (ast.get_docstring(ast.parse(file.read_bytes())) or "").partition("\n")[0]


def _explain(error: BaseException) -> str | None:
    """The message for bad input or a failure outside the program; None for a bug in it."""
    match error:
        case Refusal():
            return f"{error}{_HINTS.get(error.code, '')}"
        case KeyboardInterrupt():
            return "interrupted"
        case BrokenPipeError():
            return "the output was closed before all of it was written"
        case OSError(strerror=str(reason)):
            return f"{error.filename}: {reason}" if error.filename else reason
        case OSError():
            return str(error)
    # Importing these would be slow, and a library that is not loaded cannot have raised anything.
    for module, name, subject in (
        ("django.db", "Error", "the database"),
        ("psycopg", "Error", "the database"),
        ("kombu.exceptions", "OperationalError", "the task broker"),
    ):
        if isinstance(error, getattr(sys.modules.get(module), name, ())):
            return f"{subject} failed: " + str(error).partition("\n")[0]
    return None


def _flush_or_discard_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        # Python flushes again at exit, and would report the same failure in its own way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
