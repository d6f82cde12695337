"""The two promises, against the released code itself, which is taken from this project's history.

A program written against the release keeps working, and what users stored with it opens whole and
verifies. Today's code may give more than the release did, but nothing less and nothing different.
"""

import json
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
from django.urls import resolve

from tests.books import json_lines
from tests.cli import Cli

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).with_name("release")
CHECKOUT = Path(__file__).parents[2]
TRUST = ("--key", "key.txt", "--checkpoint", "kept.note")
KINDS = """
    award close correction count count_set_aside decision events evidence explanation export
    jackpot_adjustment jackpot_deposit jackpot_posting key login make_good person player_name
    request review room round round_left_open slip token tray_difference
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory, postgres, released_code):
    """The books that the release kept, its files, and everything that it said about them."""
    folder = tmp_path_factory.mktemp("release")
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as server:
        server.execute("CREATE DATABASE released")
        cli = Cli(folder / "home", DATABASE_URL=postgres.url("released"))
        old_code = {"PYTHONPATH": str(released_code)}
        done = cli.python(SCRIPTS / "make_books.py", cwd=folder, env=old_code)
        assert done.returncode == 0, done.stderr
        made = json.loads((folder / "made.json").read_bytes())
        assert Path(made["package"]).is_relative_to(released_code)
        yield SimpleNamespace(folder=folder, cli=cli, made=made)
        server.execute("DROP DATABASE released WITH (FORCE)")


def survey(release, cli, *commands):
    """Run today's code: the commands, and then every report. See release/user.py."""
    arguments = [word for command in commands for word in ("+", *command)][1:]
    env = {"TOKEN": release.made["token"], "PYTHONPATH": str(CHECKOUT)}
    done = cli.python(SCRIPTS / "user.py", *arguments, cwd=release.folder, env=env)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def today(release):
    """The release's own database and home, opened by today's code."""
    day = "--day", "2025-12-01", "--checkpoint", "kept.note", "--out", "new.bundle"
    commands = ("verify", *TRUST), ("setup", "room.toml"), ("evidence", *day)
    return survey(release, release.cli, *commands, ("verify", "new.bundle", *TRUST))


def differences(old, new, where=""):
    """Each key or value of `old` that `new` has lost. An object may gain keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "(missing)"), f"{where}[{key}]")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where}[{index}]")
    elif old != new:
        yield f"{where}: was {old!r:.400}, is {new!r:.400}"


def lost(release, now):
    old = {part: release.made[part] for part in ("reports", "answers", "people", "signed")}
    return "\n".join(list(differences(old, now))[:20])


def test_the_release_wrote_every_kind_of_record(release):
    assert release.made["kinds"] == KINDS.split()


def test_its_books_verify_and_give_the_same_reports(release, today):
    (verified,), (setup,), _, (exported,) = today["said"]
    assert (verified["ok"], verified.get("notices"), exported["ok"]) == (True, None, True)
    assert not setup["changed"]
    assert not lost(release, today), lost(release, today)


def test_its_backup_restores_verifies_and_gives_the_same_reports(release, cli):
    restored = survey(release, cli, ("restore", "backup.cardroom"), ("verify", *TRUST))
    assert [said["ok"] for (said,) in restored["said"]] == [True, True]
    assert not lost(release, restored), lost(release, restored)


def test_its_bundles_verify(release):
    assert len(release.made["verified"]) == 4
    for bundle, said in release.made["verified"].items():
        done = release.cli("verify", bundle, *TRUST, "--json", cwd=release.folder)
        assert list(differences(said, json_lines(done))) == []


def test_every_command_flag_and_route_is_still_there(release, today):
    assert set(release.made["offered"]) - set(today["offered"]) == set()
    for command, required in release.made["required"].items():
        now = today["required"][command]
        assert all(now.count(name) <= required.count(name) for name in now), command
    catch_alls = {resolve(f"/{site}/no/such/page/").func for site in ("admin", "api")}
    assert [url for url in release.made["addresses"] if resolve(url).func in catch_alls] == []
