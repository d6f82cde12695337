"""Finds the headers in a worksheet. A header has up to three rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import MAX_COLUMNS, Grid
from cardroom.files.sheets.columns import BLOCK, Column, columns_of, name_by_cells
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import is_money, squeezed
from cardroom.files.sheets.layout import IGNORE

_HEADING_OR_VALUE = frozenset({"day", "dropbox", "drop", "cash"})
_UNITS = re.compile(r"\([^0-9]*\)|\$|USD|[-=_ ]{3,}")
_DATE_PATTERN = re.compile(r"\(?[mdy]{1,4}([-/.])[mdy]{1,3}\1[mdy]{1,4}\)?", re.IGNORECASE)


@dataclass(eq=False)
class Header:
    rows: range
    columns: list[Column]

    @cached_property
    def used(self) -> list[Column]:
        return [column for column in self.columns if column.field not in {"", IGNORE}]

    @cached_property
    def money(self) -> list[Column]:
        return [column for column in self.used if is_money(column.field)]

    @cached_property
    def indexes(self) -> dict[str, int]:
        """Each field's first column."""
        return {column.field: column.index for column in reversed(self.used)}


def find_headers(grid: Grid, headings: Headings, chosen: dict[int, str]) -> Iterator[Header]:
    """Yield each header from the top down. `chosen` is what the user says that rows are."""
    first_free = 0
    for index, row in enumerate(grid.rows):
        choice = chosen.get(index)
        if index < first_free or choice not in {None, "header"}:
            continue
        if choice or (any(map(headings.identity_field, row[:MAX_COLUMNS])) and not is_guide(row)):
            header = _header(grid, headings, index, index)
            header = _with_rows_below(header, grid, headings)
            if index > first_free:
                header = _with_row_above(header, grid, headings)
            if choice or _is_header(header, headings):
                first_free = header.rows.stop
                name_by_cells(grid, header.rows, header.columns, headings)
                yield Header(header.rows, header.columns)


def _header(grid: Grid, headings: Headings, first: int, last: int) -> Header:
    rows = range(first, last + 1)
    return Header(rows, columns_of(grid, rows, headings))


def is_guide(row: list[Cell]) -> bool:
    """Whether the row only says how to fill in the columns, as `($)` or `mm/dd/yyyy` does."""
    filled = [shown(cell)[:200] for cell in row[:MAX_COLUMNS] if cell != ""]
    numbering = [str(number + 1) for number in range(max(4, len(filled)))]
    return (
        all(map(_UNITS.fullmatch, filled))
        or any(map(_DATE_PATTERN.fullmatch, filled))
        or [text.strip("()-") for text in filled] == numbering
    )


def _with_rows_below(header: Header, grid: Grid, headings: Headings) -> Header:
    """Take in up to two more rows if they add columns, as `$100 $25` under `Chips` does."""
    first, best = header.rows[0], header
    is_title = _gives_value(grid.rows[first], headings)
    for index, row in enumerate(grid.rows[first + 1 : first + 3], first + 1):
        if (is_title and headings.known_in(row)) or not _continues(best, row, headings):
            break
        taller = _header(grid, headings, first, index)
        best = taller if len(taller.used) > len(best.used) else best
    return best


def _continues(header: Header, row: list[Cell], headings: Headings) -> bool:
    kind = headings.kind
    for column, cell in zip(header.columns, row, strict=False):
        is_label = column.field in (*kind.identity, "counted_by", "verified_by") and cell != ""
        if is_label and not kind.lists(f"{column.heading} {shown(cell)}"):
            return False
        if column.field.startswith("$") and cells.is_number(cell):
            return False
    return _could_be_headings(row, headings)


def _with_row_above(header: Header, grid: Grid, headings: Headings) -> Header:
    """Take in the row above if it groups the columns, and is not a title."""
    top = grid.rows[header.rows[0] - 1]
    if not _could_be_headings(top, headings) or _gives_value(top, headings):
        return header
    # Over a line such as `Date: ____`, numbers are the last count and not denominations.
    if "table" not in header.indexes and any(map(cells.is_number, top)):
        return header
    taller = _header(grid, headings, header.rows[0] - 1, header.rows[-1])
    before = {column.index: column.meaning for column in header.columns if column.heading}
    added = [c for c in taller.columns if c.heading and c.index not in before]
    if any(not column.field or column.heading.endswith(":") for column in added):
        return header
    # `Table X1 | Swing shift` is a title. Groups are all shifts, or all tables.
    if len({frozenset(c.group_labels) for c in taller.columns if c.group_labels}) > 1:
        return header
    if (header.indexes.keys() - taller.indexes.keys()) & set(headings.kind.identity):
        return header
    is_in_blocks = any(BLOCK in column.labels for column in header.columns)
    if is_in_blocks and top.count("") < len(top) - 1 and any(c.group_labels for c in taller.used):
        return taller
    changed = {c.index for c in taller.used if c.meaning != before.get(c.index)}
    only_groups = top[0] == "" and all(cell == "" or i in changed for i, cell in enumerate(top))
    return taller if len(taller.used) + only_groups > len(header.used) else header


def _gives_value(row: list[Cell], headings: Headings) -> bool:
    """Whether a label stands beside its value, as in `Shift: | Swing`."""
    filled = [cell for cell in row[:MAX_COLUMNS] if cell != ""]
    is_valid = headings.vocabulary.is_valid
    return any(
        shown(label).endswith(":")
        or (is_valid(headings.identity_field(label), value) and squeezed(shown(value)) != "drop")
        for label, value in pairwise(filled)
    )


def _could_be_headings(row: list[Cell], headings: Headings) -> bool:
    numbers = (cell for cell in row[:MAX_COLUMNS] if cells.is_number(cell))
    return row.count("") < len(row) and all(headings.meaning(number).ranks for number in numbers)


def _is_header(header: Header, headings: Headings) -> bool:
    """Tell a header from a record, and from a title such as `Date | 12/1/2026 | Table | B1`."""
    named = [column for column in header.used if column.field in headings.kind.identity]
    with_values = 0
    for column in named:
        beside = next((c.heading for c in header.columns[column.index + 1 :] if c.heading), "")
        is_value = headings.vocabulary.is_valid(column.field, beside)
        with_values += is_value and squeezed(beside) not in _HEADING_OR_VALUE
    if 3 * with_values >= len(named):
        return False
    if not headings.kind.needs_amount:
        return len(named) > 2 or (len(named) == 2 and len(header.used) > 3)
    if "table" in header.indexes:
        return bool(header.money) or len(named) > 2
    has_figure = any(cells.has_digit(c.heading) and not c.field for c in header.columns)
    across = [set(column.labels) for column in header.money]
    is_across_one_way = all(labels <= max(across, key=len) for labels in across)
    return bool(named and across) and is_across_one_way and not has_figure
