"""Accounts for the columns that are not read."""

import re
from difflib import get_close_matches
from itertools import pairwise

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import column_letters
from cardroom.files.sheets.account import Account
from cardroom.files.sheets.columns import Column
from cardroom.files.sheets.headings import CHOSEN, DERIVED, NOT_MONEY
from cardroom.files.sheets.kind import SheetKind, squeezed
from cardroom.files.sheets.sideways import denominations_advice, heads_denominations
from cardroom.files.sheets.tables import Table
from games.errors import quoted

_MONEY_WORD = re.compile(
    r"\$|\b(?:amount|amt|bet|stake|paid|pay|payout|tips?|fees?|rake|wager|insurance|buster"
    r"|progressive|jackpot|win|won|loss|lost)\b",
    re.IGNORECASE,
)
_CONTAINER = re.compile(r"\b(?:bag|cart|batch|item)\W*(?<!#)$", re.IGNORECASE)
_HAS_DECIMALS = re.compile(r"\b(?:weight|version|at|game|period|hands|rounds)\b", re.IGNORECASE)
_SHORTEST_SERIAL = 4


def account_for_columns(table: Table, kind: SheetKind, account: Account) -> None:
    header = table.header
    for column in (c for c in header.money if c.index in table.grid.hidden_columns):
        letter = column_letters(column.index)
        account.note_worksheet(f"column {letter} was read, though it is hidden", table.grid)
    absent = [field for field in kind.easily_misspelt if field not in header.indexes]
    for column in (column for column in header.columns if column not in header.used):
        filled = [cell for row in table.rows if (cell := row.at(column.index)) != ""]
        letter = column_letters(column.index)
        headed = f"headed {quoted(column.heading) if column.heading else 'nothing'}"
        like = get_close_matches(squeezed(column.heading), absent, n=1, cutoff=0.75)
        if column.twin:
            both = f"columns {column_letters(column.twin.index)} and {letter}"
            message = f"{both} both mean {column.twin.meaning}; remove or rename one"
            account.refuse(table.number, "duplicate_column", message, column.index)
        elif like and not column.field:
            message = f"the column {headed} may be misspelt; head it {like[0]}, or remove it"
            account.refuse(table.number, "unknown_column", message, column.index)
        elif _would_lose_money(column, filled, table, kind):
            message = f"the column {headed} could be money; head it as what it is, or remove it"
            if heads_denominations(column.heading):
                message = denominations_advice(column.index, kind.row_name)
            account.refuse(table.number, "unknown_column", message, column.index)
        elif any(not isinstance(cell, bool) and cells.has_digit(cell) for cell in filled):
            account.note_worksheet(f"column {letter}, {headed}, was left out", table.grid)


def _would_lose_money(column: Column, filled: list[Cell], table: Table, kind: SheetKind) -> bool:
    if column.field:  # Its heading is known, as one of no use.
        return kind.needs_amount and _belies_its_heading(column, filled, table)
    return _could_be_money(column, filled, kind) and not _repeats(column, table)


def _could_be_money(column: Column, filled: list[Cell], kind: SheetKind) -> bool:
    numbers = [shown(cell) for cell in filled if cells.is_figure(cell)]
    if numbers and (_MONEY_WORD.search(column.heading) or any("$" in n for n in numbers)):
        return True
    if not kind.needs_amount:
        return False  # A table system's export has many ids and measures; a count sheet has few.
    is_money = bool(numbers) and not (len(numbers) == len(filled) and _are_codes(numbers))
    return is_money or any(isinstance(cell, cells.Unsaved) for cell in filled)


def _belies_its_heading(column: Column, filled: list[Cell], table: Table) -> bool:
    """Whether a column that is headed like an id or a name, as `Bag` is, could be money."""
    heading = column.heading
    if CHOSEN in column.ranks.values() or DERIVED.search(heading) or not NOT_MONEY.search(heading):
        return False
    numbers = [shown(cell) for cell in filled if cells.is_figure(cell)]
    # Among remarks, an amount is one more remark.
    if not numbers or len(numbers) < len([cell for cell in filled if not cells.is_zero(cell)]):
        return False
    if any(cells.is_written_as_money(number.removesuffix(".0")) for number in numbers):
        return not _HAS_DECIMALS.search(heading)
    are_serials = len(numbers) == len(table.rows) and min(map(len, numbers)) >= _SHORTEST_SERIAL
    return bool(_CONTAINER.search(heading)) and not (are_serials or _are_codes(numbers))


def _are_codes(numbers: list[str]) -> bool:
    """Whether the numbers have leading zeros, or just number the rows."""
    if not all(number.isascii() and number.isdigit() for number in numbers):
        return False
    steps = {int(later) - int(earlier) for earlier, later in pairwise(n[-18:] for n in numbers)}
    return any(number[0] == "0" for number in numbers) or (len(numbers) > 2 and steps == {1})


def _repeats(column: Column, table: Table) -> bool:
    """Whether a second column of amounts or totals only says again what the first does."""
    firsts = (first for first in table.header.money if first.field in column.ranks)
    return any(
        all(row.at(column.index) in ("", row.at(first.index)) for row in table.rows)
        for first in firsts
    )
