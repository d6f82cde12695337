import pytest

from cardroom.files.sheets.account import SheetRefused
from tests import sheets

TITLE = "Table X1|Swing shift|12/1/2026\n"
HEAD = f"{TITLE}Type|Slip #|Amount|Notes\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content):
        slips = sheets.slips(sheets.write(tmp_path / "slips.csv", sheets.tab(content)))
        assert {(str(s.day), s.shift, s.table) for s in slips} == {("2026-12-01", "swing", "X1")}
        return [(slip.kind, slip.number, slip.amount_cents) for slip in slips]

    return write_and_read


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD}Fill Slip|F-1|500\nCREDIT|C-1|(300.00)\nTotal||200",
        f"{HEAD}Fill|F-1|500\nCredit|C-1|300\nTotal fills||500\nTotal credits||300\nNet||200",
        f"{HEAD}Fill|F-1|500\nCR|C-1|300\nTotal||200",
        f"{HEAD}F|F-1|500\nC|C-1|300",
        f"{TITLE}Action|Control #|$100|$25|Balance\nFill|F-1|4|4|500\nCredit|C-1|3||200",
        f"{TITLE}Slip|No.|Amount\nFill|F-1|500\nCredit|C-1|300",
        f"{TITLE}Slip No.|Fills|Credits\nF-1|500|-\nC-1||300\nF-2\nTotals|500|300",
        f"{TITLE}Fill #|Fill amount|Credit #|Credit amount\nF-1|500|C-1|300",
        f"{TITLE}FILLS\nSerial|Amount\nF-1|500\n\nCREDITS\nSerial|Amount\nC-1|300",
    ],
)
def test_ordinary_layouts(read, content):
    assert read(content) == [("fill", "F-1", 500_00), ("credit", "C-1", 300_00)]


@pytest.mark.parametrize("row", ["500|VOID", "500|Voided by Ann", "VOID", "|spoiled", "500|*void*"])
def test_a_void_slip_keeps_its_number_and_no_money(read, row):
    assert read(f"{HEAD}fill|F-1|{row}\nfill|F-2|500|replaces void F-1") == [
        ("fill", "F-1", 0),
        ("fill", "F-2", 500_00),
    ]


def test_an_opener_and_closer_need_no_number(read):
    assert read(f"{TITLE}Shift|Opening|Closing\nswing|5000|5200") == [
        ("opener", "2026-12-01 X1 swing", 5000_00),
        ("closer", "2026-12-01 X1 swing", 5200_00),
    ]


def test_a_negative_credit_among_positive_ones_is_not_turned_round(read):
    assert read(f"{HEAD}credit|C-1|300\ncredit|C-2|-300")[1] == ("credit", "C-2", -300_00)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("fill|F-1|$5|000", "may be one amount"),
        ("fill|F-1|12|500", "may be one amount"),
        ("fill||500", "column B"),
        ("fill|F-1 VOID|500", "row is void"),
        ("marker|M-1|500", "no kind of slip"),
        ("fill|F-1|500\nfill|F-2|", "row 4"),
        ("fill|F-1|500\nTotal||600", "add up to"),
    ],
)
def test_what_is_refused(read, rows, words):
    with pytest.raises(SheetRefused, match=words):
        read(HEAD + rows)


@pytest.mark.parametrize(
    "table",
    [
        "Type|Amount|Slip #|Notes\nfill|5|250|F-1",
        "Type|Slip #|Amount|Runner\nfill|F-1|5|000",
        "Type|Slip #|Amount|Runner\nfill|F-1|5|250\nfill|F-2|800|Ana",
    ],
)
def test_an_amount_split_by_its_comma_is_refused(read, table):
    with pytest.raises(SheetRefused, match="may be one amount"):
        read(TITLE + table)
