"""A finding is a difference between what happened and what should have."""

from msgspec import Struct

CODES = {
    "payout_mismatch": "Wrong payout",
    "payout_order": "Paid out of order",
    "fee_mismatch": "Wrong fee",
    "illegal_decision": "Illegal play",
    "bank_draw": "Bank drew wrongly",
    "incomplete": "Incomplete round",
    "wager_limit": "Wager of a wrong amount",
    "wager_not_allowed": "Wager not allowed",
    "impossible_card": "Impossible card",
    "deal_order": "Dealt out of order",
    "meter_mismatch": "Meter differs from the books",
    "wrong_draw": "Third card against the rules",
    "late_retraction": "Taken back too late",
    "rotation": "Bank not rotated",
    "table_closed": "Round at a closed table",
    "clock": "Table's clock is wrong",
    "jackpot_not_posted": "Jackpot not posted",
    "round_left_open": "Round left open",
}


class Finding(Struct, frozen=True, gc=False):
    code: str
    message: str
    event: int | None = None
    """Index into the round's events, from 0."""
    seat: int | None = None
    player: str | None = None
    owed_cents: int = 0
    """Owed to the player when positive, by the player when negative."""


def spot_name(seat: int, line: int = 0, hand: int = 1) -> str:
    """`Seat 4`, or `Seat 4 (backline 1, hand 2)`."""
    details = [f"backline {line}"] if line else []
    if hand > 1:
        details.append(f"hand {hand}")
    return f"Seat {seat} ({', '.join(details)})" if details else f"Seat {seat}"
