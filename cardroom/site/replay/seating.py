"""Where each seat is drawn: on a grid, clockwise from the house dealer, who stands at the top."""

from typing import NamedTuple

_LONGEST_SIDE = 4
"""With more seats than this down each side, some move up beside the dealer."""


class Plan(NamedTuple):
    columns: int
    rows: int
    cells: list[tuple[int, int]]
    """The row and column of each seat, counted from 1 as CSS does."""
    middle: str
    """The CSS `grid-area` of the cards in the middle."""


def plan(seats: int) -> Plan:
    """The bottom row is always full, and the two sides match."""
    if seats <= 5:
        return Plan(seats, 2, [(2, column) for column in range(seats, 0, -1)], "1 / 1 / 2 / -1")
    columns = (5 if seats <= 13 else 7) if seats % 2 else (4 if seats <= 10 else 6)
    each_side = (seats - columns) // 2
    on_top = max(0, min(each_side - _LONGEST_SIDE, (columns - 3) // 2))
    rows = each_side - on_top + 1
    right = [(1, column) for column in range(columns - on_top, columns)]
    right += [(row, columns) for row in range(1, rows)]
    bottom = [(rows, column) for column in range(columns, 0, -1)]
    left = [(row, columns + 1 - column) for row, column in reversed(right)]
    return Plan(columns, rows, right + bottom + left, f"{2 if on_top else 1} / 2 / -2 / -2")
