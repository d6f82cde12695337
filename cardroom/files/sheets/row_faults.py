"""Finds what is wrong with a row as a whole: hidden, struck out, void, damaged or split."""

import re
from collections import Counter
from functools import cached_property, lru_cache

from cardroom.files import cells
from cardroom.files.cells import MERGED, shown
from cardroom.files.grids.grid import column_letters
from cardroom.files.sheets.account import Account
from cardroom.files.sheets.columns import Column
from cardroom.files.sheets.headers import Header
from cardroom.files.sheets.headings import DERIVED
from cardroom.files.sheets.kind import PEOPLE, SheetKind, is_money
from cardroom.files.sheets.layout import Layout
from cardroom.files.sheets.tables import BodyRow, Table
from cardroom.files.sheets.vocabulary import Labels
from games.errors import Refusal, quoted

MAX_CELL_CHARACTERS = 10_000
HIDDEN, STRUCK, VOID = "hidden", "struck out", "void"

_VOID = r"(?:void(?:ed)?|cancell?ed|spoil(?:ed|t)|deleted|reversed|rejected|do not use)"
_VOID_WORD = re.compile(rf"{_VOID}|v o i d", re.IGNORECASE)
_IS_VOID = re.compile(rf"\W*(?:{_VOID}(?: slip)?|v o i d)\W*", re.IGNORECASE)
_VOID_FLAG = re.compile(
    rf"\W*(?:is[ _]?|date )?{_VOID}(?:[ _]?(?:slip|flag|by|date|on|at|reason))?\W*", re.IGNORECASE
)
_VALID_FLAG = re.compile(r"(?:is[ _]?)?(?:valid|active|included?)\W*", re.IGNORECASE)
_MAY_BE_VOID = re.compile(
    rf"^\W*{_VOID}\b(?! (?:hand|round|bet|wager)s?\b)|[-,;] ?{_VOID}\W*$"
    r"|\bdo not (?:post|count|enter)|^\W*(?:duplicate|superseded|invalid|error|mistake)\W*$"
    r"|^\W*(?:example|sample)\b|\bdelete this\b"
    r"|\b(?:entered in error|ignore(?: this(?: row)?)?)\W*$",
    re.IGNORECASE,
)
_BAD_STATUSES = frozenset({"v", "x", "error", "test", "bad", "inactive", "draft"})
_BEGINS_VOID = re.compile(rf"\W*{_VOID}(?:\s*[-:,;.(\u2013\u2014]| by\b| per\b)", re.IGNORECASE)
_SAYS_VOID = re.compile(rf"\b{_VOID}\b", re.IGNORECASE)
_FOR_WORDS = re.compile(r"note|comment|remark|status|memo|desc|explanation|reason", re.IGNORECASE)
_WHOLE_DOLLARS = re.compile(r"\(?-?\$?[0-9]+")
_SLIP_NUMBER = re.compile(r"[A-Z]{1,2}-[0-9]+")
_DAMAGED = re.compile("[\0\udc80-\udcff]")


