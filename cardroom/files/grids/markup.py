"""Reads the HTML and the Excel 2003 XML that many programs export under the name `.xls`."""

import re
from html.parser import HTMLParser

from cardroom.files.cells import Cell, Unsaved
from cardroom.files.grids.grid import CellBudget, Grid, damaged, number_cell
from cardroom.files.grids.xml_events import Attributes, unprefixed

_ROWS = ("tr", "row")
_CELLS = ("td", "th", "cell")
_UNSEEN = ("script", "style", "title", "comment")
_LINES = ("h1", "h2", "h3", "h4", "p", "div", "caption", "table")
_CLASS_RULE = re.compile(r"\.([\w-]{1,64})\s{0,99}\{([^{}]*)")
_HIDDEN = re.compile(r"display\s*:\s*none")


def grids(text: str) -> list[Grid]:
    reader = _Reader()
    try:
        reader.feed(text)
        reader.close()
    except (AssertionError, ValueError, OverflowError):
        raise damaged() from None
    reader.end_worksheet()
    return reader.grids


class _Reader(HTMLParser):
    """An HTML page is one worksheet, in which a line of text between its tables is a row."""

    def __init__(self) -> None:
        super().__init__()
        self.grids = [Grid()]
        self._budget = CellBudget()
        self._is_excel_xml = False
        self._css: dict[str, str] = {}
        self._style = self._unseen = self._row_look = ""
        self._row, self._column = -1, 0
        self._merged: list[tuple[int, int, int]] = []
        self._covered_until: dict[int, int] = {}
        self._cell: Attributes | None = None
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = unprefixed(tag), {unprefixed(name): value or "" for name, value in attrs}
        if self._is_excel_xml and tag == "font" and given.get("strikethrough") == "1":
            self._css[self._style] = "line-through"
        elif tag in _UNSEEN or self._unseen:
            self._unseen, self._style = self._unseen or tag, given.get("id", self._style)
        elif tag == "workbook":
            self._is_excel_xml = True
        elif tag == "worksheet" and self._is_excel_xml:
            self.end_worksheet()
            self.grids.append(Grid(given.get("name", "")))
        elif tag in _ROWS:
            self._end_cell()
            self._row, self._column = max(self._row + 1, int(given.get("index", 0)) - 1), 0
            self._row_look = self._look(given)
            if _HIDDEN.search(self._row_look) or given.get("hidden", "0") != "0":
                self.grids[-1].hidden_rows.add(self._row)
        elif tag in _CELLS and self._row >= 0:
            self._end_cell()
            self._cell = given | {"look": self._look(given)}
        elif self._cell is not None:
            self._start_within(self._cell, tag, given)
        elif tag in {"br", *_LINES}:
            self._end_cell()

    def handle_endtag(self, tag: str) -> None:
        tag = unprefixed(tag)
        if self._unseen:
            self._unseen = "" if tag == self._unseen else self._unseen
        elif tag in (*_ROWS, *_CELLS, "table") or (self._cell is None and tag in _LINES):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._unseen == "style":
            self._css |= {name: rule[:500] for name, rule in _CLASS_RULE.findall(data)}
        elif self._cell is None and self._is_excel_xml:
            self.grids[-1].is_hidden |= data.strip() in {"SheetHidden", "SheetVeryHidden"}
        elif not self._unseen:
            self._text.append(data)

    def set_cdata_mode(self, elem: str, **options: bool) -> None:
        # In Excel's XML a style holds elements, not text.
        if not self._is_excel_xml:
            super().set_cdata_mode(elem, **options)

    def end_worksheet(self) -> None:
        self._end_cell()
        self.grids[-1].merge_down(self._merged)
        self._row, self._merged, self._covered_until = -1, [], {}

    def _start_within(self, cell: Attributes, tag: str, given: Attributes) -> None:
        if tag in {"s", "strike", "del"}:
            cell["look"] += " line-through"
        elif tag == "data":
            cell["type"] = given.get("type", "")
        elif tag in {"br", *_LINES}:
            self._text.append(" ")
        cell["look"] = cell["look"][-2000:] + self._look(given)

    def _look(self, given: Attributes) -> str:
        names = [*given.get("class", "").split()[:9], given.get("styleid", "")]
        return " ".join([given.get("style", "")[:500], *(self._css.get(n, "") for n in names)])

    def _end_cell(self) -> None:
        cell, text = self._cell, " ".join("".join(self._text).split())
        self._cell, self._text = None, []
        grid = self.grids[-1]
        if cell is None:
            if text:
                self._row += 1
                grid.put(self._row, 0, text)
            return
        column = max(self._column, int(cell.get("index", 0)) - 1)
        while self._covered_until.get(column, -1) >= self._row:
            column += 1
        across = max(1, int(cell.get("colspan") or int(cell.get("mergeacross", 0)) + 1))
        down = max(1, int(cell.get("rowspan") or int(cell.get("mergedown", 0)) + 1))
        self._budget.spend(max(0, self._row - len(grid.rows)) + column + across - self._column)
        self._column = column + across
        if down > 1:
            bottom = self._row + down - 1
            self._merged.append((self._row, bottom, column))
            self._covered_until |= dict.fromkeys(range(column, self._column), bottom)
        grid.put(self._row, column, _value(cell, text))
        if "line-through" in cell["look"] + self._row_look:
            grid.strike(self._row, column)


def _value(cell: Attributes, text: str) -> Cell:
    if "formula" in cell and "type" not in cell:
        return Unsaved(cell["formula"])
    return number_cell(float(text)) if cell.get("type") == "Number" and text else text
