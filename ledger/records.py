"""The `data` of each kind of record that the ledger writes. These are stored formats."""

from datetime import date, datetime
from typing import Any

from msgspec import Raw

from audit.envelope import Payload, make_key
from games.errors import Refusal
from games.events import Round
from games.money import MAX_CENTS, Cents, dollars


def checked_cents(cents: int) -> Cents:
    """An amount from $0 to the limit, or else a refusal."""
    if not 0 <= cents <= MAX_CENTS:
        raise Refusal("bad_amount", f"must be from $0 to {dollars(MAX_CENTS)}", field="amount")
    return Cents(cents)


class RoomRecord(Payload, kw_only=True):
    KIND = "room"
    room: dict[str, Any]
    """As `Room.describe` gives it."""


class RoundRecord(Payload, kw_only=True):
    KIND = "round"
    room: int
    """Position of the room record that holds its rules."""
    rules: str
    shift: str
    source: str
    request: int | None = None
    """For a late round, the request that let it in."""
    round: Round


class CorrectionRecord(RoundRecord, kw_only=True):
    """The round as it now stands, in place of the record at `corrects`."""

    KIND = "correction"
    corrects: int


def round_key(table: str, number: str) -> str:
    return make_key(RoundRecord.KIND, table, number)


class AwardRecord(Payload, kw_only=True):
    """A jackpot won. Its amount depends on which rounds had arrived, so it is stored."""

    KIND = "award"
    jackpot: str
    table: str
    round: str
    at: datetime
    shift: str
    amount: Cents
    contribution: Cents
    seed: Cents


class SignRecord(Payload, kw_only=True):
    """The amount put up on the jackpot's sign for a day."""

    KIND = "jackpot_posting"
    jackpot: str
    amount: Cents
    meter: Cents
    at: datetime
    note: str = ""


class AdjustmentRecord(Payload, kw_only=True):
    KIND = "jackpot_adjustment"
    jackpot: str
    amount: Cents
    cause: str
    request: int | None = None


class DepositRecord(Payload, kw_only=True):
    KIND = "jackpot_deposit"
    jackpot: str
    amount: Cents
    reference: str


class CountRecord(Payload, kw_only=True):
    KIND = "count"
    table: str
    shift: str
    box: str
    amount: Cents
    pieces: dict[str, int] = {}
    counted_by: str
    verified_by: str
    recount: bool = False
    closed: bool = False
    """The table did not open in this shift. The amount is then 0."""
    hours: str | None = None
    """How long the table was open, as a decimal number."""
    wagers: int | None = None
    """How many progressive wagers were made."""
    request: int | None = None


class ExplanationRecord(Payload, kw_only=True):
    KIND = "explanation"
    table: str
    shift: str
    box: str
    variance: Cents
    text: str


class SlipRecord(Payload, kw_only=True):
    KIND = "slip"
    table: str
    shift: str
    kind: str
    number: str
    amount: Cents
    request: int | None = None


class MakeGoodRecord(Payload, kw_only=True):
    KIND = "make_good"
    table: str
    round: str
    player: str
    amount: Cents
    """To the player; from the player if negative."""
    payer: str
    finding: str = ""
    request: int | None = None


class RequestRecord(Payload, kw_only=True):
    KIND = "request"
    kind: str
    table: str = ""
    round: str = ""
    summary: str
    reason: str
    change: Raw
    """The data of the record that an approval writes."""


class DecisionRecord(Payload, kw_only=True):
    KIND = "decision"
    request: int
    approved: bool
    note: str = ""


class FrozenReport(Payload, kw_only=True):
    name: str
    title: str
    columns: list[tuple[str, str, str, bool]]
    """Key, label, kind and whether it has a total."""
    rows: list[list[Any]]
    notes: list[str] = []
    signatures: list[str] = []


class CloseRecord(Payload, kw_only=True):
    KIND = "close"
    room: str
    day: date
    at: datetime
    """On the room's clock, as its reports show it."""
    left_open: list[str] = []
    reason: str = ""
    reports: list[FrozenReport]


class TrayRecord(Payload, kw_only=True):
    """Written at a close: what a table's slips and hand history leave unexplained in its tray."""

    KIND = "tray_difference"
    table: str
    short: Cents
