"""Finds in an xlsx file what calamine does not report.

That is hidden rows and columns, merged and struck cells, errors, and formulas with no saved
result. Calamine gives the last two as empty, and an empty count of chips is zero.
"""

import re
from collections.abc import Iterator
from zipfile import ZipFile

from cardroom.files.cells import Unsaved
from cardroom.files.grids.grid import (
    MAX_COLUMNS,
    MAX_ROWS,
    CellBudget,
    Grid,
    damaged,
    too_many_rows,
)
from cardroom.files.grids.xlsx_size import CellWalk, cell_place
from cardroom.files.grids.xml_events import Attributes, XmlReader

# Most large worksheets have none of these, and a search is far quicker than a parser.
_MAY_HAVE_MARKS = re.compile(
    rb"""=\s*["']e["']|hidden\s*=\s*["'][1t]|[<:]f[\s/>]|mergeCell|strike"""
)
_TRUE = ("1", "true")


class Marks:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        # Some programs write the parts' names with Windows' backslashes.
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if "xl/workbook.xml" not in self._parts:
            raise damaged()
        self._book = _Book()
        for name in "workbook.xml", "_rels/workbook.xml.rels":
            self._read(f"xl/{name}", self._book)
        for name in "xl/styles.xml", "xl/sharedstrings.xml":
            if name in self._parts and b"strike" in archive.read(self._parts[name]):
                self._read(name, self._book)

    def add_to(self, grids: list[Grid]) -> None:
        budget, book, walks = CellBudget(), self._book, []
        for grid in grids:
            part = book.part_of(grid.name)
            has_struck = book.struck_styles or book.struck_strings
            if has_struck or _MAY_HAVE_MARKS.search(self._archive.read(self._parts[part])):
                walks.append(_Worksheet(grid, book, budget))
                self._read(part, walks[-1])
        # A program that cannot calculate saves 0 for every formula, and asks Excel to do it.
        if book.wants_calculating and not any(walk.has_result for walk in walks):
            for walk in walks:
                for row, column in walk.zero_results:
                    walk.grid.put(row, column, Unsaved("=..."))
        for walk in walks:
            walk.grid.merge_down(walk.merged())

    def _read(self, name: str, reader: XmlReader) -> None:
        with self._archive.open(self._parts[name]) as part:
            reader.read(part)


class _Book(XmlReader):
    """What the workbook's own parts say of all its worksheets."""

    def __init__(self) -> None:
        self.wants_calculating = False
        self.struck_styles: set[str] = set()
        self.struck_strings: set[str] = set()
        self._ids: dict[str, str] = {}
        self._targets: dict[str, str] = {}
        self._struck_fonts: set[str] = set()
        self._list, self._index = "", -1

    def part_of(self, worksheet: str) -> str:
        target = self._targets[self._ids[worksheet]].replace("\\", "/").lower()
        return "xl/" + target.removeprefix("/").removeprefix("xl/")

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            self._ids[attributes["name"]] = attributes["id"]
        elif tag == "Relationship":
            self._targets[attributes["Id"]] = attributes["Target"]
        elif tag == "calcPr":
            self.wants_calculating = attributes.get("fullCalcOnLoad") in _TRUE
        elif tag in {"fonts", "cellXfs", "sst"}:
            self._list, self._index = tag, -1
        elif self._list and tag in {"font", "xf", "si"}:
            self._index += 1
            if tag == "xf" and attributes.get("fontId") in self._struck_fonts:
                self.struck_styles.add(str(self._index))
        elif self._list and _strikes(tag, attributes):
            struck = self.struck_strings if self._list == "sst" else self._struck_fonts
            struck.add(str(self._index))

    def end(self, tag: str) -> None:
        if tag == self._list:
            self._list = ""


class _Worksheet(CellWalk):
    def __init__(self, grid: Grid, book: _Book, budget: CellBudget) -> None:
        super().__init__()
        self.grid, self._book, self._budget = grid, book, budget
        self.zero_results: list[tuple[int, int]] = []
        self.has_result = False
        self._merged: list[str] = []
        self._cell: Attributes | None = None
        self._inside: dict[str, str] = {}
        self._tag = ""

    def merged(self) -> Iterator[tuple[int, int, int]]:
        for first, _, last in (cells.partition(":") for cells in self._merged):
            top, column = cell_place(first)
            yield top - 1, cell_place(last or first)[0] - 1, column - 1

    def start(self, tag: str, attributes: Attributes) -> None:
        super().start(tag, attributes)
        self._tag = tag
        if tag == "row" and attributes.get("hidden") in _TRUE:
            self.grid.hidden_rows.add(self.row - 1)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            first, last = (int(attributes[end]) for end in ("min", "max"))
            self.grid.hidden_columns.update(range(max(first - 1, 0), min(last, MAX_COLUMNS)))
        elif tag == "c":
            self._cell, self._inside = attributes, {}
        elif tag == "mergeCell":
            self._merged.append(attributes["ref"])
        elif self._cell is not None and (tag in {"f", "v", "is"} or _strikes(tag, attributes)):
            self._inside[tag] = ""

    def text(self, text: str) -> None:
        if self._tag in self._inside:
            self._inside[self._tag] = (self._inside[self._tag] + text)[:100]

    def end(self, tag: str) -> None:
        self._tag = ""
        if tag == "c" and self._cell is not None:
            if self._inside:
                self._mark(self.cell_row - 1, self.column - 1, self._cell)
            self._cell = None

    def _mark(self, row: int, column: int, cell: Attributes) -> None:
        kind, value, book = cell.get("t"), self._inside.get("v", ""), self._book
        is_struck_text = "strike" in self._inside or (kind == "s" and value in book.struck_strings)
        if is_struck_text or cell.get("s") in book.struck_styles:
            self.grid.strike(row, column)
        if kind == "e":
            self._put(row, column, value or "#N/A")
        elif "f" not in self._inside:
            return
        elif not value and not (kind == "str" and "v" in self._inside):
            self._put(row, column, Unsaved(f"={self._inside['f']}"))
        elif value == "0":
            self.zero_results.append((row, column))
        else:
            self.has_result = True

    def _put(self, row: int, column: int, cell: str) -> None:
        if row >= MAX_ROWS:
            raise too_many_rows()
        rows = self.grid.rows
        width = len(rows[row]) if row < len(rows) else 0
        self._budget.spend(max(0, row - len(rows)) + max(0, column - width))
        self.grid.put(row, column, cell)


def _strikes(tag: str, attributes: Attributes) -> bool:
    return tag == "strike" and attributes.get("val", "1") in _TRUE
