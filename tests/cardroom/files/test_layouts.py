"""The ways in which count rooms lay out a count sheet."""

import openpyxl
import pytest

from cardroom.files.counts import read_counts
from cardroom.files.sheets.account import SheetRefused
from games.money import decimal_dollars
from tests import sheets
from tests.sheets import tab

HEAD = "Day|Shift|Table|Box|Amount|Counted By|Verified By\n"
PLAIN = f"""{HEAD}\
2026-12-01|day|B1|collection|308|E104|E221
2026-12-01|day|N1|collection|112|E104|E221
2026-12-01|grave|B1|collection|305|E104|E221
2026-12-01|grave|N1|collection|105.50|E104|E221
"""
FOUR = [
    "12-01 day B1 collection 308.00",
    "12-01 day N1 collection 112.00",
    "12-01 grave B1 collection 305.00",
    "12-01 grave N1 collection 105.50",
]
TITLE = "Gaming day: 12/1/2026|Shift:|Day\nCounted by:|E104|Verified by:|E221\n"
DAY_ROWS = "Table|Amount\nB1|308\nN1|112\n"
GRAVE_ROWS = "Table|Amount\nB1|305\nN1|105.50\n"
SIGNED = "Counted by: E104||Witness: E221\n"


@pytest.fixture
def read(tmp_path):
    """Returns the counts in brief. `read.notes` is then what the user was told."""

    def write_and_read(*tabs, ending="csv", **layout):
        tabs = [tab(one) if isinstance(one, str) else one for one in tabs]
        sheet = sheets.opened(sheets.write(tmp_path / f"counts.{ending}", *tabs), **layout)
        write_and_read.counts = [count for _, count in read_counts(sheet)]
        write_and_read.notes = "\n".join(sheet.account.notes())
        return sorted(
            f"{c.day:%m-%d} {c.shift} {c.table} {c.box} {decimal_dollars(c.amount_cents)}"
            for c in write_and_read.counts
        )

    return write_and_read


def with_column(heading, *cells):
    lines = zip(PLAIN.splitlines(), [heading, *cells, "", "", "", ""], strict=False)
    return "".join(f"{line}|{cell}\n" for line, cell in lines)


