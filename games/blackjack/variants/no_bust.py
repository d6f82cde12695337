"""No Bust 21st Century Blackjack."""

from games.blackjack.game import (
    CALIFORNIA_OPTIONS,
    COMMON_OPTIONS,
    BlackjackGame,
    BlackjackRules,
)
from games.blackjack.hands import BankHand, Hand
from games.rules import LOSE, PUSH, Odds


class NoBust(BlackjackGame):
    key = "no-bust"
    title = "No Bust 21st Century Blackjack"
    options = {
        **COMMON_OPTIONS,
        **CALIFORNIA_OPTIONS,
        "decks": 5,
        "even_money": False,
        "surrender": "any_time",
        "red_flex": None,
        "buster": None,
    }
    published_options = {
        "natural_pays": "6:5",
        "surrender": "any_time",
        "resplit_aces": False,
        "red_flex": None,
    }
    side_bets = ("red_flex", "buster")
    must_hit_through = 11
    must_stand_hard = 20
    must_stand_soft = 20
    insurance_size = "exactly half the wager"

    def published_decks(self, rules: BlackjackRules) -> tuple[int, int]:
        return 2, 5

    def showdown(self, rules: BlackjackRules) -> str:
        escape = "But a three-card 23, 24 or 25 pushes if the bank goes over by more."
        return f"{super().showdown(rules)} {escape}"

    def insurance_range(self, wager_cents: int, rules: BlackjackRules) -> tuple[int, int]:
        half = wager_cents // (2 * rules.chip) * rules.chip
        return half, half

    def when_over(
        self, hand: Hand, points: int, bank: BankHand, rules: BlackjackRules
    ) -> Odds | None:
        if len(hand.cards) != 3 or not 23 <= points <= 25:
            return LOSE
        if not bank.finished:
            return None
        return PUSH if bank.total > points else LOSE
