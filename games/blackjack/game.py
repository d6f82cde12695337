"""What the four games share. Each module in `games.blackjack.variants` states its differences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from games.blackjack.hands import BankHand, Hand
from games.money import decimal_dollars, odds_text

Odds = Fraction | int
"""What a wager wins for each dollar; also `PUSH` or `LOSE`."""

PUSH = 0
LOSE = -1

COMMON_OPTIONS: Mapping[str, object] = {
    "decks": 6,
    "natural_pays": "6:5",
    "chip": "0.01",
    "insurance": True,
    "surrender": "none",
    "resplit_aces": False,
    "limits": {},
    "fees": {},
}
PLAYER_DEALER_OPTIONS: Mapping[str, object] = {
    "coverage": "gross",
    "action_button": "none",
    "order": "by_seat",
    "backline": [],
    "must_pass_bank": False,
    "rotation_minutes": None,
}


class Game:
    key: ClassVar[str]
    title: ClassVar[str]
    options: ClassVar[Mapping[str, object]]
    """The options that apply, with their defaults. None is off."""
    published_options: ClassVar[Mapping[str, object]] = {}
    """The options on which the published rules leave no choice."""
    side_bets: ClassVar[tuple[str, ...]] = ()
    house_banked: ClassVar[bool] = False
    must_hit_through: ClassVar[int] = 0
    must_stand_hard: ClassVar[int] = 21
    must_stand_soft: ClassVar[int] = 21
    natural_is_final: ClassVar[bool] = True
    """A natural takes no card and does not surrender."""
    bank_may_hit_21: ClassVar[bool] = False
    insurance_size: ClassVar[str] = "up to half the wager"

    def published_decks(self, rules: "Rules") -> tuple[int, int]:
        return 1, 8

    def showdown(self, rules: "Rules") -> str:
        """What `compare` does, in plain words."""
        return (
            "The higher total up to 21 wins, a natural beats any other 21, and ties push. "
            "A player over 21 loses."
        )

    def may_hit(self, points: int, soft: bool) -> bool:
        return points < (self.must_stand_soft if soft else self.must_stand_hard)

    def insurance_range(self, wager_cents: int, rules: "Rules") -> tuple[int, int]:
        return 1, wager_cents // 2

    def top_odds(self, rules: "Rules") -> Odds:
        """The most that a base wager can win."""
        return rules.natural_pays

    def compare(self, hand: Hand, points: int, bank: BankHand, rules: "Rules") -> Odds | None:
        """What a hand wins; None while that depends on a card that the bank lacks."""
        if points > 21:
            return self.when_over(hand, points, bank, rules)
        if points == 21 and hand.natural:
            if bank.may_be_natural:
                return None
            return PUSH if bank.natural else rules.natural_pays
        if not bank.finished:
            return None
        if bank.total > 21 or points > bank.total:
            return 1
        return PUSH if points == bank.total and not bank.natural else LOSE

    def when_over(self, hand: Hand, points: int, bank: BankHand, rules: "Rules") -> Odds | None:
        return LOSE


Bands = tuple[tuple[int, int], ...]
"""Pairs of (from, fee) in cents, in rising order."""


@dataclass(frozen=True, slots=True, eq=False)
class Rules:
    """Amounts are cents. An option that the game does not have keeps the value given here."""

    game: Game
    decks: int
    natural_pays: Fraction
    chip: int
    insurance: bool
    surrender: str
    resplit_aces: bool
    limits: Mapping[str, tuple[int, int]]
    fees: Mapping[str, Bands]
    even_money: bool = False
    both_over: str = ""
    soft_17: str = "hit"
    peek: str = "yes"
    extra_wagers: str = "lose"
    coverage: str = ""
    action_button: str = "none"
    order: str = ""
    backline: tuple[str, ...] = ()
    must_pass_bank: bool = False
    rotation_minutes: int = 0
    red_flex: str = ""
    buster: tuple[Odds, ...] = ()
    texas21: str = ""
    progressive: str = ""
    aggregate_limit: int = 0
    side_bet_cap: bool = False
    offered: frozenset[str] = field(init=False)
    """The kinds of wager that the table takes."""

    def __post_init__(self) -> None:
        optional = ("insurance", *self.game.side_bets)
        kinds = frozenset(["base", *(kind for kind in optional if getattr(self, kind))])
        object.__setattr__(self, "offered", kinds)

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
                written[key] = _WRITERS[key](value) if key in _WRITERS else value
        return written


_WRITERS: dict[str, Any] = {
    "natural_pays": odds_text,
    "chip": decimal_dollars,
    "aggregate_limit": decimal_dollars,
    "backline": list,
    "buster": lambda pays: [odds if isinstance(odds, int) else odds_text(odds) for odds in pays],
    "limits": lambda limits: {
        kind: [decimal_dollars(cents) for cents in limit] for kind, limit in limits.items()
    },
    "fees": lambda fees: {
        payer: [
            {"from": decimal_dollars(start), "fee": decimal_dollars(fee)} for start, fee in bands
        ]
        for payer, bands in fees.items()
    },
}
