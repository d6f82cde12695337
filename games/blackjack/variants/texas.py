"""Texas 21: ordinary house-banked blackjack. Its poker side bets are in `games.blackjack.poker`."""

from games.blackjack.game import COMMON_OPTIONS, BlackjackGame, BlackjackRules
from games.blackjack.poker import SHOE_DECKS


class Texas(BlackjackGame):
    key = "texas-21"
    title = "Texas 21"
    options = {
        **COMMON_OPTIONS,
        "natural_pays": "3:2",
        "even_money": False,
        "soft_17": "hit",
        "peek": "yes",
        "extra_wagers": "lose",
        "texas21": None,
        "progressive": None,
        "aggregate_limit": None,
        "side_bet_cap": False,
    }
    side_bets = ("texas21", "progressive")
    house_banked = True
    middle = ("bank", "flop")

    def published_decks(self, rules: BlackjackRules) -> tuple[int, int]:
        if rules.texas21 or rules.progressive:
            return SHOE_DECKS, SHOE_DECKS
        return super().published_decks(rules)
