"""What every game and rule set has. Each family of games adds its own options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from games.events import SEATS, Middle
from games.money import decimal_dollars

Odds = Fraction | int
"""What a wager wins for each dollar; also `PUSH` or `LOSE`."""

PUSH = 0
LOSE = -1

Bands = tuple[tuple[int, int], ...]
"""Pairs of (from, fee) in cents, in rising order."""

PROGRESSIVE = "progressive"
"""The kind of wager that feeds a table's jackpot."""


PLAYER_DEALER_OPTIONS: Mapping[str, object] = {
    "coverage": "gross",
    "order": "by_seat",
    "must_pass_bank": False,
    "rotation_minutes": None,
    "pooled_banks": None,
    "bank_behind": None,
}
"""The options of every game that players bank, with their defaults."""

BANK_FEES = ("bank", "bank_behind")


class WagerTerms(NamedTuple):
    """What the books need to know of one kind of wager."""

    top_odds: Odds
    """The most that it can win from the bank. A jackpot is not the bank's money."""
    fee: str = ""
    """The key of its fee in the rule set's `fees`."""
    before_deal: bool = True
    needs_suits: bool = False


class Game:
    key: ClassVar[str]
    title: str
    options: ClassVar[Mapping[str, object]]
    """The options that apply, with their defaults. None is off."""
    house_banked: ClassVar[bool] = False
    wagers: tuple[str, ...]
    """The kinds that a table of this game may offer."""
    fee_payers: tuple[str, ...]
    """The keys that its `fees` may have."""
    wager_names: ClassVar[Mapping[str, str]] = {}
    """Every kind that its family knows. Empty if the rule set names the kinds."""
    middle: ClassVar[tuple[Middle, ...]] = ()
    """The hands that belong to no seat. A game whose cards are not checked has none."""
    deals_to_seats: ClassVar[bool] = False

    def wager_name(self, kind: str) -> str:
        return self.wager_names.get(kind) or kind.replace("_", " ")


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    """Amounts are cents. An option that the game does not have keeps the value given here."""

    game: Game
    chip: int
    limits: Mapping[str, tuple[int, int]]
    fees: Mapping[str, Bands]
    seats: int = SEATS
    decks: int = 0
    coverage: str = ""
    order: str = ""
    must_pass_bank: bool = False
    rotation_minutes: int = 0
    pooled_banks: bool = False
    bank_behind: str = ""
    progressive: str = ""
    aggregate_limit: int = 0
    providers: frozenset[str] = frozenset()
    """The players who work for a third-party provider. The room gives them; it is no option."""
    offered: dict[str, WagerTerms] = field(init=False, default_factory=dict)
    """The kinds of wager that the table takes. The family fills it in."""

    WRITERS: ClassVar[Mapping[str, Callable[[Any], object]]] = {
        "chip": decimal_dollars,
        "aggregate_limit": decimal_dollars,
        "limits": lambda limits: {
            kind: [decimal_dollars(cents) for cents in limit] for kind, limit in limits.items()
        },
        "fees": lambda fees: {
            payer: [{"from": decimal_dollars(at), "fee": decimal_dollars(fee)} for at, fee in bands]
            for payer, bands in fees.items()
        },
    }

    @property
    def fee_rates(self) -> set[int]:
        """The different fees above zero."""
        return {fee for bands in self.fees.values() for _, fee in bands if fee}

    def options(self) -> dict[str, Any]:
        """Every option that is on, spelled out, so that no later default can change it."""
        written: dict[str, Any] = {"game": self.game.key}
        for key, default in self.game.options.items():
            value = getattr(self, key)
            if value or default is not None:
                written[key] = self.WRITERS[key](value) if key in self.WRITERS else value
        return written
