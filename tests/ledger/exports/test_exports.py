import csv
import io
import json
import os
import time
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

import openpyxl
import pypdf
import pytest

from ledger.exports import FORMATS, Column, Report, as_xlsx, display, write

COLUMNS = (
    Column("day", "Day", "date"),
    Column("name", "Name"),
    Column("rounds", "Rounds", "count", total=True),
    Column("net", "Net", "money", total=True),
    Column("hold", "Hold", "percent"),
    Column("at", "At", "time"),
    Column("late", "Late", "flag"),
)
ROW = {
    "day": date(2026, 12, 1),
    "name": "=1+1",
    "rounds": 1200,
    "net": -123450,
    "hold": Fraction(1, 3),
    "at": datetime.fromisoformat("2026-12-01T06:00:00-08:00"),
    "late": False,
    "unlisted": object(),
}
BLANK = dict.fromkeys(ROW) | {"name": "José", "net": 50}
REPORT = Report(
    "drop",
    "Drop and variance",
    COLUMNS,
    [ROW, BLANK],
    room="Sample Card Club",
    period="2026-12-01",
    notes=("One box was recounted.",),
    signatures=("Prepared by",),
)


class Pipe(io.RawIOBase):
    def __init__(self):
        self.content = bytearray()

    def write(self, piece):
        self.content += piece
        return len(piece)


def written(form, *reports):
    out = Pipe()
    write([replace(report, rows=iter(report.rows)) for report in reports], form, out)
    return bytes(out.content)


def named(*names):
    return replace(REPORT, rows=[ROW | {"name": name} for name in names])


def pages(*reports):
    reader = pypdf.PdfReader(io.BytesIO(written("pdf", *reports)))
    return [page.extract_text() for page in reader.pages]


def workbook(*reports):
    return openpyxl.load_workbook(io.BytesIO(written("xlsx", *reports)))


def test_json():
    first, second = map(json.loads, written("json", REPORT).splitlines())
    assert first == {
        "day": "2026-12-01",
        "name": "=1+1",
        "rounds": 1200,
        "net": "-1234.50",
        "hold": "0.333333",
        "at": "2026-12-01T06:00:00-08:00",
        "late": False,
    }
    assert second == dict.fromkeys(first) | {"name": "José", "net": "0.50"}


def test_text():
    assert written("text", REPORT).decode().splitlines() == [
        "Drop and variance",
        "Sample Card Club, 2026-12-01",
        "",
        "Day         Name  Rounds         Net    Hold  At                         Late",
        "----------  ----  ------  ----------  ------  -------------------------  ----",
        "2026-12-01  =1+1   1,200  -$1,234.50  33.33%  2026-12-01 06:00:00-08:00  no",
        "            José               $0.50",
        "----------  ----  ------  ----------  ------  -------------------------  ----",
        "Total              1,200  -$1,234.00",
        "",
        "One box was recounted.",
    ]


def test_narrow_terminal_wraps_words_but_no_number(monkeypatch):
    monkeypatch.setattr(Pipe, "isatty", lambda _: True)
    monkeypatch.setattr(Pipe, "fileno", lambda _: 1)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((50, 24)))
    sentence = "Seat 4 was paid $1,065.00 but only $60.00 was due on that wager"
    text = written("text", named(sentence)).decode()
    assert max(map(len, text.splitlines())) <= 50
    assert text.count("Day") > 1
    assert {*sentence.split(), "-$1,234.50"} <= set(text.split())


def test_text_cannot_steer_a_terminal():
    shown = display(COLUMNS[1], "[red]\x1b[2J\u202e\nx")
    assert shown == "[red]<U+001B>[2J<U+202E> x"
    assert shown in written("text", named("[red]\x1b[2J\u202e\nx")).decode()


def test_csv():
    header, first, second = csv.reader(written("csv", REPORT).decode("utf-8-sig").splitlines())
    assert header == [column.key for column in COLUMNS]
    assert first[1:4] == ["'=1+1", "1200", "-1234.50"]
    assert second == ["", "José", "", "0.50", "", "", ""]


def test_csv_has_a_byte_order_mark_only_when_it_needs_one():
    assert written("csv", named("Ana")).startswith(b"day,")
    assert written("csv", named("José")).startswith(b"\xef\xbb\xbfday,")


def test_xlsx():
    book = workbook(REPORT, REPORT)
    assert book.sheetnames == ["drop", "drop 2"]
    sheet = book["drop"]
    assert sheet.freeze_panes == "A5"
    assert [cell.value for cell in sheet[5]][1:5] == ["=1+1", 1200, -1234.5, 0.333333]
    assert [cell.data_type for cell in sheet[5]] == ["d", "s", "n", "n", "n", "d", "s"]
    assert [cell.value for cell in sheet[7]][:4] == ["Total", None, 1200, -1234]


@pytest.mark.parametrize("name", ["<r>a & b</r>", "{=1+1}", "mailto:x", "007"])
def test_xlsx_text_stays_as_given(name):
    cell = workbook(named(name)).active["B5"]
    assert (cell.value, cell.data_type) == (name, "s")


def test_xlsx_runs_on_to_another_sheet(monkeypatch):
    monkeypatch.setattr(as_xlsx, "ROWS_PER_SHEET", 2)
    second = workbook(named("a", "b", "c"))["drop 2"]
    assert (second["B5"].value, second["C6"].value) == ("c", 3600)


def test_pdf_pages():
    found = pages(named(*(f"name-{number}" for number in range(100))))
    assert len(found) > 1
    for number, page in enumerate(found, 1):
        for part in ("Sample Card Club", "Drop and variance", "Rounds", f"Page {number} of"):
            assert part in page
    assert sum(page.count("name-") for page in found) == 100
    for part in ("name-99", "-$123,450.00", "One box was recounted.", "Prepared by"):
        assert part in found[-1]


def test_pdf_loses_no_name():
    (page,) = pages(named("Peña", "王伟", "김", "\u0645", "Nguyễn"))
    for part in ("Peña", "王伟", "김", "<U+0645>", "Unicode number"):
        assert part in page
    assert "Nguyễn" in page or "Nguy<U+1EC5>n" in page


def test_pdf_row_taller_than_a_page():
    assert sum(page.count("word") for page in pages(named("word " * 3000))) == 3000


def test_empty_report_says_so():
    empty = replace(REPORT, rows=[])
    assert written("json", empty) == b""
    assert b"Nothing to report" in written("text", empty)
    assert "Nothing to report" in pages(empty)[0]
    assert workbook(empty).active["A5"].value == "Nothing to report."


def test_same_input_same_bytes():
    reports = (REPORT, named("王伟", "Nguyễn", "\ud800\0"))
    first = [written(form, *reports) for form in FORMATS]
    time.sleep(2.1)  # A zip's clock ticks every two seconds.
    assert [written(form, *reports) for form in FORMATS] == first
