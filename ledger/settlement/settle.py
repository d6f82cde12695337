"""Settle one round: replay it, cover the wagers, and set what moved against what should have."""

from typing import Any

from msgspec import Struct

from games.blackjack.dues import Line
from games.blackjack.game import Rules
from games.blackjack.hands import BankHand
from games.blackjack.play import Play
from games.blackjack.replay import replay
from games.events import Round
from games.findings import Finding
from games.money import decimal_dollars
from ledger.settlement import coverage, fees, payouts


class Settlement(Struct):
    """Amounts are cents."""

    round: Round
    play: Play
    bank_hand: BankHand
    status: str
    lines: list[Line]
    """In settlement order; empty unless the round is settled."""
    findings: list[Finding]
    strays: list[Line] = []
    """Recorded payouts that belong to no line."""
    fees_due: int = 0
    fees_waived: int = 0
    fees_collected: dict[fees.Position, int] = {}
    needs_meter: bool = False
    """Incomplete only for want of the jackpot's amount."""

    @property
    def action_seat(self) -> int | None:
        for line in self.lines:
            if line.wager == "base" and line.result != "returned":
                return line.seat
        return None

    @property
    def bank_net(self) -> int:
        return -sum([line.settled for line in self.lines])

    @property
    def steps(self) -> list[coverage.Step]:
        bank = self.play.bank
        return coverage.steps(self.lines, bank.amount if bank else None, self.play.rules.coverage)

    def as_json(self) -> dict[str, Any]:
        """The form that `cardroom settle --json` prints."""
        return {
            "table": self.round.table,
            "round": self.round.round,
            "status": self.status,
            "action_seat": self.action_seat,
            "lines": [
                {
                    "seat": line.seat,
                    "line": line.line,
                    "wager": line.wager,
                    "hand": line.hand,
                    "stake": decimal_dollars(line.stake),
                    "due": decimal_dollars(line.due),
                    "settled": decimal_dollars(line.settled),
                }
                for line in self.lines
            ],
            "bank_net": decimal_dollars(self.bank_net),
            "fees_due": decimal_dollars(self.fees_due),
            "findings": [
                {
                    "code": finding.code,
                    "message": finding.message,
                    "event": finding.event,
                    "seat": finding.seat,
                    "player": finding.player,
                    "owed": decimal_dollars(finding.owed_cents),
                }
                for finding in self.findings
            ],
        }


def settle(round_: Round, rules: Rules, *, award_cents: int | None) -> Settlement:
    """Settle a round for the books. `award_cents` is the meter that its royals share."""
    return _settle(round_, rules, award_cents, trust_meter=False)


def settle_alone(round_: Round, rules: Rules) -> Settlement:
    """Settle a round with no books at hand: a royal is paid from its `jackpot` event."""
    return _settle(round_, rules, None, trust_meter=True)


def _settle(round_: Round, rules: Rules, award: int | None, *, trust_meter: bool) -> Settlement:
    replayed = replay(round_.events, rules)
    play = replayed.play
    result = Settlement(
        round_, play, replayed.bank_hand, replayed.status, replayed.lines, replayed.findings
    )
    if rules.progressive:
        if trust_meter and play.meter:
            award = play.meter[1].amount
        _share_jackpot(result, award)
    if play.bank:
        coverage.cover(result.lines, play.bank.amount, rules.coverage)
    else:
        coverage.cover_by_house(result.lines, rules)
    _settle_fees(result)
    _settle_payouts(result)
    if len(result.findings) > 1:
        result.findings.sort(key=lambda finding: finding.event or 0)
    return result


def _share_jackpot(result: Settlement, award: int | None) -> None:
    royals = [line for line in result.lines if line.result == "jackpot"]
    if not royals:
        return
    if award is None:
        message = "A royal flush won the jackpot, but no jackpot event gives the meter"
        result.findings.append(Finding("incomplete", message, len(result.round.events) - 1))
        result.status, result.lines, result.needs_meter = "incomplete", [], True
        return
    share_jackpot(royals, award)


def share_jackpot(royals: list[Line], award_cents: int) -> None:
    """Fill in `due` on royals that are in settlement order."""
    share, odd_cents = divmod(award_cents, len(royals))
    for place, line in enumerate(royals):
        line.due = share + (place < odd_cents)


def _settle_fees(result: Settlement) -> None:
    play = result.play
    recorded, collected = fees.fees_recorded(play)
    due = fees.fees_due(play) if result.status == "settled" else recorded
    result.fees_due = sum(due.values())
    if not play.fees:
        result.fees_collected = due
        return
    result.fees_collected = collected
    result.fees_waived = sum(recorded.values()) - sum(collected.values())
    if recorded != due:
        result.findings += fees.check_fees(play, due, recorded)


def _settle_payouts(result: Settlement) -> None:
    play, lines = result.play, result.lines
    if result.status == "void":
        return
    if not play.payouts:
        for line in lines:
            line.paid = line.settled
        return
    result.strays, places = payouts.match_payouts(play, lines)
    if result.status == "settled":
        result.findings += payouts.check_amounts(play, lines + result.strays)
        if play.bank and any(line.settled != line.due for line in lines):
            result.findings += payouts.check_order(play, lines, places)
