"""Works out a row's money from its amount, its denominations and its other parts."""

import re
from collections import Counter
from contextlib import suppress
from functools import cached_property
from math import prod
from typing import NamedTuple

from cardroom.files import cells
from cardroom.files.cells import Cell
from cardroom.files.sheets.kind import denomination, squeezed
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from games.errors import Refusal
from games.money import MAX_CENTS, dollars, short_dollars

_USUAL_CENTS = frozenset(
    {1, 5, 10, 25, 50, 250}
    | {100 * n for n in (1, 2, 3, 4, 5, 8, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 5000, 10_000)}
)
_NAMED = {
    "pennies": "1c", "nickels": "5c", "dimes": "10c", "quarters": "25c", "halves": "50c",
    "ones": "$1", "singles": "$1", "twos": "$2", "fives": "$5", "tens": "$10", "twenties": "$20",
    "fifties": "$50", "hundreds": "$100", "twenty-fives": "$25", "half-dollars": "50c",
}  # fmt: skip
_FORMS = {
    **dict.fromkeys(["chip", "chips", "cheques", "checks"], "chips"),
    **dict.fromkeys(["bill", "bills", "note", "notes", "currency", "cash"], "bills"),
    **dict.fromkeys(["coin", "coins"], "coins"),
    **dict.fromkeys(["token", "tokens"], "tokens"),
}
_COLOURS = re.compile(
    r"(?:white|blue|red|green|black|purple|yellow|orange|pink|brown|gr[ae]y|gold|wht|blu|grn|blk)s?"
)
_UNITS = {
    **dict.fromkeys(["x", "qty", "quantity", "pcs", "pieces", "count", "no", "#"], "pieces"),
    "number": "pieces",
    **dict.fromkeys(["value", "amount", "amt", "total", "dollars", "$"], "dollars"),
}
_VALUE = re.compile(r"(\$ ?)?([0-9.,]*[0-9](?: [0-9]{3})?)(k\b)? ?(\$|¢|cents?\b|c\b)?(?:'?s\b)?")
_PARTS = {
    **dict.fromkeys(["coin", "coins", "loosecoin", "loosecoins", "change", "loosechange"], "+coin"),
    **dict.fromkeys(["chips", "chip", "chipstotal", "totalchips", "chiptotal"], "+chips"),
    **dict.fromkeys(["currency", "bills", "currencytotal", "totalcurrency"], "+cash"),
    "tokens": "+tokens",
}
_OF_PIECES = re.compile(r"\b(?:pieces|pcs|qty|chips|bills)\b", re.IGNORECASE)
_UNLIKELY = 100
"""Counts of pieces are taken for dollars if they look like dollars by one chance in this many."""


def money_field(heading: str) -> str:
    """Return a denomination's field, as `$25 chips` for `Chips $25`, or a part's, as `+coin`."""
    if part := _PARTS.get(squeezed(heading)):
        return part
    joined = re.sub(r"\b(half|twenty) ", r"\1-", heading[:60].lower()).replace("no.", "no")
    text = " ".join(_NAMED.get(word, word) for word in joined.split() if word != "of")
    if (value := _VALUE.search(text)) is None:
        return ""
    words = re.findall(r"[^\s()/:-]+", f"{text[: value.start()]} {text[value.end() :]}")
    try:
        cents = cells.cents(value[2]) * (1000 if value[3] else 1)
    except Refusal:
        return ""
    if value[4] not in (None, "$"):
        cents = 0 if cents % 100 else cents // 100
    unit = [_UNITS[word] for word in words if word in _UNITS]
    form = [_FORMS.get(word, word) for word in words if word not in _UNITS]
    # A workbook keeps a heading typed as $100 as the number 100, but `Count 2` is no denomination.
    is_money = (
        value[1]
        or value[4]
        or (cents in _USUAL_CENTS and not (unit and value.start() and cents < 500))
    )
    is_known = all(word in _FORMS.values() or _COLOURS.fullmatch(word) for word in form)
    if not (is_money and is_known and 0 < cents <= MAX_CENTS):
        return ""
    return " ".join([short_dollars(cents), *sorted(form), *unit[:1]])


