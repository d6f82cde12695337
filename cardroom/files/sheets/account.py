"""The account of a reading: what each row was taken for, what was left out, and what is wrong."""

from bisect import bisect_left
from collections.abc import Sequence
from enum import StrEnum
from itertools import groupby
from typing import Any, NamedTuple

from cardroom.files.grids.grid import Grid, column_letters
from games.errors import Refusal, quoted

MAX_LINES = 50


class Role(StrEnum):
    READ = "read"
    HEADER = "header"
    TITLE = "title"
    """Text that says something of other rows, such as their day or who counted them."""
    TOTAL = "total"
    LEFT_OUT = "left out"


class SheetProblem(NamedTuple):
    """`row` is 0 for the whole file. `column` is a field, and `position` its index, if any."""

    row: int
    column: str
    code: str
    message: str
    position: int | None = None


class SheetRefused(Refusal):
    """A sheet that goes in whole or not at all, with all that is wrong in it."""

    def __init__(self, message: str, problems: Sequence[SheetProblem]) -> None:
        super().__init__("bad_sheet", message)
        self.problems = tuple(problems)

    def __reduce__(self) -> tuple[Any, ...]:
        return SheetRefused, (self.message, self.problems)


class Account:
    """Rows go by `Grid.number`."""

    def __init__(self, name: str, grids: list[Grid]) -> None:
        self.name = name
        self.grids = [grid for grid in grids if grid.rows]
        self.roles: dict[int, Role] = {}
        self.problems: list[SheetProblem] = []
        self._starts = [grid.rows_before for grid in self.grids]
        self._notes: dict[tuple[Grid | None, str], list[int]] = {}

    def grid_of(self, row: int) -> Grid:
        return self.grids[bisect_left(self._starts, row) - 1]

    def refuse(self, row: int, code: str, message: str, index: int | None = None) -> None:
        self.problems.append(SheetProblem(row, "", code, message, index))

    def note(self, text: str, row: int) -> None:
        """Tell the user of a row. Rows with the same note share one line."""
        self._notes.setdefault((self.grid_of(row), text), []).append(row)

    def note_worksheet(self, text: str, grid: Grid | None = None) -> None:
        self._notes.setdefault((grid, text), [])

    def leave_out(self, row: int, why: str) -> None:
        self.roles[row] = Role.LEFT_OUT
        self.note(f"left out, as {why}", row)

    def place(self, row: int, field: str = "", index: int | None = None) -> str:
        """Name a cell for a message, as `worksheet 'Swing', row 7, column E (amount)`."""
        grid = self.grid_of(row)
        letter = "" if index is None else column_letters(index)
        column = f"{letter} ({field})" if letter and field else letter or field
        place = [*self._worksheet(grid), f"row {row - grid.rows_before}"]
        return ", ".join([*place, f"column {column}"] if column else place)

    def notes(self) -> list[str]:
        lines = []
        for (grid, text), rows in self._notes.items():
            place = [self.name, *self._worksheet(grid)]
            if grid and rows:
                place.append(_rows(sorted({row - grid.rows_before for row in rows})))
            lines.append(f"{', '.join(place)}: {text}")
        return self._shortened(lines)

    def refusal(self) -> SheetRefused:
        """One refusal whose message has a line for each of the first problems."""
        ordered = sorted(
            dict.fromkeys(self.problems),
            key=lambda p: (p.row, -1 if p.position is None else p.position),
        )
        lines = [
            f"{self.name}, {self.place(p.row, p.column, p.position)}: {p.message}"
            if p.row
            else f"{self.name}: {p.message}"
            for p in ordered
        ]
        return SheetRefused("\n".join(self._shortened(lines)), ordered)

    def _worksheet(self, grid: Grid | None) -> list[str]:
        return [f"worksheet {quoted(grid.name)}"] if grid and len(self.grids) > 1 else []

    def _shortened(self, lines: list[str]) -> list[str]:
        more = len(lines) - MAX_LINES
        return [*lines[:MAX_LINES], f"{self.name}: and {more:,} more"] if more > 0 else lines


def _rows(numbers: list[int]) -> str:
    """Write sorted numbers as `rows 3 to 5, 9`."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    named = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:20]]
    more = sum(map(len, runs[20:]))
    listed = f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(named)}"
    return f"{listed} and {more:,} more" if more else listed
