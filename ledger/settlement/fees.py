"""Collection fees: what each position owed, and what it paid."""

from games.blackjack.game import Bands
from games.blackjack.play import Play
from games.findings import Finding, spot_name
from games.money import dollars

Position = tuple[int, int]
"""Seat and line. The player-dealer is line 0 of the bank's seat."""


def band_fee(bands: Bands, cents: int) -> int:
    fee = 0
    for start, rate in bands:
        if cents < start:
            break
        fee = rate
    return fee


def fees_due(play: Play) -> dict[Position, int]:
    schedule = play.rules.fees
    due: dict[Position, int] = {}
    if not schedule:
        return due
    action = 0
    for (seat, line, kind), wager in play.layout.live.items():
        if kind != "insurance":
            action += wager.amount
            bands = schedule.get("player" if kind == "base" else kind)
            if bands and (fee := band_fee(bands, wager.amount)):
                due[seat, line] = due.get((seat, line), 0) + fee
    if play.bank and (fee := band_fee(schedule.get("bank", ()), action)):
        due[play.bank.seat, 0] = fee
    return due


def fees_recorded(play: Play) -> tuple[dict[Position, int], dict[Position, int]]:
    """For each position, everything recorded, and the part of it that was collected."""
    recorded: dict[Position, int] = {}
    collected: dict[Position, int] = {}
    for _, fee in play.fees:
        position = fee.seat, fee.line
        recorded[position] = recorded.get(position, 0) + fee.amount
        if not fee.waived:
            collected[position] = collected.get(position, 0) + fee.amount
    return recorded, collected


def payer(play: Play, position: Position) -> str | None:
    seat, line = position
    if play.bank and position == (play.bank.seat, 0):
        return play.bank.player
    wager = play.layout.live.get((seat, line, "base"))
    return wager.player if wager else None


def check_fees(
    play: Play, due: dict[Position, int], recorded: dict[Position, int]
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
