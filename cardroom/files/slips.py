"""Reads a sheet of table slips: openers, fills, credits, cash buy-ins and closers."""

from dataclasses import dataclass
from datetime import date

from cardroom.files import cells
from cardroom.files.sheets import Sheet, SheetKind, SheetProblem, SheetRow, read_sheet
from cardroom.files.source import PathName
from games.errors import Refusal

_KIND = SheetKind(
    "a sheet of slips",
    required=("day", "shift", "table", "kind", "number", "amount"),
    aliases={
        "date": "day",
        "gaming day": "day",
        "type": "kind",
        "slip": "number",
        "slip number": "number",
        "slip no": "number",
    },
)


@dataclass(frozen=True)
class SlipRow:
    row: int
    day: date
    shift: str
    table: str
    kind: str
    number: str
    amount_cents: int


def read_slips(path: PathName) -> list[SlipRow]:
    """Return every slip in the sheet, or raise `SheetRefused` with each row's problem."""
    sheet = read_sheet(path, _KIND)
    slips, problems = [], []
    for row in sheet.rows:
        try:
            if not row.is_total:
                slips.append(_slip(sheet, row))
        except Refusal as refusal:
            problems.append(SheetProblem(row.number, refusal.field, refusal.code, refusal.message))
    if not problems:
        problems += sheet.wrong_totals("amount", {slip.row: slip.amount_cents for slip in slips})
    if problems:
        raise sheet.refused(problems)
    if not slips:
        raise Refusal("empty_file", f"{sheet.name}: there are no slips under the header")
    return slips


def _slip(sheet: Sheet, row: SheetRow) -> SlipRow:
    if row.problem:
        raise row.problem
    kind = sheet.read(row, "kind", cells.word).replace("-", "_").removeprefix("cash_")
    return SlipRow(
        row=row.number,
        day=sheet.day(row, "day"),
        shift=sheet.read(row, "shift", cells.identifier),
        table=sheet.read(row, "table", cells.identifier),
        kind="buy_in" if kind == "buyin" else kind,
        number=sheet.read(row, "number", cells.identifier),
        amount_cents=sheet.cents(row, "amount"),
    )