SAME_FOUR = {
    "one table in two halves, side by side": f"""
Date: 12/1/2026
{SIGNED}Shift|Table|Amount||Shift|Table|Amount
day|B1|308||grave|B1|305
day|N1|112||grave|N1|105.50
Total||420||Total||410.50
""",
    "every heading broken over two rows": PLAIN.replace(
        HEAD, "Gaming||Table|Box|Drop|Counted|Verified\nDay|Shift|No.|Type|Amount|By|By\n"
    ),
    "both people under one heading": PLAIN.replace("|Verified By", "").replace("4|E", "4 & E"),
    "a game beside the table": PLAIN.replace("B1", "B1 (Baccarat)"),
    "bags that are numbered": with_column("Bag", 1041, 1207, 1133, 1090),
    "one void shift among others": f"""
Date: 12/1/2026
{SIGNED}Table|Swing|Day|Grave
B1|VOID|308|305
N1||112|105.50
""",
    "shifts across, with totals both ways": """
Date|Table|Day|Swing|Graveyard|Total|Counter|Witness
12/1/2026|B1|308||305|613|E104|E221
12/1/2026|N1|112||105.50|217.50|E104|E221
Total||420|0|410.50|830.50
""",
    "two columns headed Day": """
Day|Table|Day|Grave|Counted By|Verified By
2026-12-01|B1|308|305|E104|E221
2026-12-01|N1|112|105.50|E104|E221
""",
    "shifts over amounts and people": """
Drop count for December 1, 2026
|Day Shift|||Grave Shift
Table|Amount|Counted by|Verified by|Amount|Counted by|Verified by|Total
B1|308|E104|E221|305|E104|E221|613
N1|112|E104|E221|105.50|E104|E221|217.50
""",
    "shifts over denominations": f"""
Date:|2026-12-01
Table|Day|||Grave
|$100|$1|Total|$100|$0.50|Total
B1|3|8|308|3|10|305
N1|1|12|112|1|11|105.50
{SIGNED}""",
    "shifts under one heading": f"""
Date|Table|Collection||Total
||Day|Grave
2026-12-01|B1|308|305|613
|N1|112|105.50|217.50
{SIGNED}""",
    "shifts side by side": f"""
Tuesday, Dec 1st 2026
Day shift|||Grave shift
Table|Amount||Table|Amount
B1|308||N1|105.50
N1|112||B1|305
{SIGNED}""",
    "tables across": """
Date|Shift|B1|Table N1|Total|Count team
2026-12-01|Days|308|112|420|E104 / E221
2026-12-01|Nights|305|105.50|410.50|E104 and E221
""",
    "days across": f"Table|Shift|2026-12-01\nB1|D|308\nN1|D|112\nB1|G|305\nN1|G|105.5\n{SIGNED}",
    "a block for each shift, signed below": f"""
Sample Card Club|Printed 12/2/2026
Business date 12/1/2026
DAY SHIFT
{DAY_ROWS}Subtotal|420
{SIGNED}Supervisor: ________|Date:|12/2/2026

*** Graveyard ***
{GRAVE_ROWS}Subtotal|410.50
{SIGNED}Grand total|830.50
Page 1 of 1""",
    "a block for each shift, titled above": f"""
{TITLE}{DAY_ROWS}
{TITLE.replace(":|Day", ": Grave")}{GRAVE_ROWS}""",
    "labels under one header": """
Counters: E104, E221|1-Dec
Table #|Drop
Day
B1|308
N1|112
Grave - 12/1/26
B1|305
N1|105.50""",
    "written only where it changes": f"""{HEAD}\
2026-12-01|day|B1|collection|308|E104|E221
||N1||112
|grave|B1||305
||N1||105.50""",
    "by table, written once": """
Table|Shift|Amount|Date|Counted|Verified
B1|day|308|2026-12-01|E104|E221
|grave|305
N1|day|112
|grave|105.50""",
    "ditto in every way": f"""{HEAD}\
2026-12-01|day|B1|collection|308|E104|E221
"|''|N1|ditto|112|same|\u3003
\u201d|grave|B1|do.|305|"|"
"|"|N1|"|105.50|"|"
""",
    "headings broken over two rows": PLAIN.replace(
        HEAD, "Gaming|Shift|Table|Box|Amount|Counted|Verified\nDay||No.|Type|($)|By|By\n"
    ),
    "everyday headings": PLAIN.replace(
        HEAD, "Business Date|Shift|Tbl #|Drop Box|Count ($)|Counter 1|Counter 2\n"
    ),
    "everyday words": PLAIN.replace("collection", "Rake")
    .replace("|B1", "|Table b-1")
    .replace("grave|", "GRAVE SHIFT|"),
    "a weekday beside the date": PLAIN.replace("Day|", "Day|Date|").replace("2026-", "Tue|2026-"),
    "totals with no label, above and in a sentence": PLAIN.replace(HEAD, f"{HEAD}||||830.50\n")
    + "Total drop: $830.50\n",
    "totals by table, by shift and in the title": f"""Total drop|830.50\n{PLAIN}\
||B1 Total||613
Total for grave shift||||410.50
2026-12-01|day|Total|collection|420|E104|E221
All tables||||830.50""",
    "figures that are no totals": PLAIN
    + "Total||||830.50\nAverage||||207.63\nBoxes counted||||4\nOver/short||||-1.50\n",
    "a summary under the counts": f"{PLAIN}\nShift|Total\nDay|420\nGrave|410.50\n",
    "remarks and lines to sign": PLAIN
    + "Note: B1 was $5 short on swing\nCounted by|104||Verified by|221\n"
    + "________||________||________\nSignature||Title||Date\n-- End --",
    "spare rows": PLAIN + "2026-12-01|swing|B1\n||P1||n/a\n||||0\n2026-12-01||||-\n",
    "an error in a column that is not used": with_column("Hold %", "#DIV/0!", "0.2"),
    "figures that are compared with the count": with_column("Expected", "307.50"),
    "numbered rows": with_column("", 1, 2, 3, 4).replace("Verified By|", "Verified By|Entry"),
    "headings in other words": PLAIN.replace(
        HEAD, "Biz Date|ShiftCode|Game Table|Fund|Drop Total|Counter Initials|Ver By\n"
    ),
    "shifts with their hours": """
Date|Table|Day (6a-2p)|Grave 22:00-06:00|Counted By|Verified By
2026-12-01|B1|308|305|E104|E221
2026-12-01|N1|112|105.50|E104|E221
""",
    "numbered shifts": PLAIN.replace("grave", "3 - Grave (10p-6a)"),
    "the day's total beside the day shift": """Date:||2026-12-01
Table|Day|Grave|Day Total
B1|308|305|613
N1|112|105.50|217.50
Counters|E104|E221""",
    "a shift's title straight over a heading": "".join(
        f"Shift:|{shift}\nDate|Table|Amount\n2026-12-01|B1|{one}\n2026-12-01|N1|{other}\n"
        for shift, one, other in (("Day", 308, 112), ("Graveyard", 305, "105.50"))
    )
    + SIGNED,
    "labels over their values": f"""
Date|Counted By|Verified By
2026-12-01|E104|E221
Day
{DAY_ROWS}Grave
{GRAVE_ROWS}""",
    "other dates in the title": f"""Print date: 12/2/2026|Page 1/2
Form CR-7, revised 3/1/2024
Date: 12/1/2026
Counted by (print name): E104|Witness's name: E221
Day\n{DAY_ROWS}Grave\n{GRAVE_ROWS}""",
    "people under one heading": PLAIN.replace(
        "Counted By|Verified By", "Count Team\n|||||Counter|Verifier"
    ),
    "a guide to the columns": PLAIN.replace(HEAD, f"{HEAD}mm/dd/yyyy|name|id|type|dollars\n"),
    "totals that do not say so": PLAIN
    + "Deposit||||830.50\nCashier: M. Chan|Received: $830.50\nTotal (4 boxes)||||830.50",
    "a form's zeros and failed look-ups": PLAIN
    + "2026-12-01|swing|B1|collection|0\n#N/A|#N/A|#N/A||0\n2026-12-01|swing|P1|closed|closed|-|-",
    "the amount again as the net": with_column("Total|Net", "308|308"),
    "codes beside the count": with_column("Pulled|Camera", *["0600|14"] * 4),
    "a void row": with_column("Status", "OK") + "2026-12-01|day|P1|collection|9|E104|E221|VOID",
}


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("name", SAME_FOUR)
def test_ordinary_layouts(read, name, ending):
    assert read(SAME_FOUR[name], ending=ending) == FOUR
    assert {(c.counted_by, c.verified_by) for c in read.counts} == {("E104", "E221")}


