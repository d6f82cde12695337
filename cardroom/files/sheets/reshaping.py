"""Reshapes a table so that each row is one count, slip or event, with all of its fields."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cardroom.files import dates
from cardroom.files.cells import Cell, is_broken, shown
from cardroom.files.sheets.account import Account, Role
from cardroom.files.sheets.columns import Column, described
from cardroom.files.sheets.filling import filled_rows, has_money, is_ditto
from cardroom.files.sheets.headers import Header
from cardroom.files.sheets.kind import PEOPLE, SheetKind, is_money
from cardroom.files.sheets.row_faults import HIDDEN, VOID, RowFaults
from cardroom.files.sheets.tables import BodyRow, Table
from cardroom.files.sheets.titles import Names
from cardroom.files.sheets.vocabulary import Labels, Vocabulary
from games.errors import Refusal, quoted

_NO_AMOUNT = frozenset({"", "n/a", "na", "x", "xx", "xxx"})
_AND = re.compile(r"\w{2} ?(?:[/&+]| and ) ?\w{2}")


class Group(NamedTuple):
    """The columns of one count in a row. With shifts across the top, a row has several groups."""

    labels: Labels
    indexes: dict[str, int]
    money: list[Column]


class SheetRow(NamedTuple):
    """`cells` holds the filled cells by field, and `number` is as `Grid.number` gives it."""

    number: int
    cells: dict[str, Cell]
    group: Group
    problem: Refusal | None = None
    is_void: bool = False


def groups_of(header: Header) -> list[Group]:
    """Return a group for each set of labels over the money, except sets that only total others."""
    every = list({frozenset(column.labels.items()): None for column in header.money})
    narrowest = [labels for labels in every if not any(labels < other for other in every)]
    groups = []
    for labels in narrowest or [frozenset()]:
        columns = [
            column
            for column in header.used
            if column.labels.items() == labels
            # Money under a wider heading belongs to no one group, unless there is only one.
            or (
                column.labels.items() < labels
                and (len(narrowest) == 1 or not is_money(column.field))
            )
        ]
        columns.sort(key=lambda column: len(column.labels))
        indexes = {column.field: column.index for column in columns}
        money = [c for c in columns if is_money(c.field) and indexes[c.field] == c.index]
        groups.append(Group(dict(sorted(labels)), indexes, money))
    return groups


class Reshaper:
    def __init__(
        self, table: Table, kind: SheetKind, vocabulary: Vocabulary, account: Account
    ) -> None:
        self._table, self._kind, self._vocabulary, self._account = table, kind, vocabulary, account
        self._faults = RowFaults(table, kind, vocabulary.layout, account)
        self._groups, self._money = groups_of(table.header), table.header.money
        self._above = BodyRow(0, [], {})
        self._is_blank_form = not any(has_money(row, self._money) for row in table.rows)
        self._signed_by = [*PEOPLE] if "counted_by" in kind.required else ["number"]

    def rows(self) -> Iterator[SheetRow]:
        filled = filled_rows(self._table, self._kind, self._account)
        for written, row in zip(self._table.rows, filled, strict=True):
            found = list(self._rows_in(row, written))
            if not found:
                self._account.roles[row.number] = Role.LEFT_OUT
            self._above = row
            yield from found

    def _rows_in(self, row: BodyRow, written: BodyRow) -> Iterator[SheetRow]:
        """`row` has its cells filled down, and `written` is as it stands in the sheet."""
        marks = [self._faults.crossed_out(written, group.labels) for group in self._groups]
        mark, layout = marks[0] if all(marks) else "", self._vocabulary.layout
        problem = None if mark else self._faults.problem(written)
        if mark and not self._kind.needs_amount:
            problem = Refusal("crossed_out", f"this row is {mark}; delete it, or take the mark off")
        elif mark == HIDDEN and not layout.hidden_rows and has_money(row, self._money):
            message = "this row is hidden or filtered out; unhide it, or say whether to read it"
            problem = Refusal("crossed_out", message)
        elif mark not in {"", VOID}:
            self._account.leave_out(row.number, f"it is {mark}")
            return
        titled = {field: cell for field, cell in (row.section | layout.given).items() if cell != ""}
        for group, mark in zip(self._groups, marks, strict=True):
            own = {field: row.cells[i] for field, i in group.indexes.items() if row.cells[i] != ""}
            fault = problem or _lone_ditto(own)
            for field in (field for field in ("day", "shift") if field in own and field in titled):
                if self._kind.needs_amount and self._differ(field, own[field], titled[field]):
                    text = f"read by its own {field}, though its title or tab says"
                    self._account.note(f"{text} {quoted(shown(titled[field]))}", row.number)
            shared = titled if len(self._groups) == 1 else self._for_group(titled, group)
            filled = _with_team(shared | group.labels | own)
            found = SheetRow(row.number, filled, group, fault, mark == VOID)
            if fault or mark or not self._kind.needs_amount or not self._is_spare(found, written):
                yield found

    def _differ(self, field: str, own: Cell, titled: Cell) -> bool:
        if field == "day":
            return not dates.agreed([own, titled])
        return self._vocabulary.label(field, own) != self._vocabulary.label(field, titled)

    def _for_group(self, titled: Labels, group: Group) -> Labels:
        """Where each shift is signed for under its own column, pick this one's names."""
        found = dict(titled)
        for field, cell in titled.items():
            if isinstance(cell, Names) and any(c.index in cell.by_column for c in self._money):
                under = [cell.by_column[c.index] for c in group.money if c.index in cell.by_column]
                del found[field]
                if under:
                    found[field] = under[0]
        return found

    def _is_spare(self, row: SheetRow, written: BodyRow) -> bool:
        """Whether nothing was written for this count or slip, as in a form's unused rows."""
        group = row.group
        figures = [c for c in group.money if shown(written.at(c.index)).lower() not in _NO_AMOUNT]
        if has_money(written, figures):
            return False
        own = {field for field, index in group.indexes.items() if written.at(index) != ""}
        if figures and not own & {*self._kind.identity, *PEOPLE} - {"day"}:
            return True
        if figures and self._is_empty_box(row, own, figures):
            return False
        if not figures and self._is_forgotten(row, written, own):
            return False
        # With a column for each kind of slip, all but one are empty in every row.
        if "kind" not in group.labels or not has_money(written, self._money):
            what = described(group.labels, "amount")
            self._account.note(f"left out, as no {what} is given", row.number)
        return True

    def _is_empty_box(self, row: SheetRow, own: set[str], zeros: list[Column]) -> bool:
        """Whether the row's zeros were counted, and are not what a form shows until it is used."""
        has_nobody = not row.cells.keys() & self._signed_by
        if self._has_no_table(row) or (has_nobody and row.group.indexes.keys() & PEOPLE):
            return False
        if len(zeros) == 1 < len(row.group.money):  # A formula adds up the empty pieces.
            return bool(own.intersection(self._signed_by))
        return not (self._is_blank_form and has_nobody)

    def _has_no_table(self, row: SheetRow) -> bool:
        """Whether the table is a failed look-up, or is all that keeps the row from repeating."""
        if "table" in row.cells:
            return is_broken(row.cells["table"])
        others = (f for f in self._kind.identity if f in row.cells and f in row.group.indexes)
        return all(row.cells[f] == self._above.at(row.group.indexes[f]) for f in others)

    def _is_forgotten(self, row: SheetRow, written: BodyRow, own: set[str]) -> bool:
        """Whether a row with no amount is otherwise filled in, so that the amount is missing."""
        if row.group.labels or (self._is_blank_form and len(self._table.rows) > 1):
            return False
        is_closed = any(map(self._vocabulary.is_closed, written.cells)) or any(
            written.at(column.index) != "" for column in row.group.money
        )
        return "table" in row.cells and bool(own.intersection(self._signed_by)) and not is_closed


def _with_team(cells: dict[str, Cell]) -> dict[str, Cell]:
    """With no verifier, `Counted by Ana and Tom` names both people."""
    if "verified_by" not in cells and _AND.search(shown(cells.get("counted_by", ""))):
        cells.setdefault("team", cells.pop("counted_by"))
    return cells


def _lone_ditto(cells: dict[str, Cell]) -> Refusal | None:
    for field, cell in cells.items():
        if is_ditto(cell) and not is_money(field):
            return Refusal("bad_cell", "this ditto mark has no value above it", field=field)
    return None
