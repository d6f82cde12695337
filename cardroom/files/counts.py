"""Reads a count sheet, which says what was in each drop box."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeVar

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from cardroom.files.count_amounts import AmountReader, BoxAmount, money_field
from cardroom.files.sheets import kind
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.totals import wrong_totals
from games.errors import Refusal, quoted
from ledger.room.spelling import plain_name

MAX_COUNT_ROWS = 50_000

T = TypeVar("T")

COUNTS = kind.SheetKind(
    name="a count sheet",
    row_name="count",
    headings={
        "day": kind.DAY_HEADINGS,
        "shift": kind.SHIFT_HEADINGS,
        "table": kind.TABLE_HEADINGS,
        "box": "box type, box, drop box, drop type, type of box, box kind, type",
        "amount": "amount, amount usd, amt, dollars, amount counted, counted amount, count amount, "
        "drop amount, box amount, actual count, actual amount, actual, soft count, first count, "
        "1st count, count 1, drop, value, count, counted, amount collected, collected, contents",
        "total": "total, total amount, total counted, total count, total drop, total value, "
        "total usd, box total, grand total, row total, line total, daily total, totals, sum, "
        "verified amount, second count, 2nd count, count 2, table total, total for day, "
        "24 hr total, 24 hour total, gross drop, gross, net drop, net amount, net",
        "recounted": "recount amount, recounted amount, recount total, recount, recounted",
        "counted_by": "counted by, counter, counter 1, first counter, 1st counter, count by, "
        "counted by 1, counter name, counter id, counter badge, employee 1, count clerk, counted, "
        "count 1 by, first count by, recorder",
        "verified_by": "verified by, verifier, verifier name, verifier id, verifier badge, "
        "witness, witnessed by, witness name, checked by, checker, counter 2, second counter, "
        "2nd counter, counted by 2, employee 2, verified, witnessed, count 2 by, second count by, "
        "observer, recounted by, approved by",
        "team": "count team, counters, count team members, counted and verified by",
        "recount": "recount, recounted, is recount",
        "explanation": "explanation, variance explanation",
        "hours": "hours, hours open, open hours, table hours, hrs",
        "wagers": "wagers, wagers made, no of wagers, number of wagers, progressive wagers",
    },
    required=("day", "shift", "table", "amount", "counted_by", "verified_by"),
    identity=("day", "shift", "table", "box"),
    labels=("day", "shift", "table", "box"),
    fills_down=("day", "shift", "table", "box", *kind.PEOPLE),
    easily_misspelt=("amount", "recount", "explanation"),
    other=money_field,
)
_EVERYDAY_BOXES = {"jackpot": ("jackpot", "progressive"), "drop": ("collection", "cash")}
_BETWEEN_NAMES = re.compile(r"\s*(?:[/&+;,]|\band\b)\s*")
_NO_NAME = re.compile(r"[\W_]*|yes|no|true|false|n/a|none|tbd", re.IGNORECASE)


@dataclass(frozen=True)
class CountRow:
    """`pieces` maps a denomination in cents to its count, and leaves out counts of zero."""

    day: date
    shift: str
    table: str
    box: str
    amount_cents: int
    pieces: dict[int, int]
    counted_by: str
    verified_by: str
    recount: bool = False
    explanation: str = ""
    closed: bool = False
    hours: Decimal | None = None
    wagers: int | None = None


def read_counts(sheet: Sheet) -> list[tuple[SheetRow, CountRow]]:
    """Return every count with its row, or raise `SheetRefused` with every problem."""
    if len(sheet.rows) > MAX_COUNT_ROWS:
        message = f"a count sheet may have {MAX_COUNT_ROWS:,} rows at most; split it"
        sheet.account.refuse(0, "too_large", message)
    sheet.require_no_problems()
    return _Reader(sheet).counts()


class _Reader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._vocabulary = sheet, sheet.vocabulary
        self._amount_reader = AmountReader(sheet)
        self._amounts: list[tuple[SheetRow, int]] = []

    def counts(self) -> list[tuple[SheetRow, CountRow]]:
        sheet, counts = self._sheet, []
        for row in sheet.rows:
            if row.is_void:
                sheet.account.leave_out(row.number, "it is void")
                self._amounts.append((row, 0))
            elif row.problem:
                sheet.refuse(row, row.problem)
            elif count := self._count(row):
                counts.append((row, count))
        self._check_repeats(counts)
        if len(self._amounts) == len(sheet.rows):
            sheet.account.problems += wrong_totals(sheet, self._amounts)
        if not counts and not sheet.account.problems:
            sheet.account.refuse(0, "empty_file", "there are no counts under the header")
        sheet.require_no_problems()
        return counts

    def _count(self, row: SheetRow) -> CountRow | None:
        sheet = self._sheet
        money = [row.cells[column.field] for column in row.group.money if column.field in row.cells]
        closed = any(map(self._vocabulary.is_closed, money)) and all(
            self._vocabulary.is_closed(cell) or cells.is_zero(cell) for cell in money
        )
        amount = BoxAmount(0, {}) if closed else self._attempt(row, self._amount_reader.read)
        if amount is not None:
            self._amounts.append((row, amount.cents))
        signed = [row.cells[field] for field in kind.PEOPLE if field in row.cells]
        if closed and all(self._vocabulary.is_closed(c) or not _is_name(c) for c in signed):
            sheet.account.leave_out(row.number, "the table was closed and nobody signed for it")
            return None
        day = self._attempt(row, sheet.day)
        shift = self._attempt(row, lambda row: sheet.label(row, "shift"))
        table = self._attempt(row, lambda row: sheet.label(row, "table"))
        boxes = self._vocabulary.room.boxes(table, day) if table and day else ()
        box = (
            self._attempt(row, lambda row: self._box(row, boxes))
            if boxes or (table and day) or "box" in row.cells
            else None
        )
        if boxes and box not in boxes and "box" in row.group.labels and amount and not amount.cents:
            sheet.account.note(
                f"the table has no {box} box, so that column was left out", row.number
            )
            return None
        people = self._attempt(row, self._people)
        recount = self._optional(row, "recount", cells.flag)
        hours = self._optional(row, "hours", _hours)
        # With boxes across the top, the one column of wagers is about the progressive box.
        is_shared = "box" in row.group.labels and box != "progressive"
        wagers = None if is_shared else self._optional(row, "wagers", cells.whole)
        explanation = self._optional(row, "explanation", shown) or ""
        if not (day and shift and table and box and people) or amount is None:
            return None
        return CountRow(
            day,
            shift,
            table,
            box,
            *amount,
            *people,
            bool(recount),
            explanation,
            closed,
            hours,
            wagers,
        )

    def _box(self, row: SheetRow, boxes: Sequence[str]) -> str:
        if "box" not in row.cells and "box" not in row.group.indexes:
            if len(boxes) != 1:
                message = "no column or title says which of the table's boxes this is; add one"
                raise Refusal("missing_value", message, field="box")
            return boxes[0]
        written = self._sheet.read(row, "box", shown)
        word = self._vocabulary.label("box", written) or ""
        meant = [box for box in _EVERYDAY_BOXES.get(word, ()) if box in boxes]
        box = meant[0] if meant and (word == "jackpot" or len(meant) == 1) else word
        if box in {"", "drop"}:
            message = (
                f"{quoted(written)} is not a box; write collection, jackpot, progressive or cash"
            )
            raise Refusal("unknown_word", message, field="box")
        return box

    def _people(self, row: SheetRow) -> tuple[str, str] | None:
        if "team" in row.cells and not row.cells.keys() & {"counted_by", "verified_by"}:
            counter, verifier = self._sheet.read(row, "team", _two_names)
        else:
            counter, verifier = self._person(row, "counted_by"), self._person(row, "verified_by")
        if not (counter and verifier):
            return None
        if plain_name(counter) == plain_name(verifier):
            message = f"{quoted(counter)} also counted this box; another person must verify it"
            raise Refusal("same_person", message, field="verified_by")
        return counter, verifier

    def _person(self, row: SheetRow, field: str) -> str:
        return self._attempt(row, lambda row: self._sheet.read(row, field, _name)) or ""

    def _check_repeats(self, counts: list[tuple[SheetRow, CountRow]]) -> None:
        first: dict[tuple[object, ...], SheetRow] = {}
        for row, count in counts:
            key = count.day, count.shift.casefold(), count.table.casefold(), count.box
            earlier = first.setdefault(key, row)
            if earlier is not row and not count.recount:
                message = (
                    f"this box is also counted in {self._sheet.account.place(earlier.number)}; "
                    "remove one row, or put yes in a recount column for this one"
                )
                self._sheet.refuse(row, Refusal("duplicate_count", message))

    def _optional(self, row: SheetRow, field: str, reader: Callable[[Cell], T]) -> T | None:
        cell = row.cells.get(field, "")
        if cell == "" or (
            cells.is_zero(cell) and not cells.is_number(cell) and field != "explanation"
        ):
            return None
        return self._attempt(row, lambda row: self._sheet.read(row, field, reader))

    def _attempt(self, row: SheetRow, read: Callable[[SheetRow], T]) -> T | None:
        try:
            return read(row)
        except Refusal as refusal:
            self._sheet.refuse(row, refusal)
            return None


def _is_name(cell: Cell) -> bool:
    return not _NO_NAME.fullmatch(shown(cell))


def _name(cell: Cell) -> str:
    name = cells.identifier(cell)
    if not _is_name(name):
        raise Refusal("bad_cell", f"{quoted(name)} names nobody; write a name or a badge number")
    return name


def _two_names(cell: Cell) -> tuple[str, str]:
    names = _BETWEEN_NAMES.split(shown(cell))
    if len(names) != 2:
        raise Refusal(
            "bad_cell", f"{quoted(shown(cell))} is not two people, as Ana Reyes / Tom Lee"
        )
    return _name(names[0]), _name(names[1])


def _hours(cell: Cell) -> Decimal:
    """Read `7.5`, or `7:30` as a spreadsheet shows a length of time."""
    text = shown(cell)
    if clock := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::00)?", text):
        return round(int(clock[1]) + Decimal(clock[2]) / 60, 2)
    if not re.fullmatch(r"[0-9]{1,2}(?:[.,][0-9]{1,20})?|\.[0-9]{1,20}", text):
        raise Refusal("bad_cell", f"{quoted(text)} is not a number of hours, such as 7.5")
    return round(Decimal(text.replace(",", ".")), 2)
