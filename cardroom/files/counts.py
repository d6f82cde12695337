"""Reads a count sheet, which says what was in each drop box."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import TypeVar

from cardroom.files import cells
from cardroom.files.cells import Cell
from cardroom.files.sheets import Sheet, SheetKind, SheetProblem, SheetRefused, SheetRow, read_sheet
from cardroom.files.source import PathName
from games.errors import Refusal, quoted
from games.money import MAX_CENTS, dollars, short_dollars

BOXES = ("collection", "progressive", "cash")
MAX_COUNT_ROWS = 50_000

T = TypeVar("T")

_DENOMINATION = re.compile(
    r"(\$?) ?([0-9., ]*[0-9]) ?(\$|¢|c|cents?)?'?s?(?: (chips?|bills?|coins?|notes?))?"
)


@dataclass(frozen=True)
class CountRow:
    """`pieces` maps a denomination in cents to its count, and leaves out counts of zero."""

    row: int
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


def _denomination(heading: Cell) -> str | None:
    """Return the denomination that a heading names, as `$0.50` for 50¢ or `$100` for 100."""
    match = _DENOMINATION.fullmatch(" ".join(cells.shown(heading)[:40].lower().split()))
    if match is None:
        return None
    try:
        value = cells.cents(Decimal(match[2]) if isinstance(heading, Decimal) else match[2])
    except Refusal:
        return None
    if match[3] not in (None, "$"):
        value = 0 if value % 100 else value // 100
    # Chips and bills of one value may have a column each.
    return f"{short_dollars(value)} {match[4] or ''}".strip() if value > 0 else None


_KIND = SheetKind(
    "a count sheet",
    required=("day", "shift", "table", "box", "counted_by", "verified_by"),
    optional=("amount", "recount", "explanation"),
    aliases={
        "date": "day",
        "gaming day": "day",
        "gaming date": "day",
        "table id": "table",
        "box type": "box",
        "amount usd": "amount",
        "counter": "counted_by",
        "verifier": "verified_by",
    },
    other=_denomination,
)


def read_counts(path: PathName) -> list[CountRow]:
    """Return every count in the sheet, or raise `SheetRefused` with every problem."""
    try:
        sheet = read_sheet(path, _KIND)
    except Refusal as refusal:
        raise _whole_file(refusal.code, refusal.message) from None
    return _Reader(sheet).counts()


def _whole_file(code: str, message: str) -> SheetRefused:
    return SheetRefused(message, [SheetProblem(0, "", code, message)])


class _Reader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._problems: list[SheetProblem] = []
        self._denominations = {
            name: cells.cents(name.split()[0]) for name in sheet.columns if name.startswith("$")
        }
        self._amounts: dict[int, int] = {}
        self._pieces: dict[int, dict[str, int]] = {}

    def counts(self) -> list[CountRow]:
        sheet = self._sheet
        rows = [row for row in sheet.rows if not row.is_total]
        if "amount" not in sheet.columns and not self._denominations:
            message = "the header needs a column named amount, or denominations such as $25"
            raise _whole_file("missing_column", f"{sheet.name}: {message}")
        if not rows:
            raise _whole_file("empty_file", f"{sheet.name}: there are no counts under the header")
        if len(rows) > MAX_COUNT_ROWS:
            message = f"a count sheet may have {MAX_COUNT_ROWS:,} rows at most; split it"
            raise _whole_file("too_large", f"{sheet.name}: {message}")
        counts = [count for row in rows if (count := self._count(row))]
        self._check_repeats(counts)
        if len(self._amounts) == len(rows):
            self._problems.extend(sheet.wrong_totals("amount", self._amounts))
            self._check_piece_totals()
        for row in sheet.rows:
            if row.is_total and row.problem:
                self._note(row, row.problem)
        if self._problems:
            raise sheet.refused(self._problems)
        return counts

    def _count(self, row: SheetRow) -> CountRow | None:
        if row.problem:
            self._note(row, row.problem)
            return None
        day = self._attempt(row, partial(self._sheet.day, row, "day"))
        shift = self._cell(row, "shift", cells.identifier)
        table = self._cell(row, "table", cells.identifier)
        box = self._cell(row, "box", _box)
        counter = self._cell(row, "counted_by", cells.identifier)
        verifier = self._cell(row, "verified_by", cells.identifier)
        if counter and verifier and counter.casefold().split() == verifier.casefold().split():
            message = f"{quoted(counter)} also counted this box; another person must verify it"
            self._note(row, Refusal("same_person", message, field="verified_by"))
        recount = "recount" in row.cells and self._cell(row, "recount", cells.flag)
        amount = self._attempt(row, partial(self._amount, row))
        if not (day and shift and table and box and counter and verifier) or amount is None:
            return None
        pieces: dict[int, int] = {}
        for name, number in self._pieces[row.number].items():
            if number:
                value = self._denominations[name]
                pieces[value] = pieces.get(value, 0) + number
        return CountRow(
            row=row.number,
            day=day,
            shift=shift.lower(),
            table=table,
            box=box,
            amount_cents=amount,
            pieces=dict(sorted(pieces.items(), reverse=True)),
            counted_by=counter,
            verified_by=verifier,
            recount=bool(recount),
            explanation=cells.shown(row.cells.get("explanation", "")),
        )

    def _amount(self, row: SheetRow) -> int | None:
        given = {n: self._cell(row, n, _piece_count) for n in self._denominations if n in row.cells}
        pieces = {name: number for name, number in given.items() if number is not None}
        stated = self._sheet.cents(row, "amount") if "amount" in row.cells else None
        if len(pieces) < len(given):
            return None
        if stated is None and not pieces:
            message = "no amount is given; write 0 for an empty box"
            field = "amount" if "amount" in self._sheet.columns else ""
            raise Refusal("missing_value", message, field=field)
        added = sum(self._denominations[name] * number for name, number in pieces.items())
        if stated is not None and stated < 0:
            message = f"a box cannot hold {dollars(stated)}; write what was counted, 0 or more"
            raise Refusal("bad_amount", message, field="amount")
        if stated is not None and pieces and stated != added:
            message = f"the amount is {dollars(stated)}, but the pieces add up to {dollars(added)}"
            raise Refusal("bad_total", message, field="amount")
        if added > MAX_CENTS:
            raise Refusal("bad_amount", f"the pieces are past the limit of {dollars(MAX_CENTS)}")
        self._pieces[row.number] = pieces
        self._amounts[row.number] = added if stated is None else stated
        return self._amounts[row.number]

    def _check_repeats(self, counts: list[CountRow]) -> None:
        first: dict[tuple[object, ...], int] = {}
        for count in counts:
            key = count.day, count.shift, count.table.casefold(), count.box
            earlier = first.setdefault(key, count.row)
            if earlier != count.row and not count.recount:
                message = (
                    f"this box is also counted in row {earlier}; "
                    "remove one row, or put yes in a recount column for this one"
                )
                self._problems.append(SheetProblem(count.row, "", "duplicate_count", message))

    def _check_piece_totals(self) -> None:
        """Under a denomination, people total either the pieces or their value."""
        for name, value in self._denominations.items():
            numbers = {row: pieces.get(name, 0) for row, pieces in self._pieces.items()}
            as_pieces = self._sheet.wrong_totals(name, {r: n * 100 for r, n in numbers.items()})
            as_value = self._sheet.wrong_totals(name, {r: n * value for r, n in numbers.items()})
            for row in {p.row for p in as_pieces} & {p.row for p in as_value}:
                above = sum(number for at, number in numbers.items() if at < row)
                message = f"the total is wrong: the rows add up to {above:,} pieces"
                self._problems.append(SheetProblem(row, name, "bad_total", message))

    def _cell(self, row: SheetRow, column: str, reader: Callable[[Cell], T]) -> T | None:
        return self._attempt(row, partial(self._sheet.read, row, column, reader))

    def _attempt(self, row: SheetRow, read: Callable[[], T]) -> T | None:
        try:
            return read()
        except Refusal as refusal:
            self._note(row, refusal)
            return None

    def _note(self, row: SheetRow, refusal: Refusal) -> None:
        self._problems.append(
            SheetProblem(row.number, refusal.field, refusal.code, refusal.message)
        )


def _piece_count(cell: Cell) -> int:
    return 0 if cell == "-" else cells.whole(cell)


def _box(cell: Cell) -> str:
    box = cells.word(cell)
    if box not in BOXES:
        message = f"{quoted(cells.shown(cell))} is not a box; write {', '.join(BOXES[:-1])} or cash"
        raise Refusal("bad_cell", message)
    return box
