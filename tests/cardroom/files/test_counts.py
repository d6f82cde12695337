import pickle
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from cardroom.files.counts import CountRow, read_counts
from cardroom.files.sheets.account import SheetRefused
from games.errors import Refusal
from tests import sheets

HEADER = "day,shift,table,box,amount,counted_by,verified_by\n"
CLEAN = f"""{HEADER}\
2026-12-01,day,B1,collection,1803.60,José,E221
2026-12-01,swing,X1,progressive,59.00,E104,E221
"""
DAY = date(2026, 12, 1)
COUNTS = [
    CountRow(DAY, "day", "B1", "collection", 180360, {}, "José", "E221"),
    CountRow(DAY, "swing", "X1", "progressive", 5900, {}, "E104", "E221"),
]
SAVED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Soft count, Tuesday; all tables\n\n" + CLEAN.replace("\n", "\n,,,,,,\n"),
    "total": CLEAN + 'Grand Total:,,,,"$1,862.60",,\nPrinted by the count room\n',
    "spacing": CLEAN.replace(",", " , ").replace("counted_by", "Counted By"),
    "capitals": CLEAN.replace("day", "DAY").replace("collection", "Collection"),
    "order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "dates": CLEAN.replace("2026-12-01", "12/1/26", 1).replace("2026-12-01", "46357"),
    "trailing separators": CLEAN.replace("E221", "E221,"),
}
PIECES = "day,shift,table,box,counted_by,verified_by,$100,$25,50¢,amount\n"


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, encoding="utf-8"):
        path = tmp_path / "counts.csv"
        path.write_text(content, encoding=encoding)
        return sheets.counts(path)

    return save_and_read


def problems(read, content):
    with pytest.raises(SheetRefused) as caught:
        read(content)
    return [(problem.row, problem.column, problem.code) for problem in caught.value.problems]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (
        ["Count sheet"],
        HEADER.strip().split(","),
        [DAY, "day", "B1", "collection", 1803.6, "José", "E221"],
        [46357, "swing", "X1", "progressive", 59, "E104", "E221"],
        ["Total", None, None, None, 1803.6 + 59],
    ):
        book.active.append(row)
    return book


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_people_save_it(read, form, encoding):
    assert read(SAVED[form], encoding) == COUNTS


def test_workbook_behind_a_cover_sheet(book, tmp_path):
    book.create_sheet("Cover", 0).append(["December"])
    book.save(tmp_path / "counts.xlsx")
    found = read_counts(sheets.opened(tmp_path / "counts.xlsx"))
    assert [(row.number, count) for row, count in found] == [(4, COUNTS[0]), (5, COUNTS[1])]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda book: book.copy_worksheet(book.active), "also counted in worksheet 'Sheet', row 3"),
        (lambda book: book.active.cell(1_048_576, 16_384, "x"), "cells"),
        (
            lambda book: book.active.cell(3, 5, "#REF!"),
            r"row 3, column E \(amount\).* formula error",
        ),
        (lambda book: book.active.cell(3, 5, 0.005), r"row 3, column E \(amount\)"),
    ],
)
def test_refused_workbooks(book, tmp_path, change, words):
    change(book)
    book.save(tmp_path / "counts.xlsx")
    with pytest.raises(Refusal, match=words):
        sheets.counts(tmp_path / "counts.xlsx")


def test_zip_bomb(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "x.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        part.writelines(bytes(1 << 20) for _ in range(257))
    with pytest.raises(Refusal, match="unpacks to more than"):
        sheets.counts(tmp_path / "x.xlsx")


def test_one_long_text_in_many_cells(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "x.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 20_000)
    with pytest.raises(Refusal, match="too much text"):
        sheets.counts(tmp_path / "x.xlsx")


@pytest.mark.parametrize("rest", ["1,803.60,A,B", "308,50,A,B,"])
def test_unquoted_comma_hidden_by_an_empty_last_column(read, rest):
    content = HEADER.replace("\n", f",explanation\n2026-12-01,day,B1,cash,{rest}\n")
    assert problems(read, content) == [(2, "amount", "ambiguous_amount")]


def test_every_problem_is_listed(read):
    content = CLEAN.replace("1803.60", "(25.00)").replace("E104", "e221").replace("prog", "x")
    assert problems(read, content) == [
        (2, "amount", "bad_amount"),
        (3, "box", "unknown_word"),
        (3, "verified_by", "same_person"),
    ]


def test_refusal_survives_pickling(read):
    with pytest.raises(SheetRefused) as caught:
        read(CLEAN + "Total,,,,1862.00,,\n")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert copy.problems == caught.value.problems
    assert str(copy).endswith("the total is $1,862.00, but the rows add up to $1,862.60")


def test_denominations(read):
    rows = "12/1/26,day,B1,cash,A,B,2,,3,\n12/1/26,day,B2,cash,A,B,1,1,0,125\n"
    first, second = read(PIECES + rows + "Total,,,,,,3,$25.00,3,326.50\n")
    assert (first.amount_cents, first.pieces) == (20150, {10000: 2, 50: 3})
    assert (second.amount_cents, second.pieces) == (12500, {10000: 1, 2500: 1})
    assert problems(read, PIECES + rows + "Total,,,,,,4,,,\n") == [(4, "$100", "bad_total")]


@pytest.mark.parametrize(
    ("cells", "column", "code"),
    [
        ("1,1,,120", "amount", "bad_total"),
        ("1.5,,,", "$100", "bad_cell"),
        (",,,", "amount", "missing_value"),
    ],
)
def test_bad_denominations(read, cells, column, code):
    assert problems(read, f"{PIECES}12/1/26,day,B1,cash,A,B,{cells}\n") == [(2, column, code)]


def test_a_box_is_counted_once_unless_recounted(read):
    header = HEADER.replace("\n", ",recount,explanation\n")
    row = "2026-12-01,day,B1,cash,5,A,B"
    assert problems(read, f"{header}{row},,\n{row},no,\n") == [(3, "", "duplicate_count")]
    _, second = read(f"{header}{row},,\n{row},Yes,A chip was stuck\n")
    assert (second.recount, second.explanation) == (True, "A chip was stuck")


@pytest.mark.parametrize(
    ("content", "row", "code"),
    [
        (HEADER, 0, "empty_file"),
        ("a,b\n1,2\n", 0, "no_header"),
        (CLEAN.replace("amount", "x"), 1, "missing_column"),
        (CLEAN.replace("verified_by", "verified_by,Amount"), 1, "duplicate_column"),
    ],
)
def test_whole_file_problems(read, content, row, code):
    assert problems(read, content) == [(row, "", code)]
