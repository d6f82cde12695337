"""Blackjack 31.21."""

from games.blackjack.game import (
    CALIFORNIA_OPTIONS,
    COMMON_OPTIONS,
    BlackjackGame,
    BlackjackRules,
)
from games.blackjack.hands import BankHand, Hand
from games.rules import LOSE, PUSH, Odds

TOP_HAND = 31
TOP_HAND_PAYS = 2


def _rank(points: int) -> int:
    return points if points <= 21 or points == TOP_HAND else 0


class ThirtyOne(BlackjackGame):
    key = "blackjack-31.21"
    title = "Blackjack 31.21"
    options = {
        **COMMON_OPTIONS,
        **CALIFORNIA_OPTIONS,
        "surrender": "early",
        "peek": "yes",
        "extra_wagers": "lose",
        "backline": ["base"],
    }
    published_options = {"surrender": "early"}
    must_stand_hard = 22
    must_stand_soft = 22
    natural_is_final = False
    bank_may_hit_21 = True
    insurance_size = "1% to 50% of the wager"

    def showdown(self, rules: BlackjackRules) -> str:
        return (
            "Hard 31 ranks highest and pays 2:1; then comes 21, and so on down. Ties push, and a "
            "natural ranks as any other 21. A player on 22 to 30 always loses; a bank on 22 to 30 "
            "loses to every other hand."
        )

    def insurance_range(self, wager_cents: int, rules: BlackjackRules) -> tuple[int, int]:
        return -(-wager_cents // 100), wager_cents // 2

    def top_odds(self, rules: BlackjackRules) -> Odds:
        return TOP_HAND_PAYS

    def compare(
        self, hand: Hand, points: int, bank: BankHand, rules: BlackjackRules
    ) -> Odds | None:
        mine = _rank(points)
        if not mine:
            return LOSE
        if not bank.finished:
            return None
        theirs = _rank(bank.total)
        if mine <= theirs:
            return PUSH if mine == theirs else LOSE
        if points == TOP_HAND:
            return TOP_HAND_PAYS
        return rules.natural_pays if hand.natural else 1
