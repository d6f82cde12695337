"""Whatever a file holds, a reader gives a result or a Refusal."""

import io
import zipfile
from contextlib import suppress
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cardroom.files import cells, dates
from cardroom.files.history import HistoryFile
from cardroom.files.refused import RefusedFile
from cardroom.files.text import read_text
from games.errors import Refusal
from games.money import MAX_CENTS, dollars
from tests import sheets

SEEDED = settings(derandomize=True, max_examples=300, deadline=None, database=None)

ROUND = b'{"table":"P1","round":"1","events":[{"type":"void","reason":"\xc3\xa9"}]}'
COUNTS = b"day,shift,table,box,amount,$5,counted_by,verified_by\n12/1/26,day,B1,cash,5.00,1,A,B\n"
EVENTS = b"""sep=;
table;round;at;type;seat;amount;followers;rules
P1;1;2026-12-01 06:00-08:00;bank;1;5,50;1:2;{}
P1;1;46357.5;fee;1;(1);[];
Total;;;;;4,5;;
"""
SEEDS = [
    ROUND + b"\n" + ROUND,
    b"[" + ROUND + b",\n" + ROUND + b"]",
    ROUND.decode().encode("utf-16"),
    ROUND.decode().encode("utf-32"),
    COUNTS + b"Total,,,,5,1,,\n",
    EVENTS,
]
NOISE = st.binary(max_size=4) | st.text('{}[]",;:\n\r.-$09e\\', max_size=4).map(str.encode)
EDITS = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 6), NOISE), max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.fixture(scope="module")
def workbook_parts():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in COUNTS.decode().splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(content, edits):
    for place, length, noise in edits:
        at = place % (len(content) + 1)
        content = content[:at] + noise + content[at + length :]
    return content


def check_readers(path):
    with suppress(Refusal):
        assert "\r" not in read_text(path)
    with suppress(Refusal):
        assert all(count.amount_cents >= 0 for count in sheets.counts(path))
    with suppress(Refusal):
        history = HistoryFile(path)
        with RefusedFile(history, path.parent) as refused:
            for item in history:
                if item.problem:
                    assert history.where(item, item.problem).encode()
                    refused.add(item)
                else:
                    assert item.raw.decode()
        if refused.path:
            refused.path.unlink()


@SEEDED
@given(st.sampled_from(SEEDS), EDITS)
def test_damaged_text(folder, seed, edits):
    (folder / "file").write_bytes(edited(seed, edits))
    check_readers(folder / "file")


@SEEDED
@given(st.sampled_from(["zip", "xl/worksheets/sheet1.xml", "xl/workbook.xml"]), EDITS)
def test_damaged_workbook(folder, workbook_parts, target, edits):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in workbook_parts.items():
            content = edited(part, edits) if name == target else part
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    content = file.getvalue()
    (folder / "file").write_bytes(
        edited(content[::-1], edits)[::-1] if target == "zip" else content
    )
    check_readers(folder / "file")


@SEEDED
@given(
    st.text("0123456789.,$()-/: TZ+Ee²", max_size=25)
    | st.floats(allow_nan=False, allow_infinity=False).map(lambda n: Decimal(f"{n:.15g}"))
    | st.datetimes()
    | st.times()
    | st.booleans()
)
def test_any_cell(cell):
    for reader in (cells.cents, cells.whole, cells.identifier, cells.flag, dates.day, dates.moment):
        with suppress(Refusal):
            assert reader(cell) is not None


@SEEDED
@given(st.integers(-MAX_CENTS, MAX_CENTS))
def test_money_survives_formats_and_floats(amount):
    european = dollars(amount).translate(str.maketrans(".,", ",."))
    stored = Decimal(f"{amount / 100:.15g}")
    assert cells.cents(dollars(amount)) == cells.cents(european) == cells.cents(stored) == amount
