"""Pure 21.5 Blackjack."""

from games.blackjack.game import (
    CALIFORNIA_OPTIONS,
    COMMON_OPTIONS,
    BlackjackGame,
    BlackjackRules,
)
from games.blackjack.hands import BankHand, Hand
from games.rules import LOSE, PUSH, Odds


class Pure(BlackjackGame):
    key = "pure-21.5"
    title = "Pure 21.5 Blackjack"
    options = {
        **COMMON_OPTIONS,
        **CALIFORNIA_OPTIONS,
        "insurance": False,
        "even_money": False,
        "surrender": "late",
        "both_over": "888_push",
        "action_button": "all_seats",
        "red_flex": None,
        "buster": None,
    }
    published_options = {"surrender": "late"}
    side_bets = ("red_flex", "buster")
    must_hit_through = 11
    must_stand_hard = 19
    must_stand_soft = 22

    def showdown(self, rules: BlackjackRules) -> str:
        escape, _, result = rules.both_over.partition("_")
        how = "three eights" if escape == "888" else "its first three cards in one suit"
        saved = "pushes" if result == "push" else "wins"
        return f"{super().showdown(rules)} But that hand {saved} if the bank goes over with {how}."

    def when_over(
        self, hand: Hand, points: int, bank: BankHand, rules: BlackjackRules
    ) -> Odds | None:
        escape, _, result = rules.both_over.partition("_")
        if escape == "888":
            possible = all(card[0] == "8" for card in bank.cards)
        else:
            possible = len({card[1] for card in bank.cards[:3]}) <= 1
        if not possible:
            return LOSE
        if not bank.finished:
            return None
        if bank.total <= 21:
            return LOSE
        return PUSH if result == "push" else 1
