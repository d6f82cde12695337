"""Texas 21: ordinary house-banked blackjack. Its poker side bets are in `games.poker`."""

from games.game import COMMON_OPTIONS, Game


class Texas(Game):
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
