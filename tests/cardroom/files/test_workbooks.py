"""Workbooks that other programs than a spreadsheet wrote."""

import re

import pytest

from games.errors import Refusal
from tests import sheets
from tests.fuzz import seeds
from tests.fuzz.zips import packed, unpacked

PARTS = unpacked(seeds.workbook(seeds.COUNTS[-1]))
SHEET = "xl/worksheets/sheet1.xml"


def read(folder, data):
    (folder / "counts.xlsx").write_bytes(data)
    return sheets.counts(folder / "counts.xlsx")


def test_cells_need_not_name_their_place(tmp_path):
    unnamed = re.sub(rb' r="\w+"', b"", PARTS[SHEET])
    assert read(tmp_path, packed(PARTS | {SHEET: unnamed})) == read(tmp_path, packed(PARTS))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (b'<row r="1048576">' + b"<c><v>1</v></c>" * 20 + b"</row>", "span more than"),
        (b'<row r="1048576"><c r="S1048576"/><c><v>1</v></c></row>', "span more than"),
        (b'<row><c x=">" r="T1048576"><v>1</v></c></row>', "span more than"),
        (
            b"<row><c r='E2' t='e'><v>#REF!</v></c></row>",
            "row 2, column E .* holds a formula error",
        ),
    ],
    ids=["unnamed", "after-an-empty-cell", "odd-attribute", "single-quotes"],
)
def test_cells_are_checked_however_they_are_written(tmp_path, row, words):
    sheet = PARTS[SHEET].replace(b"</sheetData>", row + b"</sheetData>")
    with pytest.raises(Refusal, match=words):
        read(tmp_path, packed(PARTS | {SHEET: sheet}))


def test_a_part_with_damaged_lzma_is_refused(tmp_path):
    data = bytearray(packed({"first": b"\0\0\5\0" + b"\xff" * 50} | PARTS))
    data[data.index(b"PK\1\2") + 10] = 14  # The first part's method of compression.
    with pytest.raises(Refusal, match="it is damaged"):
        read(tmp_path, data)
