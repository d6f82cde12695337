"""Four counts, and parts of the sheets that hold them, as `tests.sheets.tab` takes them."""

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
ONE = "2026-12-01|day|P1|collection"
TABLES_ACROSS = """
Date|Shift|B1|Table N1|Total|Count team
2026-12-01|Days|308|112|420|E104 / E221
2026-12-01|Nights|305|105.50|410.50|E104 and E221
"""


def with_column(heading, *cells):
    lines = zip(PLAIN.splitlines(), [heading, *cells, "", "", "", ""], strict=False)
    return "".join(f"{line}|{cell}\n" for line, cell in lines)
