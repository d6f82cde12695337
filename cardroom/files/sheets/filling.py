"""Fills in the cells that a sheet leaves to the row above: merged, ditto and empty ones."""

from collections.abc import Iterator
from itertools import pairwise

from cardroom.files import cells
from cardroom.files.cells import MERGED, Cell
from cardroom.files.sheets.account import Account
from cardroom.files.sheets.columns import Column
from cardroom.files.sheets.headers import Header
from cardroom.files.sheets.kind import PEOPLE, SheetKind, is_money
from cardroom.files.sheets.tables import BodyRow, Table

# Not a bare "do", which is a surname.
_DITTO = frozenset(
    {*'"\u201c\u201d\u3003\u2033^\u2193', "''", '""', '" "', "do.", "-do-", "ditto"}
    | {"same", "same as above", "as above"}
)
_STARTS_AFRESH_WITH = {
    "shift": "day",
    "round": "table",
    "verified_by": "counted_by",
    "counted_by": "verified_by",
}
"""An empty field is not filled in a row that gives this other field a new value."""


def filled_rows(table: Table, kind: SheetKind, account: Account) -> Iterator[BodyRow]:
    """Yield each of the table's rows with those cells filled."""
    header = table.header
    columns = [column for column in header.used if not is_money(column.field)]
    real = [row for row in table.rows if not kind.needs_amount or _is_filled_in(row, header)]
    carried = [c for c in columns if c.field in kind.fills_down and _is_written_once(c, real)]
    above: dict[int, Cell] = {}
    section = None
    for row in table.rows:
        if section is not row.section:
            section = row.section
            for column in (column for column in columns if column.field in section):
                above.pop(column.index, None)
        filled = [*row.cells, *[""] * (len(header.columns) - len(row.cells))]
        for column in (column for column in columns if column.index in above):
            cell = filled[column.index]
            if cell is MERGED or is_ditto(cell):
                filled[column.index] = above[column.index]
            elif cell == "" and column in carried:
                other = header.indexes.get(_STARTS_AFRESH_WITH.get(column.field, ""))
                if (
                    other is None
                    or row.at(other) in ("", above.get(other))
                    or is_ditto(row.at(other))
                ):
                    filled[column.index] = above[column.index]
                    account.note(f"an empty {column.field} was read as the one above", row.number)
        for column in columns:
            if filled[column.index] != "":
                above[column.index] = filled[column.index]
            else:
                above.pop(column.index, None)
        yield row._replace(cells=filled)


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _DITTO


def has_money(row: BodyRow, money: list[Column]) -> bool:
    """Whether any of these columns holds more than nothing, zero or an unsaved formula."""
    found = (row.at(column.index) for column in money)
    return any(c != "" and not cells.is_zero(c) and not isinstance(c, cells.Unsaved) for c in found)


def _is_filled_in(row: BodyRow, header: Header) -> bool:
    """Tell a real row from a form's spare one. An empty box is real if somebody signed for it."""
    figures = [row.at(column.index) for column in header.money]
    is_signed = any(row.at(c.index) != "" for c in header.used if c.field in PEOPLE)
    is_counted = has_money(row, header.money) and any(map(cells.has_digit, figures))
    return is_counted or (is_signed and any(cell != "" for cell in figures))


def _is_written_once(column: Column, rows: list[BodyRow]) -> bool:
    """Whether a value is written only where it changes. Otherwise an empty cell is an oversight."""
    found = [row.at(column.index) for row in rows]
    empty = sum(cell == "" and cell is not MERGED for cell in found)
    repeated = sum(cell != "" and cell == before for before, cell in pairwise(found))
    return repeated < empty and 4 * empty >= len(found)
