"""Collection fees: what each position owed, and what it paid."""

from games.findings import Finding, spot_name
from games.money import dollars
from games.result import RoundResult
from games.rules import Bands

Position = tuple[int, int]
"""Seat and line. At the bank's seat, line 0 is the player-dealer and the others bank behind."""


def band_fee(bands: Bands, cents: int) -> int:
    fee = 0
    for start, rate in bands:
        if cents < start:
            break
        fee = rate
    return fee


def fees_due(play: RoundResult) -> dict[Position, int]:
    schedule = play.rules.fees
    due: dict[Position, int] = {}
    if not schedule:
        return due
    action = 0
    for wager in play.opening_wagers:
        if wager.toke:
            continue
        action += wager.amount
        bands = schedule.get(play.rules.offered[wager.wager].fee)
        if bands and (fee := band_fee(bands, wager.amount)):
            due[wager.seat, wager.line] = due.get((wager.seat, wager.line), 0) + fee
    for bank in play.banks:
        if fee := band_fee(schedule.get("bank_behind" if bank.line else "bank", ()), action):
            due[bank.seat, bank.line] = fee
    return due


def fees_recorded(play: RoundResult) -> tuple[dict[Position, int], dict[Position, int]]:
    """For each position, everything recorded, and the part of it that was collected."""
    recorded: dict[Position, int] = {}
    collected: dict[Position, int] = {}
    for _, fee in play.fees:
        position = fee.seat, fee.line
        recorded[position] = recorded.get(position, 0) + fee.amount
        if not fee.waived:
            collected[position] = collected.get(position, 0) + fee.amount
    return recorded, collected


def payer(play: RoundResult, position: Position) -> str | None:
    for bank in play.banks:
        if position == (bank.seat, bank.line):
            return bank.player
    return play.player_at(*position)


def check_fees(
    play: RoundResult, due: dict[Position, int], recorded: dict[Position, int]
) -> list[Finding]:
    findings = []
    events = {(fee.seat, fee.line): index for index, fee in play.fees}
    for position in sorted(due.keys() | recorded.keys()):
        charged, right = recorded.get(position, 0), due.get(position, 0)
        if charged == right:
            continue
        over = charged - right
        message = (
            f"{spot_name(*position)} was charged {dollars(charged)} in fees; "
            f"{dollars(right)} was due. "
            + (
                f"The house owes the player {dollars(over)}"
                if over > 0
                else f"The player owes the house {dollars(-over)}"
            )
        )
        event = events.get(position, play.fees[-1][0])
        findings.append(
            Finding("fee_mismatch", message, event, position[0], payer(play, position), over)
        )
    return findings
