"""Writes a count sheet to fill in, with a row for each of the room's boxes."""

from collections.abc import Sequence
from datetime import date
from typing import BinaryIO

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from cardroom.files.room_facts import boxes_of
from games.money import decimal_dollars, short_dollars
from ledger.room.definition import Room
from ledger.room.spelling import by_number

_LABELS = ("Gaming day", "Shift", "Table", "Box")
_HEADER_ROW = 2
_GUIDE = (
    "Fill in the numbers of pieces, or type over the amount. "
    "For a table that did not open, type closed as the amount."
)


def write_blank_counts(file: BinaryIO, room: Room, day: date, denominations: Sequence[int]) -> None:
    """`denominations` are in cents."""
    boxes = [
        (shift, table, box)
        for shift in room.clock.shifts
        for table in sorted(room.tables, key=by_number)
        for box in boxes_of(room, table, day)
    ]
    run_as = [room.assignment_on(table, day) for table in room.tables]
    counted = [assignment for assignment in run_as if assignment and assignment.counted]
    has_wagers = any("progressive" in assignment.boxes for assignment in counted)
    headings = [*_LABELS, *map(short_dollars, denominations), "Coin", "Amount"]
    amount = len(headings) - 1
    if counted:
        headings.append("Hours")
    if has_wagers:
        headings.append("Wagers")
    headings += ["Counted by", "Verified by"]

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, edged = book.add_worksheet("Count"), {"border": 1, "border_color": "#8b93a1"}
        plain, heading = book.add_format(edged), book.add_format(edged | {"bold": True})
        dated, money, text = (
            book.add_format(edged | {"num_format": form})
            for form in ("yyyy-mm-dd", "#,##0.00", "@")
        )
        sheet.write_string(0, 0, f"{room.name}: drop count", book.add_format({"bold": True}))
        sheet.write_string(1, 0, _GUIDE)
        sheet.write_row(_HEADER_ROW, 0, headings, heading)
        for row, labels in enumerate(boxes, _HEADER_ROW + 1):
            sheet.write_row(row, 0, [""] * len(headings), plain)
            sheet.write_datetime(row, 0, day, dated)
            for column, label in enumerate(labels, 1):
                sheet.write_string(row, column, label, text)
            sheet.write_blank(row, amount - 1, None, money)
            sheet.write_formula(row, amount, _amount_formula(row, denominations), money, "")
            # As text, so that badge 0104 keeps its zero.
            sheet.write_row(row, len(headings) - 2, ["", ""], text)
        last, letter = _HEADER_ROW + 1 + len(boxes), xl_col_to_name(amount)
        sheet.write_string(last, 0, "Total", heading)
        total = f"=SUM({letter}{_HEADER_ROW + 2}:{letter}{last})"
        sheet.write_formula(last, amount, total, money, "")

        sheet.set_column(0, len(headings) - 1, 12)
        sheet.set_column(len(_LABELS), amount - 1, 6.5)
        sheet.freeze_panes(_HEADER_ROW + 1, len(_LABELS))
        sheet.repeat_rows(_HEADER_ROW)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)


def _amount_formula(row: int, denominations: Sequence[int]) -> str:
    """The amount stays empty until a piece is filled in, so an uncounted box is not read as 0."""
    columns = range(len(_LABELS), len(_LABELS) + len(denominations) + 1)
    cells = [f"{xl_col_to_name(column)}{row + 1}" for column in columns]
    values = [*map(decimal_dollars, denominations), "1"]
    added = "+".join(f"N({cell})*{value}" for cell, value in zip(cells, values, strict=True))
    return f'=IF(COUNT({cells[0]}:{cells[-1]})=0,"",{added})'