class BoxAmount(NamedTuple):
    cents: int
    pieces: dict[int, int]
    """By denomination in cents. Empty unless they make up the whole amount."""


class AmountReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._added_up: dict[tuple[int, str], BoxAmount] = {}
        """By row and unit. Finding the unit adds up every row, which need not be done again."""
        rows_by_columns: dict[int, list[SheetRow]] = {}
        for row in sheet.rows:
            rows_by_columns.setdefault(id(row.group), []).append(row)
        self._units = {key: self._unit(rows) for key, rows in rows_by_columns.items()}

    def read(self, row: SheetRow) -> BoxAmount:
        """Read what was counted in a box."""
        found = self.added(row)
        if "recounted" in row.cells and not cells.is_zero(row.cells["recounted"]):
            self._sheet.account.note("the recounted amount was read, not the first", row.number)
            found = BoxAmount(self._sheet.cents(row, "recounted"), {})
        if found.cents < 0:
            message = f"a box cannot hold {dollars(found.cents)}; write what was counted, 0 or more"
            raise Refusal("bad_amount", message, field="amount")
        return found

    def added(self, row: SheetRow) -> BoxAmount:
        """Add up a row's figures, which may come to less than zero."""
        unit = self._units[id(row.group)]
        if not unit:
            raise Refusal(
                "ambiguous_pieces",
                "every figure under a denomination is a multiple of it, so they may be dollars and "
                "not pieces; add a column of totals, or say which they are",
            )
        found = self._added_up.get((id(row), unit)) or self._added(row, unit)
        if abs(found.cents) > MAX_CENTS:
            raise Refusal("bad_amount", f"the pieces are past the limit of {dollars(MAX_CENTS)}")
        return found

    def _added(self, row: SheetRow, unit: str) -> BoxAmount:
        """Add up the row's figures, and check them against its amount and total."""
        sheet, pieces = self._sheet, self._pieces(row, unit)
        parts = {field: sheet.cents(row, field) for field in row.cells if field.startswith("+")}
        in_pieces, in_parts = sum(cents * n for cents, n in pieces.items()), sum(parts.values())
        stated = {
            field: sheet.cents(row, field) for field in self._stated(row, bool(pieces or parts))
        }
        if not (stated or pieces or parts):
            field = "amount" if "amount" in row.group.indexes else ""
            raise Refusal(
                "missing_value", "no amount is given; write 0 if there was none", field=field
            )
        # Beside denominations, a column of chips or cash may be their subtotal or more money.
        subtotals = parts.get("+chips", 0) + parts.get("+cash", 0) if in_pieces else 0
        if subtotals and not stated and subtotals != in_pieces:
            message = "the chips or cash may include the denominations; add a column of totals"
            raise Refusal("ambiguous_amount", message)
        added = in_pieces + in_parts
        if subtotals == in_pieces and added not in stated.values():
            added -= subtotals
        if (
            len(stated) == 2
            and (not pieces or stated["amount"] == in_pieces)
            and stated["amount"] != stated["total"]
        ):
            added = stated.pop("amount") + in_parts
        elif not (pieces or parts):
            added = next(iter(stated.values()))
        for field, cents in stated.items():
            if cents != added:
                what = "other columns" if parts or not pieces else "pieces"
                message = (
                    f"the {field} is {dollars(cents)}, but the {what} add up to {dollars(added)}"
                )
                raise Refusal("bad_total", message, field=field)
        counted = {cents: n for cents, n in sorted(pieces.items(), reverse=True) if n}
        return BoxAmount(added, counted if added == in_pieces else {})

    def _stated(self, row: SheetRow, has_figures: bool) -> list[str]:
        fields: list[str] = [field for field in ("amount", "total") if field in row.cells]
        saved = [field for field in fields if not isinstance(row.cells[field], cells.Unsaved)]
        if saved == fields or not (saved or has_figures):
            return fields
        self._sheet.account.note("a total has no result, and was not checked", row.number)
        return saved

    def _pieces(self, row: SheetRow, unit: str) -> dict[int, int]:
        by_column: dict[str, int] = {}
        for field in (field for field in row.cells if field.startswith("$")):
            name = field.removesuffix(" pieces").removesuffix(" dollars")
            is_beside_dollars = f"{name} dollars" in row.group.indexes
            own_unit = field[len(name) + 1 :] or ("pieces" if is_beside_dollars else unit)
            number = self._number(row, field, own_unit)
            if by_column.setdefault(name, number) != number:
                raise Refusal("bad_total", "the pieces and their value disagree", field=field)
        pieces: Counter[int] = Counter()
        for name, number in by_column.items():
            pieces[denomination(name)] += number
        return pieces

    def _number(self, row: SheetRow, field: str, unit: str) -> int:
        if unit == "pieces":
            return self._sheet.read(row, field, _piece_count)
        number, rest = divmod(self._sheet.cents(row, field), denomination(field))
        if rest or number < 0:
            message = f"no number of {field.split(maxsplit=1)[0]} pieces makes this amount"
            raise Refusal("bad_cell", message, field=field)
        return number

    def _unit(self, rows: list[SheetRow]) -> str:
        """Return what these rows' denominations hold: `pieces`, `dollars`, or nothing if unsure."""
        fields = [
            f
            for f in rows[0].group.indexes
            if f.startswith("$") and not f.endswith(("pieces", "dollars"))
        ]
        fields = [f for f in fields if f"{f} dollars" not in rows[0].group.indexes]
        if self._sheet.layout.denominations or not fields:
            return self._sheet.layout.denominations or "pieces"
        has_totals = any(
            cells.is_number(row.cells.get(f, "")) for row in rows for f in ("amount", "total")
        )
        as_pieces = sum(self._adds_up(row, "pieces") for row in rows)
        if has_totals and as_pieces == len(rows):
            return "pieces"
        as_dollars = sum(self._adds_up(row, "dollars") for row in rows)
        written = ((f, row.cells.get(f, "")) for row in rows for f in fields)
        figures = [(f, cell) for f, cell in written if cells.is_figure(cell)]
        if as_dollars > as_pieces and (
            has_totals or any("$" in cells.shown(cell) for _, cell in figures)
        ):
            self._sheet.account.note_worksheet(
                "the figures under the denominations were read as dollars, not pieces"
            )
            return "dollars"
        if has_totals or as_dollars < as_pieces or not as_dollars:
            return "pieces"
        odds = prod(max(1, denomination(field) // 100) for field, _ in figures[:_UNLIKELY])
        has_cents = any(cells.is_written_as_money(str(c).removesuffix(".0")) for _, c in figures)
        if odds >= _UNLIKELY or (odds > 1 and has_cents):
            return self._unit_by_sheet_total(rows)
        if odds > 1:
            self._sheet.account.note_worksheet(
                "the figures under the denominations were read as pieces, not dollars"
            )
        return "pieces"

    def _unit_by_sheet_total(self, rows: list[SheetRow]) -> str:
        """Let a total of these rows decide, unless it may only be that of one column."""
        for unit in "pieces", "dollars":
            with suppress(Refusal):
                amounts = [self._added(row, unit) for row in rows]
                is_mixed = len({cents for amount in amounts for cents in amount.pieces}) > 1
                if is_mixed and sum(amount.cents for amount in amounts) in self._sheet_totals:
                    text = f"the total shows that the figures under the denominations are {unit}"
                    self._sheet.account.note_worksheet(text)
                    return unit
        return ""

    @cached_property
    def _sheet_totals(self) -> set[int]:
        found = set()
        for total in self._sheet.totals:
            figures = list(filter(cells.is_number, total.row.cells))
            if len(figures) == 1 and not _OF_PIECES.search(total.label):
                with suppress(Refusal):
                    found.add(self._sheet.cents_of(figures[0], "amount"))
        return found

    def _adds_up(self, row: SheetRow, unit: str) -> bool:
        with suppress(Refusal):
            self._added_up[id(row), unit] = self._added(row, unit)
            return True
        return False


def _piece_count(cell: Cell) -> int:
    return 0 if cells.is_zero(cell) else cells.whole(cell)
