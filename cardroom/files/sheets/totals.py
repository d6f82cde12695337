"""Checks every total that a sheet offers against what was read."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from cardroom.files import cells
from cardroom.files.cells import Cell
from cardroom.files.sheets.account import Role, SheetProblem
from cardroom.files.sheets.columns import Column
from cardroom.files.sheets.filling import has_money
from cardroom.files.sheets.kind import PEOPLE, denomination
from cardroom.files.sheets.reshaping import SheetRow, groups_of
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.sums import Amounts, LabelledSums, RunningSums
from cardroom.files.sheets.tables import BodyRow, Table, TotalRow
from games.errors import Refusal
from games.money import dollars, short_dollars

_HOW_MANY = re.compile(
    r"\b(?:boxes|tables|records?|rows|slips|count|lines|entries)\b", re.IGNORECASE
)
"""Such a total may be the number of rows, and not their money."""


def wrong_totals(sheet: Sheet, amounts: Amounts) -> Iterator[SheetProblem]:
    checker = _Checker(sheet, amounts)
    for total in sheet.totals:
        problems = list(checker.total_row(total))
        if not total.otherwise:
            yield from problems
        elif problems:
            sheet.account.roles[total.row.number] = Role.LEFT_OUT
            yield total.otherwise
        else:
            sheet.account.note("taken for a total, which agrees with the rows", total.row.number)
    for table in sheet.tables:
        yield from checker.total_columns(table)
    for problem, rows in sheet.incomplete:
        if rows and all(map(checker.is_summary, rows)):
            sheet.account.note("this table was checked as a summary of the others", problem.row)
        else:
            yield problem


class _Checker:
    def __init__(self, sheet: Sheet, amounts: Amounts) -> None:
        self._sheet, self._labelled = sheet, LabelledSums(sheet, amounts)
        self._in_row: defaultdict[int, list[tuple[SheetRow, int]]] = defaultdict(list)
        for row, cents in amounts:
            self._in_row[row.number].append((row, cents))
        roles = sheet.account.roles.items()
        self._breaks = sorted(n for n, role in roles if role not in {Role.READ, Role.LEFT_OUT})
        by_row = {n: sum(cents for _, cents in found) for n, found in self._in_row.items()}
        self._as_read = RunningSums(by_row, self._breaks)
        self._first_totals = {total.table: total.row.number for total in reversed(sheet.totals)}
        self._tallies = range(0, 100 * max(len(sheet.rows), len(roles)) + 1, 100)
        self._column_sums = cache(self._sums_of_column)

    def total_row(self, total: TotalRow) -> Iterator[SheetProblem]:
        sheet, row = self._sheet, total.row
        for column, cell in self._figures(total):
            field, index = (column.field, column.index) if column else ("", None)
            try:
                if cells.is_broken(cell):
                    sheet.account.note("a total has no result, and was not checked", row.number)
                    continue
                stated = sheet.cents_of(cell, field or "amount")
                if not self._is_right(total, column, stated):
                    raise Refusal("bad_total", self._what_is_wrong(total, column, stated))
            except Refusal as refusal:
                yield SheetProblem(row.number, field, refusal.code, refusal.message, index)

    def total_columns(self, table: Table) -> Iterator[SheetProblem]:
        """Check the columns that total the shifts or boxes across a row."""
        read = [column for group in groups_of(table.header) for column in group.money]
        for column in (column for column in table.header.money if column not in read):
            for row in table.rows:
                found = self._in_row.get(row.number, [])
                is_crossed_out = any(one.is_void for one, _ in found) or (
                    not found and has_money(row, read)
                )
                labels, stated = column.labels.items(), self._cents(row, column)
                added = sum(cents for one, cents in found if labels <= one.group.labels.items())
                if stated not in {None, added} and not is_crossed_out:
                    message = f"the total is {dollars(stated or 0)}, but the row adds up to "
                    yield SheetProblem(
                        row.number,
                        column.field,
                        "bad_total",
                        message + dollars(added),
                        column.index,
                    )

    def is_summary(self, row: SheetRow) -> bool:
        """Whether a row of an incomplete table is the sum of the rows that it names."""
        if not row.group.indexes.keys() & PEOPLE:
            with suppress(Refusal):
                stated = self._sheet.cents(row, "total" if "total" in row.cells else "amount")
                return stated == self._labelled.of(row.cells)
        return False

    def _figures(self, total: TotalRow) -> list[tuple[Column | None, Cell]]:
        """Return a total row's figures under columns of money or, if it has none, its last one."""
        money = total.table.header.money if total.table else []
        figures: list[tuple[Column | None, Cell]] = [
            (column, cell)
            for column in money
            if (cell := total.row.at(column.index)) != total.label
            and (cells.has_digit(cell) or cells.is_broken(cell))
        ]
        if figures or not self._sheet.kind.needs_amount:
            return figures
        numbers = list(filter(cells.is_number, total.row.cells))
        return [(None, cell) for cell in numbers[-1:]]

    def _is_right(self, total: TotalRow, column: Column | None, stated: int) -> bool:
        table, number = total.table, total.row.number
        is_amount = column is None or column.field in {"amount", "total"}
        named = self._named_sums(total, column)
        if is_amount and stated in named:
            return True
        if total.otherwise and named:
            return False
        if _HOW_MANY.search(total.label) and stated in self._tallies:
            return True
        # A figure that stands under no money may be the total of any column.
        columns = [] if table is None else [column] if column else table.header.money
        series = [sums for one in columns for sums in self._column_sums(table, one)]
        if is_amount and not (column and column.labels):
            series.append(self._as_read)
        ways = {stated}
        if column and (value := denomination(column.field)):
            # Under a denomination, people total either the pieces or their value.
            ways |= {n // d for n, d in ((stated * 100, value), (stated * value, 100)) if not n % d}
        if "grand" in total.label.lower():
            grid = self._sheet.account.grid_of(number)
            of_worksheet = self._as_read.between(grid.number(0), grid.number(len(grid.rows)))
            return bool(ways & {of_worksheet, *(sums.whole for sums in series)})
        looks_down = not (table and table.rows) or self._first_totals[table] < table.rows[0].number
        return any(
            sums.has(cents, number, looks_down=looks_down) for sums in series for cents in ways
        )

    def _what_is_wrong(self, total: TotalRow, column: Column | None, stated: int) -> str:
        sums = (
            self._column_sums(total.table, column)[0] if total.table and column else self._as_read
        )
        added = sums.nearest(stated, total.row.number)
        if column and denomination(column.field):
            return f"the total is wrong: the rows add up to {short_dollars(added)[1:]}"
        what = (
            "the total" if total.label else "this row has no label, so it was taken for a total. It"
        )
        return f"{what} is {dollars(stated)}, but the rows add up to {dollars(added)}"

    def _named_sums(self, total: TotalRow, column: Column | None) -> set[int]:
        """Return the sums of the rows that a label such as `Swing total` names."""
        vocabulary, fields = self._sheet.vocabulary, self._sheet.kind.labels
        labels, _ = vocabulary.labels_in(total.label, fields)
        for field, index in total.table.header.indexes.items() if total.table else ():
            if field in fields and vocabulary.is_valid(field, total.row.at(index)):
                labels[field] = total.row.at(index)
        labels |= column.labels if column else {}
        return (
            {self._labelled.of(labels), self._labelled.of(total.row.section | labels)}
            if labels
            else set()
        )

    def _sums_of_column(self, table: Table, column: Column) -> list[RunningSums]:
        """Return the column's sums without, and then with, the rows that are crossed out."""
        every = {row.number: self._cents(row, column) or 0 for row in table.rows}
        read = {
            n: cents
            for n, cents in every.items()
            if any(not row.is_void for row, _ in self._in_row.get(n, ()))
        }
        first, last = (bisect_left(self._breaks, n) for n in (table.number, max(every, default=0)))
        return [RunningSums(cents, self._breaks[first:last]) for cents in (read, every)]

    def _cents(self, row: BodyRow, column: Column) -> int | None:
        with suppress(Refusal):
            return self._sheet.cents_of(row.at(column.index), column.field)
        return None
