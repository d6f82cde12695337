"""The ways in which count rooms lay out a count sheet, all read without help."""

import pytest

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
    "tables across": TABLES_ACROSS,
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


def test_nobody_above_signs_for_a_closed_table(read):
    assert read(f"{HEAD}{ONE}|9|E104|E221\n2026-12-01|day|N1|collection|closed") == [
        "12-01 day P1 collection 9.00"
    ]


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
