"""Reads an OpenDocument spreadsheet, as LibreOffice saves it.

Calamine can read its values, but not hidden rows or struck cells, and it expands repeated cells
without a limit.
"""

import re
from datetime import date, datetime
from zipfile import ZipFile

from cardroom.files.cells import Cell, Unsaved
from cardroom.files.grids.grid import MAX_ROWS, CellBudget, Grid, number_cell, too_many_rows
from cardroom.files.grids.xml_events import Attributes, XmlReader

_CELLS = ("table-cell", "covered-table-cell")
_CLOCK = re.compile(r"PT([0-9]{1,2})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")


def grids(archive: ZipFile) -> list[Grid]:
    reader = _Reader()
    for name in "styles.xml", "content.xml":
        if name in archive.namelist():
            with archive.open(name) as part:
                reader.read(part)
    return reader.grids


class _Reader(XmlReader):
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self._budget = CellBudget()
        self._style = ""
        self._struck_styles: set[str] = set()
        self._hidden_styles: set[str] = set()
        # Each run of columns: where it ends, and the style of its cells that name none.
        self._column_styles: list[tuple[int, str]] = []
        self._merged: list[tuple[int, int, int]] = []
        self._row = self._column = self._open_notes = 0
        self._row_attributes: Attributes = {}
        self._cell: Attributes = {}
        self._lines: list[list[str]] = []
        self._is_in_line = self._has_struck_text = False

    def start(self, tag: str, attributes: Attributes) -> None:
        style = attributes.get("style-name")
        if self._open_notes or tag == "annotation":
            self._open_notes += 1
        elif tag in _CELLS:
            self._cell, self._lines, self._has_struck_text = attributes, [], False
        elif tag == "p":
            self._lines.append([])
            self._is_in_line = True
        elif tag == "s":
            self.text(" ")
        elif tag == "span":
            self._has_struck_text |= style in self._struck_styles
        elif tag == "table-row":
            self._row_attributes, self._column = attributes, 0
        elif tag == "table-column":
            end = self._column_styles[-1][0] if self._column_styles else 0
            end += _times(attributes, "columns-repeated")
            if len(self._column_styles) < 256:
                self._column_styles.append((end, attributes.get("default-cell-style-name", "")))
        elif tag == "table":
            self.grids.append(Grid(attributes.get("name", ""), [], style in self._hidden_styles))
            self._row, self._column_styles, self._merged = 0, [], []
        else:
            self._read_style(tag, attributes)

    def text(self, text: str) -> None:
        if self._is_in_line and self._lines and not self._open_notes:
            self._lines[-1].append(text)

    def end(self, tag: str) -> None:
        if self._open_notes:
            self._open_notes -= 1
        elif tag == "p":
            self._is_in_line = False
        elif tag in _CELLS:
            self._add_cell()
        elif tag == "table-row":
            self._row += _times(self._row_attributes, "rows-repeated")
        elif tag == "table":
            self.grids[-1].merge_down(self._merged)

    def _read_style(self, tag: str, attributes: Attributes) -> None:
        if tag == "style":
            self._style = attributes.get("name", "")
            if attributes.get("parent-style-name") in self._struck_styles:
                self._struck_styles.add(self._style)
        elif attributes.get("text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def _add_cell(self) -> None:
        cell = _value(self._cell, "\n".join(map("".join, self._lines)))
        rows = range(self._row, self._row + _times(self._row_attributes, "rows-repeated"))
        columns = range(self._column, self._column + _times(self._cell, "columns-repeated"))
        self._column = columns.stop
        if cell == "":
            return
        if rows.stop > MAX_ROWS:
            raise too_many_rows()
        grid = self.grids[-1]
        filled = len(grid.rows[rows.start]) if rows.start < len(grid.rows) else 0
        new_rows = max(0, rows.stop - len(grid.rows))
        self._budget.spend(new_rows + len(rows) * (columns.stop - filled))
        self._merged.append((rows[0], rows[0] + _times(self._cell, "rows-spanned") - 1, columns[0]))
        if self._row_attributes.get("visibility", "visible") != "visible":
            grid.hidden_rows.update(rows)
        for column in columns:
            is_struck = self._has_struck_text or self._style_in(column) in self._struck_styles
            for row in rows:
                grid.put(row, column, cell)
                if is_struck:
                    grid.strike(row, column)

    def _style_in(self, column: int) -> str:
        of_column = (style for end, style in self._column_styles if column < end)
        of_row = self._row_attributes.get("default-cell-style-name")
        return self._cell.get("style-name") or of_row or next(of_column, "")


def _times(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(f"number-{name}", 1)))


def _value(cell: Attributes, text: str) -> Cell:
    kind = cell.get("value-type")
    if kind == "error":
        return text if text.startswith("#") else "#VALUE!"
    if kind in {"float", "currency", "percentage"}:
        return number_cell(float(cell["value"]))
    if kind == "date":
        day = cell["date-value"]
        return datetime.fromisoformat(day) if "T" in day else date.fromisoformat(day)
    if kind == "time" and (clock := _CLOCK.fullmatch(cell["time-value"])):
        return ":".join(clock.groups())
    if kind == "boolean":
        return cell["boolean-value"] == "true"
    is_unsaved = "formula" in cell and kind is None and not text
    return Unsaved(cell["formula"].removeprefix("of:")) if is_unsaved else text