ONE = "2026-12-01|day|P1|collection"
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
        SAME_FOUR["tables across"].replace("|420|", "|421|"),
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


@pytest.mark.parametrize(
    ("table", "amount", "pieces"),
    [
        ("$1K|$25 Green|Fives|50¢ chips\nB1|1|2|3|1", "1065.50", 4),
        ("Cash||Chips\n|$20|$5|$5\nB1|1|2|3", "45.00", 2),
        ("$25|$1|Loose coin|Total\nB1|2|3|0.40|53.40", "53.40", 0),
        ("Chips|Cash|Coin\nB1|200|100|0.75", "300.75", 0),
        ("Amount|Coin|Total\nB1|200|0.75|200.75", "200.75", 0),
        ("$25|$5|Total chips|Total\nB1|2|1|55|55", "55.00", 2),
        ("$100|$25|Total\nB1|200|100|300", "300.00", 2),
        ("$100|$25|Total\nB1|200|100|22500", "22500.00", 2),
        ("$100|$25\nB1|$200.00|$100.00", "300.00", 2),
        ("$25||$5\n|Qty|Value|Qty|Value\nB1|4|100|1|5", "105.00", 2),
        ("No. of $100 Blk|# of $1|Half Dollars\nB1|3|7|2", "308.00", 3),
        ("100|15|1\nB1|2|7|3", "308.00", 3),
        ("Chips\n|Black|White\n|$100|$1\nB1|3|8", "308.00", 2),
        ("$100|$25\nB1|200|100\nTotal drop: $300", "300.00", 2),
        ("$100|$25\nB1|200|100\nTotal drop: $22,500", "22500.00", 2),
        ("$25|$1\nB1|\u2014|3", "3.00", 1),
        ("Amount\nB1|nil", "0.00", 0),
    ],
)
def test_what_makes_up_an_amount(read, table, amount, pieces):
    assert read(f"{TITLE}Table|{table}") == [f"12-01 day B1 collection {amount}"]
    assert len(read.counts[0].pieces) == pieces


