"""A workbook with a sheet for each report, written a row at a time."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, BinaryIO, cast

from rich.cells import cell_len
from xlsxwriter import Workbook

from ledger.exports.layout import wrap
from ledger.exports.report import Column, Report
from ledger.exports.values import NO_ROWS, Totals, display, printable, rounded

# Excel stops at 1,048,576; the rest is for the heading, totals and notes.
ROWS_PER_SHEET = 1_000_000

_HEADER_ROW = 3
_WIDEST = 70
_LINE_POINTS, _TALLEST = 15, 409
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)
_STYLES: dict[str, dict[str, object]] = {
    "text": {"num_format": "@", "text_wrap": True},
    "money": {"num_format": '"$"#,##0.00;-"$"#,##0.00'},
    "count": {"num_format": "#,##0"},
    "percent": {"num_format": "0.00%"},
    "date": {"num_format": "yyyy-mm-dd"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "flag": {},
}


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    # A zip written straight to a pipe is laid out differently, so it is made in a file first.
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as file:
        book = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book.set_properties({"created": _CREATED})
        for report in reports:
            sheet, totals = _Sheet(book, report), Totals(report)
            for row in totals.rows():
                if sheet.row_count == ROWS_PER_SHEET:
                    sheet.finish(None)
                    sheet = _Sheet(book, report)
                sheet.add(row)
            sheet.finish(totals)
        book.close()
        file.seek(0)
        shutil.copyfileobj(file, out)


class _Sheet:
    def __init__(self, book: Any, report: Report) -> None:
        self._book, self._report, self.row_count = book, report, 0
        self._sheet = sheet = book.add_worksheet(_free_name(book, report.name))
        self._styles = [book.add_format(_style(column)) for column in report.columns]
        self._widths = [len(column.label) + 2 for column in report.columns]
        self._text(0, 0, report.title, book.add_format({"bold": True, "font_size": 14}))
        self._text(1, 0, ", ".join(filter(None, (report.room, report.period))))
        for index, column in enumerate(report.columns):
            style: dict[str, object] = {"bold": True, "bottom": 1, "bg_color": "#E8ECF0"}
            self._text(_HEADER_ROW, index, column.label, book.add_format(style | _align(column)))
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.set_landscape()
        sheet.set_paper(1)  # US letter
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&RPage &P of &N")

    def add(self, row: Mapping[str, object]) -> None:
        self.row_count += 1
        at = _HEADER_ROW + self.row_count
        columns = self._report.columns
        texts = (display(c, row[c.key]) for c in columns if c.kind == "text")
        self._make_room(at, max((_lines(text, _WIDEST) for text in texts), default=1))
        for index, column in enumerate(columns):
            self._cell(at, index, column, row[column.key], self._styles[index])

    def finish(self, totals: Totals | None) -> None:
        at, columns = _HEADER_ROW + self.row_count + 1, self._report.columns
        if not self.row_count:
            self._text(at, 0, NO_ROWS)
        else:
            self._sheet.autofilter(_HEADER_ROW, 0, at - 1, len(columns) - 1)
        if self.row_count and totals and totals.sums:
            for index, (column, cell) in enumerate(zip(columns, totals.cells(), strict=True)):
                style = self._book.add_format(_style(column) | {"bold": True, "top": 1})
                if isinstance(cell, int):
                    self._cell(at, index, column, cell, style)
                else:
                    self._text(at, index, cell or "", style)
        widths = [min(width, _WIDEST) + 3 + min(width, _WIDEST) // 12 for width in self._widths]
        for index, width in enumerate(widths):
            self._sheet.set_column(index, index, width)
        self._foot(at + 2, max(sum(widths), _WIDEST))

    def _foot(self, at: int, width: int) -> None:
        """The notes and the lines to sign on, cut to the table's width so that all of it prints."""
        for note in self._report.notes:
            for line in wrap(printable(note), width, cell_len):
                self._text(at, 0, line)
                at += 1
        for offset, role in enumerate(self._report.signatures):
            self._make_room(at + offset, 2)
            self._text(
                at + offset, 0, f"{role} {'_' * 28}  Printed name {'_' * 18}  Date {'_' * 9}"
            )

    def _make_room(self, at: int, lines: int) -> None:
        """LibreOffice does not make a row taller for wrapped text, so it would overprint."""
        if lines > 1:
            self._sheet.set_row(at, min(_TALLEST, _LINE_POINTS * lines))

    def _cell(self, at: int, index: int, column: Column, value: object, style: Any) -> None:
        if value is None:
            return
        shown = display(column, value)
        self._widths[index] = max(self._widths[index], cell_len(shown))
        if isinstance(value, datetime):
            value = value.replace(tzinfo=None)  # A spreadsheet has no offsets.
        match column.kind:
            case "money":
                self._sheet.write_number(at, index, Decimal(cast("int", value)) / 100, style)
            case "count":
                self._sheet.write_number(at, index, value, style)
            case "percent":
                self._sheet.write_number(at, index, rounded(cast("Fraction", value), 6), style)
            case "date" | "time":
                self._sheet.write_datetime(at, index, value, style)
            case _:
                self._text(at, index, shown, style)

    def _text(self, at: int, index: int, text: str, style: Any = None) -> None:
        text = printable(text)
        if not text:
            self._sheet.write_blank(at, index, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would take this for its own markup and write it unescaped.
            pieces = [text[0], text[1], text[2:], *([style] if style else [])]
            self._sheet.write_rich_string(at, index, *pieces)
        else:
            self._sheet.write_string(at, index, text, style)


def _style(column: Column) -> dict[str, object]:
    return {**_STYLES[column.kind], **_align(column), "valign": "top"}


def _align(column: Column) -> dict[str, object]:
    """The indent keeps a number apart from the text in the next column."""
    return {"align": "right", "indent": 1} if column.is_number else {"align": "left"}


def _lines(text: str, width: int) -> int:
    return len(wrap(text, width, cell_len)) if 2 * len(text) > width else 1


def _free_name(book: Any, wanted: str) -> str:
    base = re.sub(r"[\[\]:*?/\\']", "-", printable(wanted))[:26] or "report"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    names = [base, *(f"{base} {number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name.lower() not in taken)
