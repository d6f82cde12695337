"""Settle one round: replay it, cover the wagers, and set what moved against what should have."""

from typing import Any

from msgspec import Struct

from games.catalogue import replay
from games.events import Meter, Round
from games.findings import Finding
from games.money import decimal_dollars
from games.result import RoundResult, WagerResult
from games.rules import Rules
from ledger.settlement import coverage, fees, payouts


class Settlement(Struct):
    """Amounts are cents."""

    round: Round
    play: RoundResult
    strays: list[WagerResult] = []
    """Recorded payouts that belong to no line."""
    fees_due: int = 0
    fees_waived: int = 0
    fees_collected: dict[fees.Position, int] = {}
    needs_meter: bool = False
    """Incomplete only for want of the jackpot's amount."""

    @property
    def status(self) -> str:
        return self.play.status

    @property
    def lines(self) -> list[WagerResult]:
        """In settlement order; empty unless the round is settled."""
        return self.play.lines

    @property
    def findings(self) -> list[Finding]:
        return self.play.findings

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
            "action_seat": self.play.action_seat,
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


def settle_alone(round_: Round, rules: Rules) -> Settlement:
    """Settle a round with no books at hand: a royal is paid from its `jackpot` event."""
    meters = (event.amount for event in round_.events if type(event) is Meter)
    return settle(round_, rules, award_cents=next(meters, None) if rules.progressive else None)


def settle(round_: Round, rules: Rules, *, award_cents: int | None) -> Settlement:
    """`award_cents` is the meter that the round's royals share."""
    play = replay(round_.events, rules)
    result = Settlement(round_, play)
    if rules.progressive:
        _share_jackpot(result, award_cents)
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
        result.play.set_aside("A royal flush won the jackpot, but no jackpot event gives the meter")
        result.needs_meter = True
        return
    share_jackpot(royals, award)


def share_jackpot(royals: list[WagerResult], award_cents: int) -> None:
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
        play.findings += fees.check_fees(play, due, recorded)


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
        play.findings += payouts.check_amounts(play, lines + result.strays)
        if play.bank and any(line.settled != line.due for line in lines):
            play.findings += payouts.check_order(play, lines, places)
