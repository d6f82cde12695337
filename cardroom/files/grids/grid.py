"""One worksheet's cells, with what a person would see of them and the values do not show."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from cardroom.files.cells import MERGED, Cell
from games.errors import Refusal

MAX_CELLS = 20_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 256
"""That may have a heading."""


@dataclass(eq=False)
class Grid:
    """Rows and columns are indexed from 0. Rows may differ in length."""

    name: str = ""
    rows: list[list[Cell]] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)
    """The columns that are struck through, by row."""
    separator: str = ""
    """Of a CSV file."""
    rows_before: int = 0
    """In the file's earlier worksheets."""

    def number(self, row: int) -> int:
        """Rows are numbered from 1 and on through the worksheets, so one number finds any row."""
        return self.rows_before + row + 1

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        cells = self.rows[row]
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = cell

    def strike(self, row: int, column: int) -> None:
        self.struck.setdefault(row, set()).add(column)

    def merge_down(self, ranges: Iterable[tuple[int, int, int]]) -> None:
        """Mark the cells that a merged cell covers, given its top row, bottom row and column."""
        budget = CellBudget()
        for top, bottom, column in ranges:
            if top < len(self.rows) and column < len(self.rows[top]):
                covered = range(top + 1, min(bottom + 1, len(self.rows)))
                budget.spend(len(covered) * (column + 1))
                for row in covered:
                    self.put(row, column, MERGED)


class CellBudget:
    """A few bytes of a workbook can ask for billions of cells."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, cells: int) -> None:
        self._spent += cells
        if self._spent > MAX_CELLS:
            raise too_many_cells()


def too_many_cells() -> Refusal:
    return Refusal(
        "too_large",
        f"its sheets span more than {MAX_CELLS:,} cells; "
        "delete stray cells far from the table, or split it",
    )


def too_many_rows() -> Refusal:
    return Refusal("too_large", f"a sheet may have {MAX_ROWS:,} rows at most; split it")


def damaged() -> Refusal:
    message = "this is not an xlsx, xls or ods workbook, or it is damaged; save it as xlsx or CSV"
    return Refusal("bad_workbook", message)


def number_cell(value: float) -> Cell:
    # Spreadsheets show 15 digits; the rest is the noise of binary fractions.
    number = Decimal(f"{value:.15g}")
    return number if number.is_finite() else str(value)


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)
