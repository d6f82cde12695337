"""The sums that a total could stand for, found in a time that does not grow with the rows."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate

from cardroom.files.cells import Cell, shown
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.vocabulary import Labels
from games.errors import Refusal

Amounts = Sequence[tuple[SheetRow, int]]
"""The cents that each of a sheet's rows was read as."""


class RunningSums:
    """Sums of runs of rows. A run begins at a break, which is a header, a title or a total."""

    def __init__(self, cents_by_row: Mapping[int, int], breaks: Iterable[int]) -> None:
        self._rows = sorted(cents_by_row)
        self._running = [0, *accumulate(cents_by_row[row] for row in self._rows)]
        self.whole = self._running[-1]
        self._breaks = sorted({0, len(self._rows), *(bisect_left(self._rows, n) for n in breaks)})
        self._first_break = {self._running[place]: place for place in reversed(self._breaks)}
        self._last_break = {self._running[place]: place for place in self._breaks}

    def has(self, cents: int, row: int, *, looks_down: bool = False) -> bool:
        """Whether a total in this row is the sum of all rows, or of a run that ends at it."""
        place = bisect_left(self._rows, row)
        here = self._running[place]
        if looks_down and self._last_break.get(here + cents, place) > place:
            return True
        return cents == self.whole or self._first_break.get(here - cents, place) < place

    def between(self, first_row: int, stop_row: int) -> int:
        start, stop = (bisect_left(self._rows, row) for row in (first_row, stop_row))
        return self._running[stop] - self._running[start]

    def nearest(self, cents: int, row: int) -> int:
        """Return the sum that a wrong total was most likely meant to be."""
        place = bisect_left(self._rows, row)
        start = self._breaks[max(0, bisect_left(self._breaks, place) - 1)]
        last_run = self._running[place] - self._running[start]
        return min(self.whole, last_run or self.whole, key=lambda found: abs(found - cents))


class LabelledSums:
    """Sums of the rows that have some labels, such as one table and shift."""

    def __init__(self, sheet: Sheet, amounts: Amounts) -> None:
        self._sheet, self._amounts = sheet, amounts
        self._sums: dict[tuple[str, ...], Counter[tuple[object, ...]]] = {}

    def of(self, labels: Labels) -> int:
        fields = tuple(field for field in self._sheet.kind.identity if labels.get(field, "") != "")
        if fields not in self._sums:
            self._sums[fields] = Counter()
            for row, cents in self._amounts:
                self._sums[fields][self._key(row.cells, fields)] += cents
        return self._sums[fields][self._key(labels, fields)]

    def _key(self, labels: Labels, fields: tuple[str, ...]) -> tuple[object, ...]:
        return tuple(self._meaning(field, labels.get(field, "")) for field in fields)

    def _meaning(self, field: str, cell: Cell) -> object:
        if field == "day":
            with suppress(Refusal):
                return self._sheet.day_of(cell)
        return self._sheet.vocabulary.label(field, cell) or shown(cell).casefold()
