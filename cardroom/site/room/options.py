"""A rule set's options in a cardroom's words, in the order of the options sheet."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from games.blackjack.poker import TEXAS21_TABLES
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.events import MAX_SEATS
from games.options import MAX_ROTATION_MINUTES
from games.rules import Game
from ledger.accounts import CHART
from ledger.room.tables import DAILY, REUSED


class Option(NamedTuple):
    label: str
    choices: Mapping[Any, str] = {}
    help: str = ""
    whole: tuple[int, int] | None = None
    """The least and the most, if it is a whole number."""


_NOT_OFFERED = {"": "Not offered"}

SECTIONS: dict[str, dict[str, Option]] = {
    "Backline": {
        "backline": Option(
            "Backline wagers are taken on",
            {"base": "The base game", "red_flex": "Red Flex", "buster": "Buster"},
            "Tick none if the table has no backline.",
        ),
    },
    "Payoffs": {
        "natural_pays": Option(
            "A natural pays", {"6:5": "6 to 5", "3:2": "3 to 2", "7:5": "7 to 5"}
        ),
        "insurance": Option("Insurance", help="Under an ace, for up to half the wager, at 2 to 1."),
        "even_money": Option("Even money", help="For a natural under an ace. It needs insurance."),
        "both_over": Option(
            "When both go over 21, the player loses, except that",
            {
                "888_push": "Three eights in the bank's hand is a push",
                "888_win": "Three eights in the bank's hand is a win",
                "suited_push": "The bank's first three cards in one suit is a push",
                "suited_win": "The bank's first three cards in one suit is a win",
            },
        ),
        "tie_pays": Option("A Tie wager pays", {8: "8 to 1", 9: "9 to 1"}),
        "chip": Option("Smallest chip", help="Winnings are rounded down to it."),
    },
    "The player-dealer": {
        "action_button": Option(
            "Action button",
            {
                "none": "None: start left of the player-dealer",
                "all_seats": "The hole card places it, counting every seat",
                "wagering_seats": "The hole card places it, counting seats in play",
            },
        ),
        "order": Option(
            "Wagers are settled",
            {"by_seat": "Seat by seat", "by_wager": "Once round the table for each kind"},
        ),
        "coverage": Option(
            "The bank is used up by",
            {"gross": "Every dollar paid or collected (gross)", "net": "Its running result (net)"},
        ),
        "pooled_banks": Option("Players may pool one bank (kum-kum)"),
        "bank_behind": Option(
            "Who may bank behind",
            {"": "Nobody", "players": "Anyone but a third-party provider", "anyone": "Anyone"},
        ),
        "must_pass_bank": Option(
            "The bank must pass after two rounds", help="Even if everyone else declines it."
        ),
        "rotation_minutes": Option(
            "Timed rotation, in minutes",
            help="Two players besides a third-party provider must bank this often. Blank for off.",
            whole=(1, MAX_ROTATION_MINUTES),
        ),
    },
    "Play": {
        "seats": Option("Seats", whole=(2, MAX_SEATS)),
        "decks": Option("Decks", whole=(1, 8)),
        "surrender": Option(
            "Surrender",
            {
                "none": "Not offered",
                "late": "Late: first two cards of an unsplit hand",
                "any_time": "At any time in the hand's turn",
                "early": "Early: also against a bank natural",
            },
        ),
        "resplit_aces": Option("Aces may be split again"),
        "soft_17": Option("On soft 17 the house", {"hit": "Hits", "stand": "Stands"}),
        "peek": Option(
            "Hole card",
            {
                "yes": "Checked under an ace or a ten",
                "no": "Dealt, but not checked",
                "no_hole_card": "Dealt after the players act",
            },
        ),
        "extra_wagers": Option(
            "Against a bank natural, doubles and splits are", {"lose": "Lost", "return": "Returned"}
        ),
    },
    "Side bets": {
        "red_flex": Option("Red Flex pay table", _NOT_OFFERED | {t: t for t in RED_FLEX_TABLES}),
        "buster": Option(
            "Buster odds", help="To 1, by the cards in the bank's bust. Blank for off."
        ),
        "texas21": Option("Texas 21 pay table", _NOT_OFFERED | {t: t for t in TEXAS21_TABLES}),
        "side_bet_cap": Option("The Texas 21 wager may not be above the base wager"),
        "aggregate_limit": Option(
            "Aggregate limit", help="On each line of 50 to 1 or more, in one round. Blank for none."
        ),
        "progressive": Option("Progressive jackpot", _NOT_OFFERED),
    },
}
OPTIONS = {
    "title": Option("Name of the game", help="Such as Pai gow poker, or Three Card Poker."),
    "wagers": Option(
        "Wagers, in settlement order",
        help="Such as ante, play and pair plus. The first owes the players' fee. Those made after "
        "the deal count in no fee band. Leave a limit blank for none.",
    ),
    "after_deal": Option("Wagers made after the deal"),
    **{key: option for section in SECTIONS.values() for key, option in section.items()},
}

_PAYERS = {
    "bank": "The player-dealer, by total action",
    "bank_behind": "Each bank behind, by total action",
    "red_flex": "Each Red Flex wager",
    "buster": "Each Buster wager",
}
_MAIN_WAGERS = {"base": "Each base wager", "banker": "Each Player or Banker wager"}
ACCOUNT_SECTIONS = {"accounts": "Account codes", "account_names": "Account names"}
SETTINGS = {
    "name": "Room's name",
    "timezone": "Time zone",
    "day_starts": "Gaming day starts at",
    "variance_threshold": "Explain a variance above",
    "open_round_minutes": "Flag a silent round after (minutes)",
    "w2g_threshold": "W-2G threshold",
    "require_totp": "Everyone must use a second factor to log in",
    "two_person": "Sensitive changes need a second person's approval",
}
JACKPOT_TERMS = {
    "seed": "Reseeded with",
    "rate": "Accrues on each $1 wager",
    "box": "Losing wagers go to",
    "admin_fee": "Administrative fee, in percent",
    "reserve": "Share for the reserve, in percent",
    "opened": "Brought forward on",
    "opening": "Opening meter",
    "opening_reserve": "Opening reserve",
    "opening_bank": "Opening balance of its bank account",
    "public": "Its full-screen meter opens without a login",
}
TABLE_KEYS = {
    "rules": "Rules",
    "drop": "Books kept",
    "game": "Game",
    "boxes": "Boxes",
    "jackpot": "Jackpot",
    "round_ids": "Round numbers",
}
ROUND_IDS = {
    "": "Never repeat",
    DAILY: "Start again each day",
    REUSED: "May start again at any time",
}
DROPS = {"counted": "From the count", "rounds": "From hand history, checked against the count"}
PROGRESSIVE_BOXES = {"progressive": "The progressive box", "cash": "The cash box"}
BOX_LABELS = {
    "collection": "Collection (rake or fee)",
    "jackpot": "Jackpot",
    "progressive": "Progressive",
    "cash": "Cash (house-banked)",
}


def payer_label(game: Game, payer: str) -> str:
    """What a key of a rule set's `fees` is charged on."""
    if payer != "player":
        return _PAYERS[payer]
    main = (label for kind, label in _MAIN_WAGERS.items() if kind in game.wager_names)
    return next(main, "Each wager of the first kind")


def account_label(key: str) -> str:
    """`fee_revenue:Baccarat` as `Collection fees, Baccarat`."""
    account, _, part = key.partition(":")
    return f"{CHART[account].label}, {part}" if part else CHART[account].label
