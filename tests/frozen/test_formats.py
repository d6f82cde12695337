"""What a release stored must open whole, and give the same books, in every later one.

Each folder here was written by the release that introduced its format. Never regenerate one: add
another, with freeze.py.
"""

import json
from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from pathlib import Path
from unittest.mock import patch

import pytest

from audit.envelope import leaf_hash, unseal
from audit.models import Checkpoint, Record, Subtree
from audit.signed_notes import Verifier
from cardroom.cli import main
from cardroom.evidence.verify_books import verify_books
from ledger import exports, reports
from ledger.jackpots import revising
from ledger.rebuilding import rebuild
from tests.books import DAY, rows

FORMATS = sorted(Path(__file__).parent.glob("v[0-9]*"))


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def frozen(request):
    return request.param


def load(folder):
    for body in (folder / "log.jsonl").read_bytes().splitlines():
        stored = unseal(body)
        columns = ("position", "kind", "key", "day", "day_index", "at", "by")
        fields = {column: getattr(stored, column) for column in columns}
        Record.objects.create(leaf_hash=leaf_hash(body), body=body.decode(), **fields)
    for size, note in json.loads((folder / "checkpoints.json").read_bytes()).items():
        Checkpoint.objects.create(size=size, note=note, at=datetime.now(UTC))
    for id_, digest in json.loads((folder / "subtrees.json").read_bytes()).items():
        Subtree.objects.create(id=id_, hash=bytes.fromhex(digest))


def test_the_log_verifies_and_gives_the_same_books(db, frozen, settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path
    load(frozen)
    key = Verifier.parse((frozen / "key.txt").read_text().strip())
    # The stored records alone give the stored books. Catching up would add a revision.
    with patch.object(revising, "award_and_revise"):
        rebuild()
        assert verify_books(by="regulator", key=key).problems == []
        for name, expected in json.loads((frozen / "books.json").read_bytes()).items():
            now = rows(name, first=date(2025, 1, 1), last=date(2199, 1, 1), as_now=True)
            assert [{key: row[key] for key in expected[0]} for row in now] == expected, name
    if frozen.name == "v1":
        # One wager was made before the royal and recorded after it.
        assert [(row["amount"], row["carried"]) for row in rows("awards")] == [("503.25", "0.00")]
    exports.write(reports.build("day", reports.Query(DAY, DAY)), "text", signed := BytesIO())
    assert signed.getvalue() == (frozen / "signed-day.txt").read_bytes()
    # A range has today's columns, of which an earlier release stored only some.
    week = reports.Query(DAY, DAY + timedelta(days=6))
    for name in (name for name, kept in reports.catalogue().items() if kept.kept_at_close):
        exports.write(reports.build(name, week), "csv", BytesIO())
    assert rows("counts", first=week.first, last=week.last)[0]["counted_by"]


def test_the_bundles_verify(frozen):
    files = {"key": "key.txt", "checkpoint": "kept.note", "witness": "witness.txt"}
    trust = [
        f"--{flag}={frozen / name}" for flag, name in files.items() if (frozen / name).exists()
    ]
    assert {main(["verify", str(bundle), *trust]) for bundle in frozen.glob("*.zip")} == {0}
