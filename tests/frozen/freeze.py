"""Writes the frozen set of today's format, if there is none: `pytest tests/frozen/freeze.py`."""

import json
from datetime import date
from pathlib import Path

from django.db import transaction

from audit import checkpoints, keys
from audit.models import Checkpoint, Record, Subtree
from cardroom.evidence import layout, writing
from cardroom.evidence.verify_books import verify_books
from ledger import exports, reports
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.jackpots import desk
from ledger.rounds.corrections import ask_make_good
from ledger.rounds.stored import find_round
from tests.books import DAY, MISS, NEXT_DAY, count, record, round_, rows
from tests.cardroom.evidence.room import WITNESS, cosign, keep_books

FOLDER = Path(__file__).with_name(f"v{layout.FORMAT}")
BOOKS = ("drop", "fees", "findings", "jackpot", "awards", "corrections", "bank", "trial-balance")


def test_freeze(db, settings, tmp_path, monkeypatch):
    FOLDER.mkdir()
    settings.SIGNING_FOLDER = tmp_path
    monkeypatch.setattr(transaction, "on_commit", lambda function, **options: function())
    kept, key = keep_books(), keys.verifier_key()
    checkpoints.rotate_key(by="Ann")
    overpaid = find_round("P1", "10")
    repaid = ask_make_good(
        overpaid, player=overpaid.players[1], cents=-25_00, payer="house", reason="Seen", by="Raj"
    )
    decide(number=repaid.position, approve=True, by="Ann")
    record(round_(MISS, "X2", day=NEXT_DAY))
    desk.deposit(name="royal", cents=500_00, reference="D1", by="Ann", day=NEXT_DAY)
    count(5_00, day=NEXT_DAY)
    close_day(day=NEXT_DAY, by="Ann", reason="X2 is being traced")
    assert verify_books(by="Ann").ok
    cosign()

    since = {"by": "regulator", "since": int(kept.split("\n")[1])}
    for name, write in {
        "day": lambda out: writing.write_day(DAY, out, **since),
        "days": lambda out: writing.write_day(DAY, out, last=NEXT_DAY, **since),
        "receipt": lambda out: writing.write_receipt(overpaid, out, **since),
        "log": lambda out: writing.write_log(out, **since),
    }.items():
        with (FOLDER / f"{name}.zip").open("wb") as out:
            write(out)
    with (FOLDER / "signed-day.txt").open("wb") as out:
        exports.write(reports.build("day", reports.Query(DAY, DAY)), "text", out)
    ever = {"first": date(2025, 1, 1), "last": date(2199, 1, 1), "as_now": True}
    for name, data in {
        "books": {name: rows(name, **ever) for name in BOOKS},
        "checkpoints": dict(Checkpoint.objects.order_by("size").values_list("size", "note")),
        "subtrees": {row.id: bytes(row.hash).hex() for row in Subtree.objects.order_by("id")},
    }.items():
        (FOLDER / f"{name}.json").write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8")
    for name, text in {
        "log.jsonl": "".join(f"{row.body}\n" for row in Record.objects.order_by("position")),
        "key.txt": f"{key}\n",
        "witness.txt": f"{WITNESS.key}\n",
        "kept.note": kept,
    }.items():
        (FOLDER / name).write_text(text, encoding="utf-8")
