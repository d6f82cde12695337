"""A sheet as a grid for people to check: what each column and row was taken for."""

from typing import NamedTuple

from cardroom.files.cells import shown
from cardroom.files.grids.grid import Grid, column_letters
from cardroom.files.sheets.account import Role
from cardroom.files.sheets.columns import Column
from cardroom.files.sheets.sheet import Sheet

MAX_ROWS_SHOWN = 200
"""Of rows that were read without trouble. As many again of the others are shown."""
MAX_COLUMNS_SHOWN = 100
MAX_CHARACTERS_SHOWN = 100
MAX_WORDS_SHOWN = 20


class ColumnView(NamedTuple):
    letter: str
    name: str
    """Its key in a layout's `columns`."""
    meaning: str
    """Empty if it is unknown."""
    has_problem: bool


class RowView(NamedTuple):
    number: int
    name: str
    """Its key in a layout's `rows`."""
    role: Role
    cells: list[str]
    has_problem: bool
    columns: list[ColumnView]
    """Given only for the last row of a header."""


class WorksheetView(NamedTuple):
    name: str
    rows: list[RowView]
    rows_not_shown: int


def grid_view(sheet: Sheet) -> list[WorksheetView]:
    account = sheet.account
    troubled = {problem.row for problem in account.problems}
    troubled_columns = {p.position for p in account.problems if p.code.endswith("_column")}
    headers = {table.grid.number(table.header.rows[-1]): table.header for table in sheet.tables}
    room_for = {True: MAX_ROWS_SHOWN, False: MAX_ROWS_SHOWN}
    views = []
    for grid in account.grids:
        rows, not_shown = [], 0
        for index, row in enumerate(grid.rows):
            if row.count("") == len(row):
                continue
            number = grid.number(index)
            role = account.roles.get(number, Role.LEFT_OUT)
            is_plain = number not in troubled and (role == Role.READ or number not in account.roles)
            room_for[is_plain] -= 1
            if room_for[is_plain] < 0:
                not_shown += 1
                continue
            columns = headers[number].columns[:MAX_COLUMNS_SHOWN] if number in headers else []
            rows.append(
                RowView(
                    number=index + 1,
                    name=_row_name(grid, index, len(account.grids)),
                    role=role,
                    cells=[_printable(shown(cell)) for cell in row[:MAX_COLUMNS_SHOWN]],
                    has_problem=number in troubled,
                    columns=[_column_view(column, troubled_columns) for column in columns],
                )
            )
        views.append(WorksheetView(grid.name, rows, not_shown))
    return views


def unknown_words(sheet: Sheet) -> list[str]:
    """Return the words that stand where a shift, table, box or kind belongs, and are none."""
    found = {
        _printable(shown(row.cells[field])): None
        for row in sheet.rows
        for field in sheet.kind.labels
        if field != "day"
        and field in row.cells
        and not sheet.vocabulary.label(field, row.cells[field])
    }
    return list(found)[:MAX_WORDS_SHOWN]


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[:MAX_CHARACTERS_SHOWN])


def _row_name(grid: Grid, index: int, worksheets: int) -> str:
    return f"{grid.name}!{index + 1}" if worksheets > 1 else str(index + 1)


def _column_view(column: Column, troubled: set[int | None]) -> ColumnView:
    letter, name = column_letters(column.index), _printable(column.name)
    return ColumnView(letter, name, column.meaning, column.index in troubled)
