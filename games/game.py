"""What the four games share. Each module in `games.variants` states its differences."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

from games.hands import BankHand, Hand

if TYPE_CHECKING:
    from games.rules import Rules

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