def test_boxes_across_are_those_that_each_table_has(read):
    table = "Table|Drop|Jackpot|Hours|Wagers\nB1|308|-|7:30\nX1|1557|59||60\nPK1|CLOSED|closed"
    assert read(TITLE + table) == [
        "12-01 day B1 collection 308.00",
        "12-01 day PK1 collection 0.00",
        "12-01 day PK1 jackpot 0.00",
        "12-01 day X1 cash 1557.00",
        "12-01 day X1 progressive 59.00",
    ]
    found = [(str(c.hours), c.wagers, c.closed) for c in read.counts]
    assert found == [
        ("7.50", None, False),
        ("None", None, False),
        ("None", 60, False),
        *[("None", None, True)] * 2,
    ]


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


def test_nobody_above_signs_for_a_closed_table(read):
    assert read(f"{HEAD}{ONE}|9|E104|E221\n2026-12-01|day|N1|collection|closed") == [
        "12-01 day P1 collection 9.00"
    ]


def test_a_hidden_column_of_money_is_named(tmp_path):
    path = sheets.write(tmp_path / "c.xlsx", tab(f"{TITLE}Table|$25|$1\nB1|3|8"))
    book = openpyxl.load_workbook(path)
    book.active.column_dimensions["B"].hidden = True
    book.save(path)
    assert "column B was read, though it is hidden" in sheets.opened(path).account.notes()[0]


def test_an_amount_merged_over_two_rows_is_refused(read):
    with pytest.raises(SheetRefused, match="merged with the one above"):
        read(tab(f"{TITLE}Table|Amount\nB1|420\nN1", merges=[(3, 4, 1)]), ending="xlsx")


def test_each_shift_is_signed_for_in_its_own_column(read):
    read("Date: 12/1/2026\nTable|Day|Grave\nB1|308|305\nCounted by|Al|Cy\nVerified by|Bo|Di")
    assert [c.counted_by + c.verified_by for c in read.counts] == ["AlBo", "CyDi"]


def test_an_unknown_label_does_not_leave_the_last_shift_in_force(read):
    read(f"Date: 12/1/2026\n{SIGNED}Day\n{DAY_ROWS}Owl\n{GRAVE_ROWS}")
    assert [count.shift for count in read.counts] == ["day", "day", "Owl", "Owl"]


def test_a_title_that_the_rows_contradict_is_named(read):
    assert read(f"Gaming day: 12/2/2026\n{PLAIN}") == FOUR
    assert (
        "rows 3 to 6: read by its own day, though its title or tab says '12/2/2026'" in read.notes
    )


def test_a_count_over_a_line_to_sign_is_no_header(read):
    rows = "Table|Box|$100|$25|$1\nX1|prog|0|0|3\n|cash|2|1|4\nSupervisor: ____||Date: ____"
    assert read(TITLE + rows) == ["12-01 day X1 cash 229.00", "12-01 day X1 progressive 3.00"]


def test_an_unsigned_formula_zero_is_no_count(read):
    assert read(f"{TITLE}Table|$100|$1|Total\nB1|3|8|308\nN1|||0") == FOUR[:1]
    assert "row 5: left out" in read.notes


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
