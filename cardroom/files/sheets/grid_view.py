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
MAX_CHARACTERS_SHOWN = 80


class ColumnView(NamedTuple):
    letter: str
    name: str
    """Its key in a layout's `columns`."""
    meaning: str
    """Empty if it is unknown."""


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
            cells = [shown(cell)[:MAX_CHARACTERS_SHOWN] for cell in row[:MAX_COLUMNS_SHOWN]]
            columns = headers[number].columns[:MAX_COLUMNS_SHOWN] if number in headers else []
            rows.append(
                RowView(
                    number=index + 1,
                    name=_row_name(grid, index, len(account.grids)),
                    role=role,
                    cells=[cell.encode(errors="replace").decode() for cell in cells],
                    has_problem=number in troubled,
                    columns=list(map(_column_view, columns)),
                )
            )
        views.append(WorksheetView(grid.name, rows, not_shown))
    return views


def _row_name(grid: Grid, index: int, worksheets: int) -> str:
    return f"{grid.name}!{index + 1}" if worksheets > 1 else str(index + 1)


def _column_view(column: Column) -> ColumnView:
    name = column.name.encode(errors="replace").decode()
    return ColumnView(column_letters(column.index), name, column.meaning)
