"""What the four games share. Each module in `games.blackjack.variants` states its differences."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from games.blackjack.hands import BankHand, Hand
from games.blackjack.poker import PROGRESSIVE_PRIZES, TEXAS21_TABLES
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.events import Middle
from games.money import odds_text
from games.rules import BANK_FEES, LOSE, PLAYER_DEALER_OPTIONS, PUSH, Game, Odds, Rules, WagerTerms

WAGER_NAMES = {
    "base": "base",
    "insurance": "insurance",
    "red_flex": "Red Flex",
    "buster": "Buster",
    "texas21": "Texas 21",
    "progressive": "progressive",
}
"""Every kind of wager in these games, in settlement order."""

POKER_WAGERS = ("texas21", "progressive")
INSURANCE_PAYS = 2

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
CALIFORNIA_OPTIONS: Mapping[str, object] = {
    **PLAYER_DEALER_OPTIONS,
    "action_button": "none",
    "backline": [],
}


class BlackjackGame(Game):
    wager_names = WAGER_NAMES
    middle: ClassVar[tuple[Middle, ...]] = ("bank",)
    deals_to_seats = True
    published_options: ClassVar[Mapping[str, object]] = {}
    """The options on which the published rules leave no choice."""
    side_bets: ClassVar[tuple[str, ...]] = ()
    must_hit_through: ClassVar[int] = 0
    must_stand_hard: ClassVar[int] = 21
    must_stand_soft: ClassVar[int] = 21
    natural_is_final: ClassVar[bool] = True
    """A natural takes no card and does not surrender."""
    bank_may_hit_21: ClassVar[bool] = False
    insurance_size: ClassVar[str] = "up to half the wager"

    def __init__(self) -> None:
        self.wagers = ("base", "insurance", *self.side_bets)
        self.fee_payers = (
            ("player",) if self.house_banked else ("player", *BANK_FEES, *self.side_bets)
        )

    def published_decks(self, rules: "BlackjackRules") -> tuple[int, int]:
        return 1, 8

    def showdown(self, rules: "BlackjackRules") -> str:
        """What `compare` does, in plain words."""
        return (
            "The higher total up to 21 wins, a natural beats any other 21, and ties push. "
            "A player over 21 loses."
        )

    def may_hit(self, points: int, soft: bool) -> bool:
        return points < (self.must_stand_soft if soft else self.must_stand_hard)

    def insurance_range(self, wager_cents: int, rules: "BlackjackRules") -> tuple[int, int]:
        return 1, wager_cents // 2

    def top_odds(self, rules: "BlackjackRules") -> Odds:
        """The most that a base wager can win."""
        return rules.natural_pays

    def compare(
        self, hand: Hand, points: int, bank: BankHand, rules: "BlackjackRules"
    ) -> Odds | None:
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

    def when_over(
        self, hand: Hand, points: int, bank: BankHand, rules: "BlackjackRules"
    ) -> Odds | None:
        return LOSE


@dataclass(frozen=True, eq=False, kw_only=True)
class BlackjackRules(Rules):
    game: BlackjackGame
    natural_pays: Fraction
    insurance: bool
    surrender: str
    resplit_aces: bool
    even_money: bool = False
    both_over: str = ""
    soft_17: str = "hit"
    peek: str = "yes"
    extra_wagers: str = "lose"
    action_button: str = "none"
    backline: tuple[str, ...] = ()
    red_flex: str = ""
    buster: tuple[Odds, ...] = ()
    texas21: str = ""
    side_bet_cap: bool = False

    WRITERS = {
        **Rules.WRITERS,
        "natural_pays": odds_text,
        "backline": list,
        "buster": lambda pays: [
            odds if isinstance(odds, int) else odds_text(odds) for odds in pays
        ],
    }

    def __post_init__(self) -> None:
        offered = self.offered
        offered["base"] = WagerTerms(self.game.top_odds(self), "player")
        if self.insurance:
            offered["insurance"] = WagerTerms(INSURANCE_PAYS, before_deal=False)
        if self.red_flex:
            top_odds = RED_FLEX_TABLES[self.red_flex][-1]
            offered["red_flex"] = WagerTerms(top_odds, "red_flex", needs_suits=True)
        if self.buster:
            offered["buster"] = WagerTerms(max(self.buster), "buster")
        if self.texas21:
            top_odds = max(TEXAS21_TABLES[self.texas21].values())
            offered["texas21"] = WagerTerms(top_odds, needs_suits=True)
        if self.progressive:
            offered["progressive"] = WagerTerms(max(PROGRESSIVE_PRIZES.values()), needs_suits=True)
