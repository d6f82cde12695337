import argparse
import errno
import os
import re
import subprocess
from importlib import import_module
from pathlib import Path
from unittest.mock import Mock

import pytest

from cardroom import cli as command_line
from cardroom.cli import django_commands
from cardroom.cli.commands import db, verify
from games.errors import Refusal

MANAGE = Path(__file__).parents[3] / "manage.py"


def test_manage_py_is_the_same_command(embedded_cli):
    overview = embedded_cli("--help").stdout
    assert embedded_cli.python(MANAGE, "--help").stdout == overview
    assert "db         Print the embedded database's address" in overview


@pytest.mark.parametrize("name", command_line.command_files())
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        command_line.main([name, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: cardroom {name}")


def test_the_public_surface_names_every_command():
    page = (MANAGE.parent / "docs" / "formats.md").read_text().partition("| Command |")[2]
    named = re.findall(r"`([\w-]+)", "".join(re.findall(r"^\|[^|]+", page, re.MULTILINE)))
    assert set(named) >= set(command_line.command_files())


@pytest.mark.parametrize("sightings", [[], [Mock()]])
def test_records_that_a_witness_cosigned_are_not_only_the_rooms_word(sightings):
    verified = Mock(pinned=True, sightings=sightings, contents=Mock(records=22))
    said = verify._kept(verified, covered=19)
    assert said.endswith("word alone stands behind the other 3.") == (not sightings)


@pytest.mark.parametrize(
    ("behind", "mends"), [([True, False], 1), ([True, True], 0), ([False, False], 0)]
)
def test_djangos_migrate_mends_old_errors_once_the_schema_is_new(behind, mends, monkeypatch):
    monkeypatch.setattr(django_commands, "startup", Mock(schema_is_behind=Mock(side_effect=behind)))
    monkeypatch.setattr(django_commands, "execute_from_command_line", Mock())
    monkeypatch.setattr("ledger.upgrading.mend_and_tell", mend := Mock())
    assert (command_line.main(["migrate"]), mend.call_count) == (0, mends)


@pytest.mark.parametrize("file", command_line.command_files().values(), ids=lambda file: file.stem)
def test_every_default_is_a_value_that_its_option_accepts(file):
    """argparse reads a default that is text as if it had been typed."""
    parsers = [argparse.ArgumentParser()]
    import_module(f"cardroom.cli.commands.{file.stem}").add_arguments(parsers[0])
    refused = []
    for parser in parsers:
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                parsers += action.choices.values()
            elif action.type and isinstance(action.default, str):
                try:
                    action.type(action.default)
                except argparse.ArgumentTypeError:
                    refused.append(action.dest)
    assert refused == []


def test_the_overview_imports_no_framework_and_no_command(embedded_cli):
    script = "import sys; from cardroom.cli import main; main([]); print(*sys.modules)"
    loaded = set(embedded_cli.python("-c", script).stdout.split())
    assert "cardroom.cli" in loaded
    assert loaded.isdisjoint({"django", "celery", "rich", "psycopg", "cardroom.cli.commands"})
    assert not embedded_cli.home.exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "usage: cardroom COMMAND"),
        (["serv"], "Did you mean `serve`?"),
        (["db", "go"], "invalid choice"),
        (["serve", "--port", "70000"], "from 0 to 65535"),
    ],
)
def test_wrong_usage(embedded_cli, arguments, words):
    done = embedded_cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (Refusal("code", "must be\nwhole", field="seat"), "seat: must be whole"),
        (OSError(errno.ENOSPC, "No space left", "out.zip"), "out.zip: No space left"),
        (KeyboardInterrupt(), "interrupted"),
    ],
)
def test_a_failure_is_one_line(monkeypatch, capsys, error, line):
    def fail(args):
        raise error

    monkeypatch.setattr(db, "run", fail)
    assert command_line.main(["db", "stop"]) == 1
    assert capsys.readouterr().err == f"cardroom: {line}\n"


def test_a_fault_in_the_program_is_not_hidden(monkeypatch):
    monkeypatch.setattr(db, "run", lambda args: 1 // 0)
    with pytest.raises(ZeroDivisionError):
        command_line.main(["db", "stop"])


def test_a_closed_pipe_is_one_line(embedded_cli):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = embedded_cli("--help", capture_output=False, stdout=pipe, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr == "cardroom: the output was closed before all of it was written\n"


def test_a_home_that_is_a_file(embedded_cli):
    embedded_cli.home.touch()
    done = embedded_cli("db", "url")
    assert done.returncode == 1
    assert "set CARDROOM_HOME to a folder" in done.stderr


def test_check_passes_and_starts_no_database(embedded_cli):
    done = embedded_cli("check", "--fail-level", "WARNING")
    assert done.returncode == 0, done.stderr
    assert not (embedded_cli.home / "postgres").exists()
