"""Tables that share a jackpot, each uploaded in a file of its own."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from audit.models import Finding
from cardroom.intake import uploads
from cardroom.site.links import link
from ledger.rebuilding import compare
from tests.books import SAMPLE, columns, set_up


@pytest.mark.parametrize("tables", [("X1", "X2"), ("X2", "X1")])
def test_the_sample_royal_is_the_same_whichever_file_comes_first(as_, tables):
    set_up((SAMPLE / "room.toml").read_text())
    floor, lines = as_("floor"), (SAMPLE / "rounds.jsonl").read_bytes().splitlines(keepends=True)
    for table in tables:
        content = b"".join(line for line in lines if json.loads(line)["table"] == table)
        floor.post(link("uploads"), {"file": SimpleUploadedFile(f"{table}.jsonl", content)})
        uploads.import_next()
    assert columns("awards", "amount", "carried", "by", "source") == [
        ("564.00", "0.00", "floor", "Imported")
    ]
    assert columns("jackpot", "won_unpaid") == [("0.00",)]
    assert not Finding.objects.exclude(round="").exists()
    assert compare() == []
