"""Finds the tables in a worksheet, and accounts for every row outside them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cardroom.files import cells, dates
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import MAX_COLUMNS, Grid
from cardroom.files.sheets.account import Account, Role, SheetProblem
from cardroom.files.sheets.headers import Header, find_headers
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import squeezed
from cardroom.files.sheets.layout import IGNORE
from cardroom.files.sheets.row_shapes import RowShape
from cardroom.files.sheets.titles import Titles
from cardroom.files.sheets.vocabulary import Labels

_SCALED = re.compile(r"(?:\bin |\()(?:cents|pennies|hundreds|thousands|000s)\W*$", re.IGNORECASE)
_REFERENCE_TAB = re.compile(
    r"list|lookup|set ?up|setting|config|instruction|legend|help|rates|schedule", re.IGNORECASE
)


class BodyRow(NamedTuple):
    number: int
    cells: list[Cell]
    section: Labels
    """What the titles say of it. The rows of one section share this dictionary."""
    is_chosen: bool = False
    """The user says that it is to be read."""

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(eq=False)
class Table:
    grid: Grid
    header: Header
    rows: list[BodyRow] = field(default_factory=list)

    @property
    def number(self) -> int:
        """That of the header's first row."""
        return self.grid.number(self.header.rows[0])


class TotalRow(NamedTuple):
    row: BodyRow
    label: str
    table: Table | None
    """None if its figure stands under no header."""
    otherwise: SheetProblem | None = None
    """For a row that does not call itself a total: what is wrong, unless it turns out to be one."""


class TableFinder:
    """Sorts the rows of one worksheet into `tables` and `totals`."""

    def __init__(self, grid: Grid, headings: Headings, account: Account) -> None:
        self.tables: list[Table] = []
        self.totals: list[TotalRow] = []
        self._grid, self._headings, self._account = grid, headings, account
        self._kind, self._layout = headings.kind, headings.vocabulary.layout
        self._titles = Titles(headings, grid.name)
        self._left_out = set(map(squeezed, self._layout.leave_out)) - {""}
        self._chosen = self._layout.rows_of(grid.name, is_first=grid is account.grids[0])
        self._section: Labels = {}
        self._is_under_total = False

    def find(self) -> None:
        grid = self._grid
        if squeezed(grid.name) in self._left_out:
            self._leave_worksheet_out("you chose")
        elif grid.is_hidden:
            self._leave_worksheet_out("it is hidden")
        elif headers := {h.rows[0]: h for h in find_headers(grid, self._headings, self._chosen)}:
            for index, row in enumerate(grid.rows):
                if header := headers.get(index):
                    self.tables.append(Table(grid, header))
                    self._account.roles |= {grid.number(part): Role.HEADER for part in header.rows}
                elif row.count("") < len(row) and grid.number(index) not in self._account.roles:
                    self._sort(index, row)
        else:
            self._account_for_headless()

    def _sort(self, index: int, row: list[Cell]) -> None:
        number, choice = self._grid.number(index), self._chosen.get(index)
        table = self.tables[-1] if self.tables else None
        shape = RowShape(row, table.header if table else None, self._headings)
        if not choice and self._left_out and squeezed(shape.first) in self._left_out:
            choice = "leave out"
        label = "total" if choice == "total" else None if choice else shape.total_label()
        if choice == "leave out":
            self._account.leave_out(number, "you chose")
        elif label is not None and not shape.is_statistic(label):
            self._add_total(BodyRow(number, row, self._section), shape, label, table)
        elif label is None and table and (choice or shape.is_record()):
            self._account.roles[number], self._is_under_total = Role.READ, False
            self._section = self._titles.section()
            table.rows.append(BodyRow(number, row, self._section, bool(choice)))
        elif label is None and shape.could_be_money(is_under_total=self._is_under_total):
            message = (
                f"this row could be money, but it is neither a total nor a {self._kind.row_name} "
                "under a header; complete it, or remove it"
            )
            problem = SheetProblem(number, "", "unread_row", message)
            self._add_total(BodyRow(number, row, self._section), shape, "", table, problem)
        else:
            self._add_text(number, row)

    def _add_total(
        self,
        row: BodyRow,
        shape: RowShape,
        label: str,
        table: Table | None,
        otherwise: SheetProblem | None = None,
    ) -> None:
        figures = shape.figures()
        if otherwise and not (figures and self._kind.needs_amount):
            self._account.roles[row.number] = Role.LEFT_OUT
            self._account.problems.append(otherwise)
            return
        self._account.roles[row.number], self._is_under_total = Role.TOTAL, not otherwise
        self._titles.read_signatures(row.cells)
        if otherwise:
            label = " ".join(shown(cell)[:100] for cell in row.cells[:20] if cell not in figures)
        if figures and figures[-1] not in row.cells:
            row, table = row._replace(cells=figures[-1:]), None
        self.totals.append(TotalRow(row, label, table, otherwise))

    def _add_text(self, number: int, row: list[Cell]) -> None:
        is_title = self._titles.read(number, row)
        self._account.roles[number] = Role.TITLE if is_title else Role.LEFT_OUT
        if self._kind.needs_amount and any(_SCALED.search(shown(cell)[:300]) for cell in row):
            message = "this says that amounts are not in dollars; write them in dollars"
            self._account.refuse(number, "unread_row", message)
        saved = [cell for cell in row if not cells.is_broken(cell) and not cells.is_zero(cell)]
        if not is_title and any(map(cells.has_digit, saved)):
            self._account.leave_out(number, f"it is not a {self._kind.row_name}")

    def _account_for_headless(self) -> None:
        """Refuse rows that look like records, unless they only sum the others up."""
        grid, kind = self._grid, self._kind
        message = (
            f"this could be a {kind.row_name}, but no header above it names "
            f"{', '.join(kind.required)}; add one, or hide the worksheet"
        )
        filled = [(index, row) for index, row in enumerate(grid.rows) if row.count("") < len(row)]
        is_list = bool(filled) and (
            _REFERENCE_TAB.search(grid.name) or self._heads_list(filled[0][1])
        )
        for index, row in filled:
            if self._chosen.get(index) == "leave out":
                continue
            shape, number = RowShape(row, None, self._headings), grid.number(index)
            is_money = shape.is_like_record() or shape.is_named_amount()
            if is_money and (not is_list or any(map(dates.is_day, row[:20]))):
                problem = SheetProblem(number, "", "no_header", message)
                self._add_total(BodyRow(number, row, {}), shape, "", None, problem)
                if not kind.needs_amount:
                    return
        self._leave_worksheet_out(f"it is not {kind.name}")

    def _heads_list(self, row: list[Cell]) -> bool:
        """Whether these headings, as `Table Game Seats`, are all known and none is of money."""
        meanings = [self._headings.meaning(cell).ranks for cell in row[:MAX_COLUMNS] if cell != ""]
        return len(meanings) > 1 and all(ranks.keys() & {"table", IGNORE} for ranks in meanings)

    def _leave_worksheet_out(self, why: str) -> None:
        has_digit = any(cells.has_digit(cell) for row in self._grid.rows for cell in row)
        if has_digit and len(self._account.grids) > 1:
            self._account.note_worksheet(f"left out, as {why}", self._grid)
