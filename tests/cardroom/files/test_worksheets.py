"""Count sheets in workbooks: several worksheets, and hidden, struck-out and merged cells."""

import openpyxl
import pytest

from cardroom.files.sheets.account import SheetRefused
from tests import sheets
from tests.cardroom.files.count_sheets import (
    DAY_ROWS,
    FOUR,
    GRAVE_ROWS,
    ONE,
    PLAIN,
    SIGNED,
    TITLE,
)
from tests.sheets import tab


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods", "xml"])
def test_a_tab_for_each_shift_among_others(read, ending):
    tabs = [
        tab("Shift|Total\nDay|420\nGrave|410.50", "Summary"),
        tab(SIGNED + DAY_ROWS, "Dec 1 Day"),
        tab(SIGNED + GRAVE_ROWS, "12-1-26 Grave"),
        tab("Table|$25|Amount\nB1||0\nN1||0", "Template"),
        tab("B1|100\nN1|25", "Lists"),
        tab("Row Labels|Sum of Amount\nB1|613\nN1|217.50", "Pivot"),
        tab("Table|Game|Seats\nB1|31.21|8", "Floor"),
        tab(PLAIN, "Old", is_hidden=True),
    ]
    assert read(*tabs, ending=ending) == FOUR
    for name in "Template", "Lists", "Old":
        assert f"worksheet '{name}'" in read.notes


@pytest.mark.parametrize(
    "other",
    [
        tab("Late box\nP1|59", "Extra"),
        tab("Table|Amount\nP1|59", "Extra"),
        tab("Total|900", "Summary"),
        tab("Found on floor|25", "Extra"),
        tab("Mesa|Monto\nP1|59", "Extra"),
        tab("Row Labels|Sum of Amount\nB1|614", "Pivot"),
        tab(f"{ONE}|59|E104|E221", "Late list"),
        tab(f"{TITLE}{DAY_ROWS.replace('308', '309')}", "Dec 2"),
    ],
)
def test_a_worksheet_that_could_be_money_is_not_dropped(read, other):
    with pytest.raises(SheetRefused, match=f"worksheet '{other.name}'"):
        read(PLAIN, other, ending="xlsx")
    assert read(PLAIN, other, ending="xlsx", leave_out=[other.name.upper()]) == FOUR


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods", "html", "xml"])
def test_marks_are_seen_in_every_format(read, ending):
    merged = PLAIN.replace("2026-12-01|day|N1", "2026-12-01||N1")
    assert read(tab(merged, merges=[(1, 2, 1)]), ending=ending) == FOUR
    assert not read.notes

    five = f"{PLAIN}{ONE}|9|E104|E221"
    assert read(tab(five, struck_rows=[5]), ending=ending) == FOUR
    assert "row 6: left out, as it is struck out" in read.notes

    hidden = tab(five, hidden_rows=[5])
    with pytest.raises(SheetRefused, match="row 6: this row is hidden"):
        read(hidden, ending=ending)
    assert read(hidden, ending=ending, hidden_rows="leave out") == FOUR
    assert len(read(hidden, ending=ending, rows={"6": "read"})) == 5

    with pytest.raises(SheetRefused, match="formula error"):
        read(f"{TITLE}Table|$25|$1\nB1|#REF!|8", ending=ending)


def test_a_lone_total_on_a_tab_is_checked(read):
    assert read(PLAIN, tab("Version|1.2\nTotal|830.50", "Cover"), ending="xlsx") == FOUR
    assert "row 2: taken for a total" in read.notes


def test_a_tab_gives_the_day_of_the_month_in_its_title(read):
    tabs = [tab(f"December 2026|Day shift\n{SIGNED}{DAY_ROWS}", day) for day in "12"]
    assert read(*tabs, ending="xlsx") == FOUR[:2] + [c.replace("-01", "-02") for c in FOUR[:2]]


def test_a_hidden_column_of_money_is_named(tmp_path):
    path = sheets.write(tmp_path / "c.xlsx", tab(f"{TITLE}Table|$25|$1\nB1|3|8"))
    book = openpyxl.load_workbook(path)
    book.active.column_dimensions["B"].hidden = True
    book.save(path)
    assert "column B was read, though it is hidden" in sheets.opened(path).account.notes()[0]


def test_an_amount_merged_over_two_rows_is_refused(read):
    with pytest.raises(SheetRefused, match="merged with the one above"):
        read(tab(f"{TITLE}Table|Amount\nB1|420\nN1", merges=[(3, 4, 1)]), ending="xlsx")
