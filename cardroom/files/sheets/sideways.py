"""Recognises a form that runs down the page, to tell its sender how to lay it out."""

from collections.abc import Iterator
from itertools import zip_longest

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import MAX_COLUMNS, Grid, column_letters
from cardroom.files.sheets.account import SheetProblem
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import denomination, squeezed

ROWS_SEARCHED = 100
FEWEST_LABELS = 3
"""Fewer headings or denominations than this, one under another, may be chance."""


def sideways_form(grid: Grid, headings: Headings) -> Iterator[SheetProblem]:
    """Yield a problem for the first column, if any, that holds what belongs across the top."""
    rows = (row[:MAX_COLUMNS] for row in grid.rows[:ROWS_SEARCHED])
    for index, column in enumerate(zip_longest(*rows, fillvalue="")):
        if (first := _first_denomination(column, headings)) is not None:
            message = denominations_advice(index, headings.kind.row_name)
        elif (first := _first_heading(column, headings)) is not None:
            message = (
                f"the headings run down column {column_letters(index)}; put them across one row, "
                f"with a row for each {headings.kind.row_name} under it, as Paste Special with "
                "Transpose does"
            )
        else:
            continue
        yield SheetProblem(grid.number(first), "", "no_header", message)
        return


def heads_denominations(heading: str) -> bool:
    return squeezed(heading) in {"denom", "denoms", "denomination", "denominations"}


def denominations_advice(index: int, row_name: str) -> str:
    return (
        f"the denominations run down column {column_letters(index)}; give each {row_name} one "
        "row, with its amount or with a column for each denomination, headed as $100 and $25"
    )


def _first_denomination(column: tuple[Cell, ...], headings: Headings) -> int | None:
    """Return the row where a list of denominations begins, if the column has one."""
    if not headings.kind.needs_amount:
        return None
    for row, cell in enumerate(column):
        if heads_denominations(shown(cell)):
            return row
    # Amounts can be round too, but they seldom all are, and in order.
    figures = [row for row, cell in enumerate(column) if cells.is_number(cell)]
    values = [denomination(headings.kind.other(shown(column[row]).lstrip("$"))) for row in figures]
    is_in_order = values in (sorted(set(values)), sorted(set(values), reverse=True))
    return figures[0] if len(values) >= FEWEST_LABELS and all(values) and is_in_order else None


def _first_heading(column: tuple[Cell, ...], headings: Headings) -> int | None:
    """Return the row where a list of headings begins, if the column has one."""
    kind = headings.kind
    fields = [kind.ranks(shown(cell)).keys() & kind.required for cell in column]
    rows = [row for row, found in enumerate(fields) if found]
    named = set().union(*fields)
    is_title = not named & {"amount", "type"}
    return rows[0] if not is_title and len(named) >= FEWEST_LABELS else None
