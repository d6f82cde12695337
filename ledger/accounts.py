"""The chart of accounts. A debit is positive and a credit negative.

The house's accounts go to the general ledger. The patrons' accounts record who won from whom, and
sum to zero by themselves, so a player-dealer's money never passes through a house account.
"""

from typing import NamedTuple

Postings = dict[tuple[str, str], int]
"""Cents by account and party. A debit is positive."""

COLLECTION_BOX = "collection_box"
PROGRESSIVE_BOX = "progressive_box"
CASH_BOX = "cash_box"
TRAY = "tray"
CAGE = "cage"
JACKPOT_BANK = "jackpot_bank"
JACKPOT_LIABILITY = "jackpot_liability"
JACKPOT_PAYABLE = "jackpot_payable"
JACKPOT_RESERVE = "jackpot_reserve"
TAX_WITHHELD = "tax_withheld"
BROUGHT_FORWARD = "brought_forward"
FEE_REVENUE = "fee_revenue"
TABLE_WIN = "table_win"
PROGRESSIVE_WIN = "progressive_win"
JACKPOT_ADMIN_FEES = "jackpot_admin_fees"
JACKPOT_CONTRIBUTIONS = "jackpot_contributions"
JACKPOT_SEED = "jackpot_seed"
JACKPOT_ADJUSTMENTS = "jackpot_adjustments"
OVER_SHORT = "over_short"
MADE_GOOD = "made_good"

PLAYERS = "players"
PLAYER_DEALERS = "player_dealers"
PAID_TO_HOUSE = "paid_to_house"


class Account(NamedTuple):
    label: str
    kind: str
    code: str
    """The general-ledger code, unless the room file gives its own."""


CHART = {
    CAGE: Account("Cage", "asset", "1010"),
    TRAY: Account("Chip trays", "asset", "1020"),
    COLLECTION_BOX: Account("Collection boxes, uncounted", "asset", "1030"),
    PROGRESSIVE_BOX: Account("Progressive boxes, uncounted", "asset", "1040"),
    CASH_BOX: Account("Cash boxes, uncounted", "asset", "1050"),
    JACKPOT_BANK: Account("Jackpot bank account", "asset", "1100"),
    JACKPOT_LIABILITY: Account("Jackpot held in trust", "liability", "2100"),
    JACKPOT_PAYABLE: Account("Jackpot won, unpaid", "liability", "2110"),
    JACKPOT_RESERVE: Account("Jackpot reserve", "liability", "2120"),
    TAX_WITHHELD: Account("Tax withheld from winners", "liability", "2200"),
    BROUGHT_FORWARD: Account("Jackpot balances brought forward", "equity", "3900"),
    FEE_REVENUE: Account("Collection fees", "revenue", "4010"),
    TABLE_WIN: Account("House-banked win", "revenue", "4020"),
    PROGRESSIVE_WIN: Account("Progressive wagers less fixed prizes", "revenue", "4030"),
    JACKPOT_ADMIN_FEES: Account("Jackpot administrative fees", "revenue", "4040"),
    JACKPOT_CONTRIBUTIONS: Account("Jackpot contributions", "expense", "5010"),
    JACKPOT_SEED: Account("Jackpot seed money", "expense", "5020"),
    JACKPOT_ADJUSTMENTS: Account("Jackpot adjustments", "expense", "5030"),
    OVER_SHORT: Account("Over and short", "expense", "5100"),
    MADE_GOOD: Account("Made good to players", "expense", "5200"),
    PLAYERS: Account("Players' results", "patrons", ""),
    PLAYER_DEALERS: Account("Player-dealers' results", "patrons", ""),
    PAID_TO_HOUSE: Account("Paid by patrons to the house", "patrons", ""),
}
HOUSE_ACCOUNTS = tuple(name for name, account in CHART.items() if account.kind != "patrons")
REVENUE_ACCOUNTS = tuple(name for name, account in CHART.items() if account.kind == "revenue")
GAME_ACCOUNTS = (FEE_REVENUE, TABLE_WIN, PROGRESSIVE_WIN)
"""The revenue that a room may book under a code for each game."""

BOXES = {"collection": COLLECTION_BOX, "progressive": PROGRESSIVE_BOX, "cash": CASH_BOX}
"""The drop boxes that recorded play can fill, and the account that holds each until its count."""
BOX_NAMES = (*BOXES, "jackpot")
"""Every kind of drop box. Nothing is ever expected of a jackpot box, so it has no account."""
REVENUE_OF_BOX = {"collection": FEE_REVENUE, "progressive": PROGRESSIVE_WIN, "cash": TABLE_WIN}
"""The account that a counted table's box is credited to."""
