"""Count sheets that cannot be read without help: what their sender is told, and may settle."""

import pytest

from cardroom.files.sheets.account import SheetRefused
from tests.cardroom.files.count_sheets import (
    DAY_ROWS,
    FOUR,
    GRAVE_ROWS,
    HEAD,
    ONE,
    PLAIN,
    SIGNED,
    TABLES_ACROSS,
    TITLE,
    with_column,
)

REFUSED = {
    "an unknown column of money": (
        with_column("Markers", 25),
        "column H: the column headed 'Markers'",
    ),
    "a column with no heading": (
        PLAIN.replace("Box|", "Box||").replace("ion|", "ion|5|"),
        "column E: the column headed nothing",
    ),
    "money under a heading for ids": (with_column("Bag", 25), "'Bag' could be money"),
    "money under a heading for names": (with_column("Floor", "$25"), "'Floor' could be money"),
    "money in a short remark": (f"{PLAIN}Found on floor $25", "row 6: this row could be money"),
    "a row of units that says cents": (PLAIN.replace(HEAD, f"{HEAD}||||(cents)\n"), "not in doll"),
    "a form's example": (with_column("Notes", "EXAMPLE - delete me"), "row 2: .* may mean"),
    "a tally for a counter": (
        f"12/1/2026 Day shift\n{DAY_ROWS}Boxes counted:|2\nWitness: E221",
        "no column named counted_by",
    ),
    "few pieces that have cents": (f"{TITLE}Table|$5|$1\nB1|035.00|03.00", "may be dollars"),
    "void among the remarks of one shift": (
        f"Date: 12/1/2026\n{SIGNED}Table|Day||Grave\n|Amount|Notes|Amount|Notes\nB1|308|VOID|305",
        "row 5: .* may mean",
    ),
    "a second amount": (with_column("Amount 2", 281), "'Amount 2'"),
    "amounts in cents": (PLAIN.replace("Amount", "Amount (cents)"), "no column named amount"),
    "another box beside the amount": (with_column("Jackpot", 59), "'Jackpot'"),
    "coin that the amount leaves out": (with_column("Coin", "0.50"), "add up to \\$0.50"),
    "a total that disagrees": (with_column("Total", 309), "the total is \\$309.00"),
    "a wrong total across": (
        TABLES_ACROSS.replace("|420|", "|421|"),
        "row 2, column E .* the row adds up to \\$420.00",
    ),
    "a wrong subtotal": (f"{PLAIN}Grave total||||411", "add up to"),
    "a wrong total in the title": (f"Total drop: $831.50\n{PLAIN}", "row 1: the total is"),
    "a grand total of one block": (
        PLAIN.replace("112|E104|E221", "112|E104|E221\nTotal||||420") + "Grand total||||410.50",
        "add up to",
    ),
    "a wrong summary": (f"{PLAIN}\nShift|Total\nDay|425\n", "row 7: the header has no column"),
    "a stray amount": (f"{PLAIN}||||25", "row 6.* taken for a total"),
    "money under another name": (f"{PLAIN}Tips||||25", "row 6: this row could be money"),
    "a count in a remark": (f"{PLAIN}Late box P1 $59", "row 6: this row could be money"),
    "a count above the header": (f"{ONE}|9|E104|E221\n{PLAIN}", "row 1: this row could be money"),
    "a row with other separators": (f"{PLAIN}2026-12-01;day;P1;collection;9;A;B", "row 6"),
    "a forgotten verifier": (PLAIN.replace("112|E104|E221", "112|E104|"), "row 3, column G"),
    "a forgotten shift": (PLAIN.replace("grave|B1", "|B1"), "row 4, column B"),
    "a forgotten amount": (f"{PLAIN}{ONE}||E104|E221", "row 6, column E"),
    "a tick for a verifier": (PLAIN.replace("E221", "yes"), "names nobody"),
    "one badge in two spellings": (PLAIN.replace("E104|E221", "0104|104"), "another person"),
    "one name, surname first": (PLAIN.replace("E104|E221", "Al Li|Li, Al"), "another person"),
    "a ditto with nothing above": (f'{HEAD}{ONE}|9|"|E221', "ditto mark"),
    "a ditto for money": (PLAIN.replace("112", '"'), "not an amount"),
    "two days in the title": (
        TITLE.replace("Gaming day: 12/1/2026", "12/1/2026|12/2/2026") + DAY_ROWS,
        "no column named day",
    ),
    "only the day it was printed": (
        TITLE.replace("Gaming day", "Printed") + DAY_ROWS,
        "no column named day",
    ),
    "only the day it was signed": (
        f"Day shift\n{DAY_ROWS}Counted by: A|Verified by: B|Date: 12/2/2026",
        "no column named day",
    ),
    "an unsigned block": (
        f"12/1/2026 Day shift\n{DAY_ROWS}{SIGNED}Grave\n{GRAVE_ROWS}",
        "no column named counted_by",
    ),
    "a table with two boxes": (f"{TITLE}Table|Amount\nX1|59", "which of the table's boxes"),
    "dollars or pieces": (f"{TITLE}Table|$100|$25|$1\nB1|200|100|8", "may be dollars"),
    "chips that may hold the denominations": (
        f"{TITLE}Table|$25|Chips\nB1|3|80",
        "may include the denominations",
    ),
    "an error among the pieces": (f"{TITLE}Table|$25|$1\nB1|#REF!|8", "formula error"),
    "a wrong sum received": (f"{PLAIN}Cashier: M. Chan|Received: $900.00", "row 6: this row could"),
    "a wrong total of boxes": (f"{PLAIN}Total (4 boxes)||||900", "add up to"),
    "a wrong total in words": (f"{PLAIN}Total drop 900.00", "add up to"),
    "a net that differs": (with_column("Net amount", 281), "the total is \\$281.00"),
    "a date of something else": (f"Deposit date: 12/2/2026|Day\n{SIGNED}{DAY_ROWS}", "named day"),
    "a section of tips": (f"{TITLE}{DAY_ROWS}Dealer tips\nP1|59", "'Dealer tips' is not a box"),
    "a title that says cents": (f"Amounts in cents\n{PLAIN}", "not in dollars"),
    "a doubtful status": (with_column("Status", "Duplicate"), "row 2: .* may mean that the row"),
    "a doubtful remark": (with_column("Notes", "wrong table, void"), "row 2: .* may mean"),
    "a row that is not valid": (with_column("Valid?", "Y", "N"), "row 3: .* may mean"),
    "void in the table's cell": (PLAIN.replace("day|N1", "day|N1 void"), "row is void"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_settled_is_refused(read, name):
    content, words = REFUSED[name]
    with pytest.raises(SheetRefused, match=words):
        read(content)


DOWN_THE_SIDE = {
    "a box to a page": (
        f"{TITLE}Table:|B1\nDenomination|Qty|Amount\n$100|3|300\n$1|8|8\nTotal||308",
        "row 4: the denominations run down column A; give each count one row",
    ),
    "tables across": (
        f"{TITLE}Table|B1|N1\n$100|3|1\n$25|0|0\n$1|8|12",
        "row 4: the denominations run down column A",
    ),
    "a row for each denomination": (
        with_column("Denom", 100, 25, 5, 1),
        "row 1, column H: the denominations run down column H",
    ),
    "transposed": (
        "\n".join(map("|".join, zip(*(row.split("|") for row in PLAIN.splitlines()), strict=True))),
        "row 1: the headings run down column A; put them across one row",
    ),
}


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("name", DOWN_THE_SIDE)
def test_a_form_that_runs_down_the_side_is_refused_with_the_right_layout(read, name, ending):
    content, words = DOWN_THE_SIDE[name]
    with pytest.raises(SheetRefused, match=words):
        read(content, ending=ending)


def test_a_title_or_round_amounts_are_not_taken_for_such_a_form(read):
    with pytest.raises(SheetRefused, match="no header row") as refused:
        read("Date:|12/1/2026\nShift:|Day\nCounted by:|E104\nB1|100\nN1|500\nP1|200")
    assert "run down" not in refused.value.message


def test_the_user_settles_the_rest(read):
    content = "Fecha|Turno|Mesa|Monto|Misc|Seguro|\n13/12/2026|Owl|Front|300|8|5|\nTips|||25\n|||3"
    choices = {
        "columns": {"fecha": "day", "Turno": "shift", "MESA": "table", "Seguro": "ignore"}
        | {"Monto": "part", "column E": "part"},
        "words": {"owl": "grave", "Front": "B1"},
        "dates": "day first",
        "leave_out": ["Tips"],
        "rows": {"4": "leave out"},
        "given": {"counted_by": "A", "verified_by": "B"},
    }
    assert read(content, **choices) == ["12-13 grave B1 collection 308.00"]
    assert "rows 3 to 4: left out" in read.notes
    assert "'Seguro', was left out" in read.notes
    dollars = f"{TITLE}Table|$100|$25|$1\nB1|200|100|8"
    assert read(dollars, denominations="dollars") == FOUR[:1]
