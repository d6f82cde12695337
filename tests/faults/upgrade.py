"""Books that the last release kept, with an error for the upgrade to mend, to be copied at will."""

import json
import shutil
import subprocess
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from tests.faults import books
from tests.faults.processes import Broken

RELEASE = "2945748"
DAY = "2025-12-01"
TEMPLATE, COPY = "released", "upgraded"

_KEEP_A_DAY = """
import json, sys
from cardroom.cli import main
assert not any(map(main, json.loads(sys.argv[1])))
from ledger.models import Request
sys.exit(main(["requests", "approve", str(Request.objects.get().pk), "--by", "manager"]))
"""
_SCHEMA = """
    SELECT table_name::text, column_name::text FROM information_schema.columns
    WHERE table_schema = 'public'
"""
_KINDS = "SELECT kind FROM audit_record WHERE kind NOT IN ('pin', 'verification') ORDER BY position"


def released_code():
    """As a zip, or None if this checkout's history does not reach back to it."""
    checkout, packages = Path(__file__).parents[2], ["games", "audit", "ledger", "cardroom"]
    command = ["git", "-C", checkout, "archive", "--format=zip", RELEASE, *packages]
    done = shutil.which("git") and subprocess.run(command, capture_output=True, check=False)
    return ZipFile(BytesIO(done.stdout)) if done and not done.returncode else None


class ReleasedBooks:
    """They are in databases of their own on the installation's server."""

    def __init__(self, site):
        self._site, self._folder = site, site.folder / "release"
        released_code().extractall(self._folder / "code")
        self._keep_a_day()
        self.copy()
        self.before = self.state()
        if "$10,267.00 in the tray of X1" not in site.finish(self.upgrade()):
            raise Broken("the upgrade did not mend the release's error")
        self.after, self._books = self.state(), self._read_books()
        changed = {table for table, _ in self.after[0] ^ self.before[0]}
        self.altered_tables = sorted(changed & {table for table, _ in self.before[0]})

    def _keep_a_day(self):
        """The closer comes after the close, which the release booked wrongly."""

        def write(name, text):
            (self._folder / name).write_text(text.replace("2026-", "2025-"))
            return str(self._folder / name)

        def sample(name):
            return write(name, (self._folder / "code/cardroom/demo/sample" / name).read_text())

        def slip(kind):
            heading = "day,shift,table,kind,number,amount"
            return write(f"{kind}.csv", f"{heading}\n{DAY},day,X1,{kind},{kind}-1,5000\n")

        commands = [
            ["setup", sample("room.toml")],
            ["import", sample("rounds.jsonl")],
            ["count", sample("counts.csv")],
            ["slips", slip("opener")],
            ["close", "--day", DAY, "--reason", "The closer is lost"],
            ["slips", slip("closer"), "--reason", "Found"],
        ]
        with self._site.connect() as server:
            server.execute(f"CREATE DATABASE {TEMPLATE}")
        old = {"PYTHONPATH": str(self._folder / "code"), "PYTHONSAFEPATH": "1"}
        script = "-c", _KEEP_A_DAY, json.dumps(commands)
        self._site.finish(self._site.python("release", *script, **self._variables(TEMPLATE), **old))

    def _variables(self, name):
        return {
            "CARDROOM_HOME": str(self._folder / name),
            "DATABASE_URL": self._site.database.url(name),
            "CARDROOM_WITNESSES": "",
        }

    def copy(self):
        shutil.rmtree(self._folder / COPY, ignore_errors=True)
        shutil.copytree(self._folder / TEMPLATE, self._folder / COPY)
        with self._site.connect() as server:
            server.execute(f"DROP DATABASE IF EXISTS {COPY} WITH (FORCE)")
            server.execute(f"CREATE DATABASE {COPY} TEMPLATE {TEMPLATE}")

    def upgrade(self):
        """The first command of the new version upgrades the copy. This one also verifies it."""
        return self._site.start("verify", **self._variables(COPY))

    def state(self):
        """The copy's columns, and the kinds of its records."""
        with self._site.connect(COPY) as connection:
            return set(connection.execute(_SCHEMA)), connection.execute(_KINDS).fetchall()

    def _read_books(self):
        with self._site.connect(COPY) as connection:
            return books.read(connection)

    def check_recovery(self):
        """After a kill the copy is as the release left it, and a second upgrade finishes it."""
        if self.state() != self.before:
            raise Broken("a killed upgrade left the books half changed")
        self._site.finish(self.upgrade())
        if self.state() != self.after:
            raise Broken("a second upgrade left other columns or records than an undisturbed one")
        if found := list(books.differences(self._read_books(), self._books)):
            raise Broken("\n".join(["after a second upgrade:", *found]))
