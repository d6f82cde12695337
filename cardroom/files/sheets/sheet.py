"""A file's counts, slips or events as plain rows, with a reader for each sort of cell."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

from cardroom.files import cells, dates
from cardroom.files.cells import Cell
from cardroom.files.grids.opening import open_grids
from cardroom.files.room_facts import RoomFacts
from cardroom.files.sheets.account import Account, Role, SheetProblem
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import SheetKind, is_money
from cardroom.files.sheets.layout import Layout
from cardroom.files.sheets.reshaping import Reshaper, SheetRow
from cardroom.files.sheets.sideways import sideways_form
from cardroom.files.sheets.tables import Table, TableFinder, TotalRow
from cardroom.files.sheets.unused_columns import account_for_columns
from cardroom.files.sheets.vocabulary import Vocabulary
from cardroom.files.source import Source
from games.errors import Refusal, quoted

T = TypeVar("T")


class Sheet:
    """Opening it refuses only a file that cannot be read. Other problems gather in `account`.

    The rest of a column decides how its money and dates are read.
    """

    def __init__(
        self,
        source: Source,
        kind: SheetKind,
        room: RoomFacts | None = None,
        layout: Layout | None = None,
    ) -> None:
        self.kind, self.layout = kind, layout or Layout()
        self.vocabulary = Vocabulary(room or RoomFacts(), self.layout)
        headings = Headings(kind, self.vocabulary)
        self.account = Account(source.name, open_grids(source, headings.known_in))
        self.tables: list[Table] = []
        self.totals: list[TotalRow] = []
        for grid in self.account.grids:
            finder = TableFinder(grid, headings, self.account)
            finder.find()
            self.tables += finder.tables
            self.totals += finder.totals
        self.rows: list[SheetRow] = []
        self.incomplete: list[tuple[SheetProblem, list[SheetRow]]] = []
        """Tables that lack a field, each with its problem unless it only sums the others up."""
        for table in self.tables:
            self._add(table)
        if not self.rows:
            self._refuse_as_empty(headings)
        self._marks: dict[str, str] = {}
        self._date_orders: dict[str, str] = {}

    def require_no_problems(self) -> None:
        if self.account.problems:
            raise self.account.refusal()

    def refuse(self, row: SheetRow, refusal: Refusal) -> None:
        index = row.group.indexes.get(refusal.field)
        problem = SheetProblem(row.number, refusal.field, refusal.code, refusal.message, index)
        self.account.problems.append(problem)

    def read(self, row: SheetRow, field: str, reader: Callable[[Cell], T]) -> T:
        """Read a cell that must be filled. A refusal names the field."""
        if field not in row.cells:
            raise Refusal("missing_value", "this cell is empty and needs a value", field=field)
        try:
            cells.require_sound(row.cells[field])
            return reader(row.cells[field])
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.message, field=field) from None

    def label(self, row: SheetRow, field: str) -> str:
        """Read a table or shift as the room spells it or, if it has no such one, as written."""
        written = self.read(row, field, cells.identifier)
        return self.vocabulary.label(field, written) or self.vocabulary.meant(written)

    def cents(self, row: SheetRow, field: str) -> int:
        return self.read(row, field, lambda cell: self.cents_of(cell, field))

    def cents_of(self, cell: Cell, field: str) -> int:
        if field not in self._marks:
            # Semicolons come from a spreadsheet whose decimal mark is the comma.
            usual = "," if self.account.grids[0].separator == ";" else ""
            self._marks[field] = cells.decimal_marks(self._column(field)) or usual
        meant = (
            self.vocabulary.meant(cell)
            if isinstance(cell, str) and self.layout.words and not cells.is_number(cell)
            else cell
        )
        return 0 if cells.is_zero(meant) else cells.cents(meant, self._marks[field])

    def day(self, row: SheetRow) -> date:
        return self.read(row, "day", self.day_of)

    def day_of(self, cell: Cell) -> date:
        room, order = self.vocabulary.room, self.date_order("day")
        dated = dates.with_year(cell, room.today, order)
        day = dates.day(dated, order)
        if dated != cell:
            self.account.note_worksheet(f"{quoted(cell)} has no year, and was read as {day}")
        other = None if order else dates.swapped(dated)
        is_likely = (
            other and room.today and other <= room.today and (other > day or room.has_play(other))
        )
        if is_likely and not room.has_play(day):
            self.account.note_worksheet(
                f"{quoted(cell)} was read month first, as {day}, a day that has no play; "
                f"if it means {other}, write it so or say that the dates are day first"
            )
        return day

    def date_order(self, field: str) -> str:
        if field not in self._date_orders:
            self._date_orders[field] = self.layout.dates or dates.order_in(self._column(field))
        return self._date_orders[field]

    def _column(self, field: str) -> set[Cell]:
        return {row.cells.get(field, "") for row in self.rows}

    def _add(self, table: Table) -> None:
        rows = list(Reshaper(table, self.kind, self.vocabulary, self.account).rows())
        fields = {*table.header.indexes}.union(*(row.cells for row in rows))
        fields |= {"amount" for field in fields if is_money(field)}
        fields |= {"counted_by", "verified_by"} if "team" in fields else set()
        missing = [field for field in self.kind.required if field not in fields]
        if missing and (rows or ("amount" in missing and table.rows)):
            message = (
                f"the header has no column named {' or '.join(missing)}, and no title gives one "
                f"value for it; add it to the header or the title"
            )
            problem = SheetProblem(table.number, "", "missing_column", message)
            self.incomplete.append((problem, rows))
            self.account.roles |= {row.number: Role.TOTAL for row in rows}
        else:
            account_for_columns(table, self.kind, self.account)
            self.rows += rows

    def _refuse_as_empty(self, headings: Headings) -> None:
        kind, account = self.kind, self.account
        account.problems += [problem for problem, _ in self.incomplete]
        account.roles |= {row.number: Role.READ for _, rows in self.incomplete for row in rows}
        if not self.tables:
            account.roles.clear()
            needs = f"{kind.name} has the columns {', '.join(kind.required)}"
            account.problems = [
                SheetProblem(0, "", "no_header", f"no header row found; {needs}"),
                *(problem for grid in account.grids for problem in sideways_form(grid, headings)),
            ]
        elif not account.problems:
            account.refuse(0, "empty_file", f"there are no {kind.row_name}s under the header")
