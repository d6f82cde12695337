"""Reads a sheet of table slips: openers, fills, credits, cash buy-ins and closers."""

from dataclasses import dataclass, replace
from datetime import date

from cardroom.files import cells
from cardroom.files.count_amounts import AmountReader, money_field
from cardroom.files.sheets import kind
from cardroom.files.sheets.layout import IGNORE
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.totals import wrong_totals
from games.errors import Refusal, quoted

SLIPS = kind.SheetKind(
    name="a sheet of slips",
    row_name="slip",
    headings={
        "day": kind.DAY_HEADINGS,
        "shift": kind.SHIFT_HEADINGS,
        "table": kind.TABLE_HEADINGS,
        "kind": "kind, type, slip type, slip kind, transaction type, transaction, fill or credit, "
        "fill credit, f c, description",
        "amount": "amount, amount usd, amt, dollars, slip amount, value",
        "total": "total, total amount, slip total",
        "number": "number, slip number, slip no, slip, slip id, serial number, serial no, serial, "
        "document no, doc no, ticket no, form no, num, no, control no, control number, ticket, "
        "reference no, reference, ref no, ref",
        IGNORE: "net, net amount, balance, running balance, tray balance",
    },
    required=("day", "shift", "table", "kind", "amount"),
    identity=("day", "shift", "table", "kind", "number"),
    labels=("day", "shift", "table", "kind"),
    fills_down=("day", "shift", "table", "kind"),
    other=money_field,
)
_INITIALS = {"f": "fill", "c": "credit", "cr": "credit"}
_INVENTORIES = ("opener", "closer")
_TO_THE_CAGE = ("credit", "closer")


@dataclass(frozen=True)
class SlipRow:
    day: date
    shift: str
    table: str
    kind: str
    number: str
    amount_cents: int


def read_slips(sheet: Sheet) -> list[tuple[SheetRow, SlipRow]]:
    """Return every slip with its row, or raise `SheetRefused` with each row's problem."""
    sheet.require_no_problems()
    _spell_out_initials(sheet.rows)
    slips, amounts = [], AmountReader(sheet)
    for row in sheet.rows:
        try:
            if slip := _void_slip(sheet, row) if row.is_void else _slip(sheet, row, amounts):
                slips.append((row, slip))
        except Refusal as refusal:
            sheet.refuse(row, refusal)
    sheet.require_no_problems()
    # A total may add every slip as it is written, or take the credits from the fills.
    as_written = [(row, slip.amount_cents) for row, slip in slips]
    net = [(row, -s.amount_cents if s.kind in _TO_THE_CAGE else s.amount_cents) for row, s in slips]
    wrong_as_net = {(problem.row, problem.position) for problem in wrong_totals(sheet, net)}
    wrong = wrong_totals(sheet, as_written)
    sheet.account.problems += [p for p in wrong if (p.row, p.position) in wrong_as_net]
    if not slips:
        sheet.account.refuse(0, "empty_file", "there are no slips under the header")
    sheet.require_no_problems()
    # Many sheets write what leaves the table as negative. Among positive ones, it is a mistake.
    positive = {slip.kind for _, slip in slips if slip.amount_cents > 0}
    negative = {name for name in _TO_THE_CAGE if name not in positive}
    return [
        (row, replace(slip, amount_cents=-slip.amount_cents) if slip.kind in negative else slip)
        for row, slip in slips
    ]


def _spell_out_initials(rows: list[SheetRow]) -> None:
    """`C` is a credit only where the other slips are `F`. Beside an `O` it would be a closer."""
    initials = [cells.word(row.cells.get("kind", "")) for row in rows]
    if "f" in initials and set(initials) <= _INITIALS.keys():
        for row, initial in zip(rows, initials, strict=True):
            row.cells["kind"] = _INITIALS[initial]


def _slip(sheet: Sheet, row: SheetRow, amounts: AmountReader) -> SlipRow | None:
    if row.problem:
        raise row.problem
    cents = amounts.added(row).cents
    # With a column for each kind, a 0 or a dash says that the slip is not of this one.
    return None if "kind" in row.group.labels and not cents else _slip_of(sheet, row, cents)


def _void_slip(sheet: Sheet, row: SheetRow) -> SlipRow | None:
    """A void slip goes in at zero, which keeps its number from going missing."""
    try:
        is_other_kind = "kind" in row.group.labels and "amount" not in row.cells
        slip = None if is_other_kind or "number" not in row.cells else _slip_of(sheet, row, 0)
    except Refusal:
        slip = None
    sheet.account.note("void, so no money was read from it", row.number)
    return slip


def _slip_of(sheet: Sheet, row: SheetRow, cents: int) -> SlipRow:
    day, shift, table = sheet.day(row), sheet.label(row, "shift"), sheet.label(row, "table")
    written = sheet.read(row, "kind", cells.shown)
    if (name := sheet.vocabulary.label("kind", written)) is None:
        message = (
            f"{quoted(written)} is no kind of slip; write opener, fill, credit, buy-in or closer"
        )
        raise Refusal("unknown_word", message, field="kind")
    number = row.cells.get("number", "")
    if name in _INVENTORIES and cells.shown(number).lower() in {"", "-", "n/a"}:
        # A shift has one of each, so its place serves as the number.
        return SlipRow(day, shift, table, name, f"{day} {table} {shift}", cents)
    return SlipRow(day, shift, table, name, sheet.read(row, "number", cells.identifier), cents)
