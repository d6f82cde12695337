from io import BytesIO

import openpyxl
import pypdf

from ledger import exports, reports
from ledger.closing import close_day
from ledger.drop.due import due_boxes
from tests.books import DAY, WIN, count, record, round_, rows


def packet(form):
    exports.write(reports.build("day", reports.Query(DAY, DAY)), form, out := BytesIO())
    return out


def test_the_summary_gives_the_days_figures(counted_room):
    record(round_(WIN))
    count(1_00)
    count(500_00, "BAC1", counted_by="Ana", verified_by="Bo")
    count(0, "BAC1", shift="swing", closed=True)
    count(100_00, "PK1", "jackpot")
    summary = {row.pop("item"): tuple(row.values()) for row in rows("summary", DAY)}
    assert summary["Boxes counted"] == (3, "601.00", None)
    assert summary["Counters"] == (2, None, "Ana, counter")
    assert summary["Verifiers"] == (2, None, "Bo, verifier")
    assert (summary["Boxes of closed tables"][0], summary["Boxes not counted"][0]) == (1, 12)
    assert (summary["Revenue"][1], summary["Over and short"][1]) == ("513.00", "-2.00")
    assert summary["Jackpots held in trust"][:2] == (2, "1790.00")


def test_it_opens_on_one_page_to_sign_and_is_numbered_through(counted_room):
    record(round_(WIN))
    for number, (_, table, shift, box) in enumerate(list(due_boxes(DAY, DAY))):
        people = {"counted_by": f"Alexandra Counter {number}", "verified_by": f"Bo Chen {number}"}
        count(100_00, table, box, shift=shift, **people)
    close_day(day=DAY, by="accountant", reason="The box of P1 is lost")
    first, *others = [page.extract_text() for page in pypdf.PdfReader(packet("pdf")).pages]
    for words in ("Summary", "Bo Chen 14", "Counted by", "Approved by", "box of P1 is lost"):
        assert words in " ".join(first.split())
    assert not any("Summary" in page or "Printed name" in page for page in others)
    assert len(others) <= 7  # Its many short reports share pages.
    for number, page in enumerate([first, *others], 1):
        assert f"Page {number} of" in page
        assert str(len(others) + 1) in page.splitlines()[3:6]

    sheet = openpyxl.load_workbook(packet("xlsx")).worksheets[0]
    assert sheet.title == "summary"
    assert sheet.cell(sheet.max_row, 1).value.startswith("Approved by ___")
    assert sheet.row_dimensions[6].height >= 4 * 15  # The counters' names wrap.
