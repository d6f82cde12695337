"""A round and its events. The order of the fields is part of the stored format."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta, Struct

from games.cards import DECK
from games.money import Cents

SEATS = 8
MAX_LINE = 9
MAX_HAND = 16
MAX_EVENTS = 2000
MAX_NAME = 64
MAX_TEXT = 2000

Seat = Annotated[int, Meta(ge=1, le=SEATS)]
BetLine = Annotated[int, Meta(ge=0, le=MAX_LINE)]
HandNumber = Annotated[int, Meta(ge=1, le=MAX_HAND)]
Name = Annotated[str, Meta(max_length=MAX_NAME, pattern=r"\A(?!\s)[^\x00-\x1f\x7f-\x9f]+(?<!\s)\Z")]
Text = Annotated[str, Meta(max_length=MAX_TEXT, pattern=r"\A[^\x00]*\Z")]
WagerKind = Literal["base", "insurance", "red_flex", "buster", "texas21", "progressive"]
Action = Literal["hit", "stand", "double", "split", "surrender", "even_money"]

if TYPE_CHECKING:
    CardName = str
else:
    CardName = Literal[DECK]


class Part(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Left-out defaults keep the canonical form short; unknown fields are usually typos."""


class Offer(Part, tag="offer"):
    seat: Seat
    player: Name
    accepted: bool
    at: datetime | None = None


class Bank(Part, tag="bank"):
    seat: Seat
    player: Name
    amount: Cents
    third_party: bool = False
    at: datetime | None = None


class Wager(Part, tag="wager", kw_only=True):
    seat: Seat
    line: BetLine = 0
    player: Name | None = None
    wager: WagerKind
    amount: Cents
    at: datetime | None = None


class Fee(Part, tag="fee", kw_only=True):
    seat: Seat
    line: BetLine = 0
    amount: Cents
    waived: bool = False
    at: datetime | None = None


class Meter(Part, tag="jackpot"):
    amount: Cents
    at: datetime | None = None


class Card(Part, tag="card", kw_only=True):
    to: Seat | Literal["bank", "flop", "burn"]
    hand: HandNumber = 1
    card: CardName
    at: datetime | None = None


class Follower(Part):
    line: Annotated[int, Meta(ge=1, le=MAX_LINE)]
    amount: Cents | None = None


class Decision(Part, tag="decision", kw_only=True):
    seat: Seat | Literal["bank"]
    hand: HandNumber = 1
    action: Action
    amount: Cents | None = None
    followers: Annotated[list[Follower], Meta(max_length=MAX_LINE)] = []
    at: datetime | None = None


class Payout(Part, tag="payout", kw_only=True):
    seat: Seat
    line: BetLine = 0
    wager: WagerKind
    hand: HandNumber = 1
    amount: Cents
    at: datetime | None = None


class Void(Part, tag="void"):
    reason: Text
    at: datetime | None = None


Event = Offer | Bank | Wager | Fee | Meter | Card | Decision | Payout | Void


class Round(Part, kw_only=True):
    table: Name
    round: Name
    at: datetime
    dealer: Name | None = None
    shoe: Name | None = None
    note: Text | None = None
    rules: dict[str, Any] | None = None
    events: Annotated[list[Event], Meta(min_length=1, max_length=MAX_EVENTS)]
