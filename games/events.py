"""A round and its events. The order of the fields is part of the stored format.

Every event ends with `at`, `note` and `ref`. A base class would put them first.
"""

import re
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta, Struct

from games.cards import WRITTEN
from games.money import Cents

SEATS = 8
"""At a table whose rules give no other number."""
MAX_SEATS = 21
MAX_LINE = 9
MAX_HAND = 16
MAX_EVENTS = 2000
MAX_NAME = 64
MAX_TEXT = 2000

Seat = Annotated[int, Meta(ge=1, le=MAX_SEATS)]
BetLine = Annotated[int, Meta(ge=0, le=MAX_LINE)]
HandNumber = Annotated[int, Meta(ge=1, le=MAX_HAND)]
NAME = r"\A(?!\s)[^\x00-\x1f\x7f-\x9f]+(?<!\s)\Z"
Name = Annotated[str, Meta(max_length=MAX_NAME, pattern=NAME)]
Text = Annotated[str, Meta(max_length=MAX_TEXT, pattern=r"\A[^\x00]*\Z")]
WAGER_KIND = r"\A[a-z0-9][a-z0-9_+.]{0,31}\Z"
Middle = Literal["bank", "flop", "burn", "player", "banker"]
Unseen = Literal["deal_order", "payout_order"]
Action = Literal["hit", "stand", "double", "split", "surrender", "even_money"]

# Matching a pattern for every wager and payout took a quarter of the time to decode a round. So
# those events check their own texts, through caches.
WagerKind = Annotated[str, Meta(max_length=32, extra_json_schema={"pattern": WAGER_KIND})]
Bettor = Annotated[str, Meta(max_length=MAX_NAME, extra_json_schema={"pattern": NAME})]
_is_wager_kind = lru_cache(maxsize=256)(re.compile(WAGER_KIND).match)
_is_name = lru_cache(maxsize=8192)(re.compile(NAME).match)

if TYPE_CHECKING:
    CardName = str
else:
    CardName = Literal[WRITTEN]


class Part(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """Left-out defaults keep the canonical form short; unknown fields are usually typos."""


class Offer(Part, tag="offer"):
    seat: Seat
    player: Name
    accepted: bool
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Bank(Part, tag="bank"):
    seat: Seat
    player: Name
    amount: Cents
    third_party: bool = False
    line: BetLine = 0
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Wager(Part, tag="wager", kw_only=True):
    seat: Seat
    line: BetLine = 0
    player: Bettor | None = None
    wager: WagerKind
    amount: Cents
    toke: bool = False
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None

    def __post_init__(self) -> None:
        if not (_is_wager_kind(self.wager) and (self.player is None or _is_name(self.player))):
            raise ValueError("its kind of wager or its player is not well written")


class Fee(Part, tag="fee", kw_only=True):
    seat: Seat
    line: BetLine = 0
    amount: Cents
    waived: bool = False
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Meter(Part, tag="jackpot"):
    amount: Cents
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Card(Part, tag="card", kw_only=True):
    to: Seat | Middle
    hand: HandNumber = 1
    card: CardName
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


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
    note: Text | None = None
    ref: Name | None = None


class Payout(Part, tag="payout", kw_only=True):
    seat: Seat
    line: BetLine = 0
    wager: WagerKind
    hand: HandNumber = 1
    amount: Cents
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None

    def __post_init__(self) -> None:
        if not _is_wager_kind(self.wager):
            raise ValueError("its kind of wager is not well written")


class Void(Part, tag="void"):
    reason: Text
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Retract(Part, tag="retract", kw_only=True):
    event: Annotated[int, Meta(ge=0, lt=MAX_EVENTS)]
    reason: Text
    card: CardName | None = None
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Outcome(Part, tag="outcome", kw_only=True):
    seat: Seat
    line: BetLine = 0
    wager: Annotated[str, Meta(pattern=WAGER_KIND)]
    result: Literal["win", "lose", "push"]
    odds: int | str | None = None
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


class Button(Part, tag="button"):
    seat: Seat
    at: datetime | None = None
    note: Text | None = None
    ref: Name | None = None


Event = (
    Offer
    | Bank
    | Wager
    | Fee
    | Meter
    | Card
    | Decision
    | Payout
    | Void
    | Retract
    | Outcome
    | Button
)


class Round(Part, kw_only=True):
    table: Name
    round: Name
    at: datetime
    dealer: Name | None = None
    shoe: Name | None = None
    note: Text | None = None
    rules: dict[str, Any] | None = None
    unseen: list[Unseen] | None = None
    events: Annotated[list[Event], Meta(min_length=1, max_length=MAX_EVENTS)]
