import json
import stat

import psycopg
import pytest

from tests.books import SAMPLE

FILL_AND_BACK_UP = """
import sys
from cardroom.cli import main
sample, file = sys.argv[1:]
for arguments in (
    ["setup", f"{sample}/room.toml"],
    ["import", f"{sample}/rounds.jsonl"],
    ["count", f"{sample}/counts.csv"],
    ["user", "add", "Zoë 李", "--role", "accountant"],
    ["token", "issue", "--user", "Zoë 李"],
    ["key", "rotate"],
    ["backup", file],
):
    assert main(arguments) == 0, arguments
"""
CARRY_ON = """
from cardroom.cli import main
for arguments in ["user", "add", "Bo", "--role", "floor"], ["checkpoint"], ["verify"]:
    assert main(arguments) == 0, arguments
"""
COMPARED = (
    "audit_record",
    "audit_checkpoint",
    "audit_finding",
    "ledger_entry",
    "ledger_balance",
    "auth_user",
    "auth_user_groups",
    "access_token",
)

pytestmark = pytest.mark.slow


def rows(url):
    with psycopg.connect(url) as books:
        return {
            table: sorted(books.execute(f"SELECT * FROM {table}"), key=lambda row: str(row[:3]))
            for table in COMPARED
        }


def test_books_move_from_the_embedded_version_to_an_external_server(cli, app, tmp_path):
    file = tmp_path / "books.zip"
    filled = cli.python("-c", FILL_AND_BACK_UP, SAMPLE, file)
    assert filled.returncode == 0, filled.stderr

    restored = app("restore", file, "--json")
    assert (restored.returncode, restored.stderr) == (0, "")
    assert json.loads(restored.stdout)["ok"]
    before = rows(cli.env["DATABASE_URL"])
    assert all(before.values())
    assert rows(app.env["DATABASE_URL"]) == before
    for name in ("django-secret-key", "signing/key"):
        old, new = (home / "secrets" / name for home in (cli.home, app.home))
        assert old.read_bytes() == new.read_bytes()
        assert stat.S_IMODE(new.stat().st_mode) == stat.S_IMODE(file.stat().st_mode) == 0o600

    carried_on = app.python("-c", CARRY_ON)
    assert carried_on.returncode == 0, carried_on.stdout + carried_on.stderr
