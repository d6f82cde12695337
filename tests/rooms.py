"""Rooms with random options, for seeded tests."""

from ledger.room.definition import parse_room

ROOM_FILE = """
[room]
name = "Test Club"
timezone = "America/Los_Angeles"
shifts = { day = "06:00", night = "18:00" }

[jackpots.royal]

[rules.pure]
game = "pure-21.5"
red_flex = "RFB-02"
buster = [1, 3, 6, 30, 100, 200]
limits = { base = [5, 200] }
fees = { player = "0.50", bank = 2 }

[rules.texas]
game = "texas-21"
texas21 = "A"
progressive = "royal"

[[tables]]
id = "P1"
rules = "pure"
from = 2026-01-01

[[tables]]
id = "X1"
rules = "texas"
from = 2026-01-01
"""

_FLAG = (False, True)
_CHOICES = {
    "decks": range(1, 9),
    "natural_pays": ("6:5", "3:2", "7:5"),
    "chip": ("0.01", "0.25", "1", "5"),
    "insurance": _FLAG,
    "even_money": _FLAG,
    "surrender": ("none", "late", "any_time", "early"),
    "resplit_aces": _FLAG,
    "both_over": ("888_push", "888_win", "suited_push", "suited_win"),
    "soft_17": ("hit", "stand"),
    "peek": ("yes", "no", "no_hole_card"),
    "extra_wagers": ("lose", "return"),
    "coverage": ("gross", "net"),
    "action_button": ("none", "all_seats", "wagering_seats"),
    "order": ("by_seat", "by_wager"),
    "must_pass_bank": _FLAG,
    "rotation_minutes": (None, None, 5, 40),
    "red_flex": (None, "RFB-01", "RFB-07", "RFB-12"),
    "buster": (None, [1, 3, 6, 30, 100, 200], ["3:2", 2, 4, 12, 50, 250]),
    "texas21": (None, "A", "B"),
    "progressive": (None, "royal"),
    "side_bet_cap": _FLAG,
    "pooled_banks": _FLAG,
    "bank_behind": ("none", "players", "anyone"),
    "seats": (2, 3, 8, 14, 21),
    "tie_pays": (8, 9),
    "title": ("Pai Gow", "Three Card Poker"),
    "wagers": (["ante", "play"], ["ante", "play", "pair_plus"]),
    "after_deal": ([], ["play"]),
}


def random_options(game, rng):
    options = {key: rng.choice(_CHOICES[key]) for key in game.options if key in _CHOICES}
    if not options.get("insurance"):
        options.pop("even_money", None)
    kinds = options.get("wagers", game.wagers)
    options["limits"] = {
        kind: [rng.choice(["0.50", "3", "7.35"]), rng.choice(["10", "75"])]
        for kind in kinds
        if rng.random() < 0.5
    }
    bands = [{"from": 10, "fee": "0.50"}, {"from": 60, "fee": 2}]
    payers = game.fee_payers
    options["fees"] = {payer: rng.choice([0, 1, bands]) for payer in payers if rng.random() < 0.7}
    if "backline" in game.options:
        options["backline"] = [kind for kind in ("base", *game.side_bets) if rng.random() < 0.6]
    elif options.get("texas21") or options.get("progressive"):
        options["decks"] = 6
        if "texas21" in options["limits"]:
            options["aggregate_limit"] = 50 * int(options["limits"]["texas21"][1])
    return {"game": game.key, **options}


def room_of(options, tables=("T1",)):
    return parse_room(
        {
            "room": {"name": "Test Club", "timezone": "America/Los_Angeles"},
            "jackpots": {"royal": {}},
            "rules": {"only": options},
            "tables": [{"id": table, "rules": "only"} for table in tables],
        }
    )
