"""The `data` of each kind of record that the ledger writes. These are stored formats."""

from datetime import date, datetime
from typing import Any

from msgspec import Raw, Struct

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
    request: int | None = None


class RoundRecord(Payload, kw_only=True):
    KIND = "round"
    room: int
    """Position of the room record that holds its rules."""
    rules: str
    shift: str
    source: str
    edition: int = 1
    """The edition of the settlement that it is booked under."""
    request: int | None = None
    """For a late round, the request that let it in."""
    arrived: datetime | None = None
    """The server's time when the round reached it, kept only if the round's own was far off."""
    round: Round


class CorrectionRecord(RoundRecord, kw_only=True):
    """The round as it now stands, in place of the record at `corrects`."""

    KIND = "correction"
    corrects: int
    was_at: datetime | None = None
    """If it gives the round its right time, the wrong one. It is filed under the right day."""


class RoundMovedRecord(Payload, kw_only=True):
    """Tells the gaming day that a round had that a correction gave the round another time."""

    KIND = "round_moved"
    table: str
    round: str
    at: datetime
    shift: str
    """These two are the round's until now."""
    to: date
    correction: int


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
    arrived: int | None = None
    """For a live table, the log's size when the royal arrived. It wins the meter as of then."""
    clock_is_off: bool = False


class AwardRevisedRecord(Payload, kw_only=True):
    """An award's new amount, now that rounds played before it have been recorded."""

    KIND = "award_revised"
    jackpot: str
    table: str
    round: str
    amount: Cents
    shortfall: Cents | None = None
    """If given, the amount stands, and this much more is owed because a later win took it."""


class SignRecord(Payload, kw_only=True):
    """The amount put up on the jackpot's sign for a day."""

    KIND = "jackpot_posting"
    jackpot: str
    amount: Cents
    meter: Cents
    at: datetime
    note: str = ""
    request: int | None = None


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
    request: int | None = None


class Share(Struct, kw_only=True):
    player: str
    amount: Cents


class PrizeRecord(Payload, kw_only=True):
    """An award that staff asked for and a second person approved. It is booked as paid."""

    KIND = "jackpot_prize"
    APPROVAL = "always"
    jackpot: str
    shares: list[Share]
    from_reserve: bool = False
    table: str = ""
    shift: str = ""
    seed: Cents
    """What the house puts back on a progressive's meter."""
    reason: str
    request: int | None = None

    @property
    def amount(self) -> int:
        return sum(share.amount for share in self.shares)


class TransferRecord(Payload, kw_only=True):
    """Money moved from a jackpot's reserve to its meter."""

    KIND = "jackpot_transfer"
    jackpot: str
    amount: Cents


class StatementRecord(Payload, kw_only=True):
    """A bank statement's balance for a jackpot's account, at the end of `day`."""

    KIND = "jackpot_statement"
    jackpot: str
    day: date
    balance: Cents
    in_transit: Cents
    outstanding: Cents
    note: str = ""


class TaxFormRecord(Payload, kw_only=True):
    """A Form W-2G was issued for a win of gaming day `day`."""

    KIND = "w2g_issued"
    win: str
    day: date
    player: str
    won: Cents
    withheld: Cents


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
    source: str = ""
    """`sheet`, `api` or `blind`. An earlier release did not say."""
    request: int | None = None


class CountWithdrawnRecord(Payload, kw_only=True):
    KIND = "count_withdrawn"
    APPROVAL = "always"
    table: str
    shift: str
    box: str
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
    tray_apart: bool = False
    """What it leaves in a closed day's tray is booked by a tray record, not by this one."""
    request: int | None = None


class MakeGoodRecord(Payload, kw_only=True):
    KIND = "make_good"
    table: str
    round: str
    player: str
    amount: Cents
    """To the player; from the player if negative."""
    payer: str
    bank: str = ""
    """With `player_dealer` as the payer, which of the round's banks. Blank is the first."""
    finding: str = ""
    request: int | None = None


class RestatementRecord(Payload, kw_only=True):
    """Sets a round's make-goods against its findings and its award, as they now stand."""

    KIND = "restatement"
    table: str
    round: str
    why: str
    reverses_overlap: bool = False
    """Also reverses what the jackpot made good and a correction then showed as paid."""


class UpgradeRecord(Payload, kw_only=True):
    """What an upgrade put right. The packet of `day` lists it."""

    KIND = "upgrade"
    day: date
    notes: list[str]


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
    edition: int = 1
    """The edition of the reports, which says how their figures were worked out."""
    reports: list[FrozenReport]
    baseline: bytes = b""
    """The hash of the figures that the next close may start from."""


class TrayRecord(Payload, kw_only=True):
    """What a table's slips and hands leave unexplained in its tray, at the close or since."""

    KIND = "tray_difference"
    table: str
    short: Cents