class RowFaults:
    def __init__(self, table: Table, kind: SheetKind, layout: Layout, account: Account) -> None:
        self._table, self._header, self._grid = table, table.header, table.grid
        self._kind, self._layout, self._account = kind, layout, account
        columns, widths = self._header.columns, Counter(len(row.cells) for row in table.rows)
        self._width = max([len(columns), *(width for width, _ in widths.most_common(1))])
        # In a hand history, void is a type of event.
        self._may_say_void = [c for c in columns if kind.needs_amount or c not in self._header.used]
        self._void_flags = [column for column in columns if _VOID_FLAG.fullmatch(column.heading)]
        self._remarks_across = _remarks_across(self._header)

    def crossed_out(self, row: BodyRow, labels: Labels) -> str:
        """Return HIDDEN, STRUCK or VOID if the row's count with these labels was taken back."""
        if row.is_chosen:
            return ""
        index = row.number - self._grid.number(0)
        if index in self._grid.hidden_rows and self._layout.hidden_rows != "read":
            return HIDDEN
        if index in self._grid.struck:
            used = [column.index for column in self._header.used if row.at(column.index) != ""]
            if 2 * len(self._grid.struck[index].intersection(used)) > len(used):
                return STRUCK
        # A mark under one shift says nothing of the others. A slip's kinds share one number.
        own = (
            column
            for column in self._may_say_void
            if "kind" in column.labels or column.labels.items() <= labels.items()
        )
        return VOID if any(self._says_void(row, column) for column in own) else ""

    def problem(self, row: BodyRow) -> Refusal | None:
        try:
            self._require_whole(row)
            if self._grid.separator == ",":
                self._require_unsplit(row)
            if not row.is_chosen:
                self._require_unmarked(row)
        except Refusal as refusal:
            return refusal
        return None

    def _says_void(self, row: BodyRow, column: Column) -> bool:
        cell = row.at(column.index)
        if column in self._void_flags:
            return cell != "" and not cells.is_no(cell)
        if not (isinstance(cell, str) and _has_void_word(cell[:100])):
            return False
        if column in self._remarks_across:
            return False
        # An explanation of a variance may well begin with a void hand.
        is_remark = column.field != "explanation" and _BEGINS_VOID.match(cell[:100])
        return bool(is_remark or _IS_VOID.fullmatch(cell[:100]))

    def _require_whole(self, row: BodyRow) -> None:
        given, width, separator = row.cells, len(self._header.columns), self._grid.separator
        joined = "".join(cell for cell in given if isinstance(cell, str))
        if not joined.isprintable() or len(joined) > MAX_CELL_CHARACTERS:
            for column in self._header.columns:
                cell = shown(row.at(column.index))
                if separator and "\n" in cell and cell.count(separator) >= width - 1:
                    # The open quote swallowed later rows, so the whole file is refused.
                    quote = f"a quote opened in column {column_letters(column.index)}"
                    self._account.refuse(row.number, "bad_sheet", f"{quote} is never closed")
                elif column in self._header.used:
                    _require_text(cell, column.field)
        if not separator and any(cell != "" for cell in given[width:]):
            raise Refusal("bad_row", f"this row has cells beyond the first {width} columns")
        if len(given) > self._width or any(cell != "" for cell in given[width:]):
            raise Refusal(
                "bad_row",
                f"this row has {len(given)} cells and the header {width}; put quotes around a "
                f"value that holds {quoted(separator)}",
            )

    def _require_unsplit(self, row: BodyRow) -> None:
        """Refuse an amount such as 1,803.60 that an unquoted comma may have split in two."""
        for column in self._header.money:
            head, tail = shown(row.at(column.index)), shown(row.at(column.index + 1))
            if _WHOLE_DOLLARS.fullmatch(head) and self._is_rest_of_amount(row, column, tail):
                message = f"{quoted(f'{head},{tail}')} may be one amount; put quotes around it"
                raise Refusal("ambiguous_amount", message, field=column.field)

    def _is_rest_of_amount(self, row: BodyRow, column: Column, tail: str) -> bool:
        columns = self._header.columns
        if column.field.startswith("$") or column is columns[-1]:
            return False
        if re.fullmatch(r"[0-9]{2}", tail):
            return len(row.cells) > len(columns)
        if not re.fullmatch(r"[0-9]{3}(?:\.[0-9]{2})?\)?", tail):
            return False
        after = columns[column.index + 1]
        if is_money(after.field) or DERIVED.search(after.heading):
            return tail.startswith("0")
        if after.field in PEOPLE and "." not in tail:
            # A badge number, unless it has pushed a name into the column after the last name.
            last = max(other.index for other in columns if other.field in PEOPLE)
            return self._has_names and row.at(last + 1) != "" and not cells.is_number(row.at(last))
        if "." in tail or tail == "000" or _FOR_WORDS.search(after.heading):
            return True
        if after.field == "number":  # Then the true number is pushed on as well.
            return bool(_SLIP_NUMBER.fullmatch(shown(row.at(after.index + 1))))
        return after.index in self._columns_of_words

    @cached_property
    def _columns_of_words(self) -> set[int]:
        """Those after money in which half of the rows or more hold something else than a number."""
        rows = self._table.rows
        return {
            index
            for index in (column.index + 1 for column in self._header.money)
            if 2 * sum(row.at(index) != "" and not cells.is_number(row.at(index)) for row in rows)
            >= len(rows)
        }

    @cached_property
    def _has_names(self) -> bool:
        """Whether the first person of a row is not always a badge number."""
        rows, first = self._table.rows, min(c.index for c in self._header.used if c.field in PEOPLE)
        return len(rows) == 1 or not all(cells.is_number(row.at(first)) for row in rows)

    def _require_unmarked(self, row: BodyRow) -> None:
        struck = self._grid.struck.get(row.number - self._grid.number(0), ())
        for column in self._header.used if struck else ():
            if column.index in struck and row.at(column.index) != "":
                message = "this cell is struck through; retype it, or strike out the whole row"
                raise Refusal("crossed_out", message, field=column.field)
        for column in self._header.money:
            if row.at(column.index) is MERGED:
                message = "this cell is merged with the one above; give each row its own amount"
                raise Refusal("bad_cell", message, field=column.field)
        for column in self._may_say_void:
            cell = shown(row.at(column.index))[:300]
            if cell and self._may_mean_void(cell, column) and not self._says_void(row, column):
                message = (
                    f"{quoted(cell)} in column {column_letters(column.index)} may mean that the "
                    "row is void; write just VOID, or say whether to read the row"
                )
                raise Refusal("crossed_out", message)
            if (
                _has_void_word(cell)
                and _SAYS_VOID.search(cell)
                and not self._says_void(row, column)
            ):
                self._account.note("read, though a remark speaks of something void", row.number)

    def _may_mean_void(self, cell: str, column: Column) -> bool:
        if column.field in self._kind.identity:
            return _has_void_word(cell) and bool(_SAYS_VOID.search(cell))
        # In a hand history, such words are as likely to tell why a round or a card was void.
        if column in self._header.used or not self._kind.needs_amount:
            return False
        if _VALID_FLAG.fullmatch(column.heading):
            return cells.is_no(cell)
        is_status = "status" in column.heading.lower()
        return (is_status and cell.lower() in _BAD_STATUSES) or bool(_MAY_BE_VOID.search(cell))


@lru_cache(maxsize=4096)
def _has_void_word(text: str) -> bool:
    """A quick first test, since every cell of a sheet is asked."""
    return bool(_VOID_WORD.search(text))


def _remarks_across(header: Header) -> list[Column]:
    """Where each shift has its own remarks, VOID in one may be for that shift or for the row."""
    across = [c.index for c in header.money if c.labels and "kind" not in c.labels]
    unused = [c for c in header.columns if across and c.index > across[0] and c not in header.used]
    return unused if unused and unused[0].index < across[-1] else []


def _require_text(cell: str, field: str) -> None:
    if _DAMAGED.search(cell):
        message = "a character is damaged or in an unknown encoding; retype it and save as UTF-8"
        raise Refusal("bad_encoding", message, field=field)
    if len(cell) > MAX_CELL_CHARACTERS:
        message = f"a cell may hold {MAX_CELL_CHARACTERS:,} characters at most"
        raise Refusal("too_large", message, field=field)
