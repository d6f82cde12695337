"""Settle one round: replay it, cover the wagers, and set what moved against what should have."""

from typing import Any

from msgspec import Struct

from games.catalogue import replay
from games.events import Round
from games.findings import Finding
from games.money import decimal_dollars
from games.result import EDITION, UNDECIDED, RoundResult, WagerResult
from games.rules import Rules
from ledger.settlement import coverage, fees, payouts
from ledger.settlement.shares import Share, shares


class Settlement(Struct):
    """Amounts are cents."""

    round: Round
    play: RoundResult
    strays: list[WagerResult] = []
    """Recorded payouts that belong to no line."""
    fees_due: int = 0
    fees_waived: int = 0
    fees_collected: dict[fees.Position, int] = {}
    taken: list[list[int]] = []
    """For each line of the bank, what it settled on each wager of `play.in_order`."""
    in_hand: list[int] = []
    """With several lines of the bank, which was taking action on each of those wagers."""
    needs_meter: bool = False
    """Incomplete only for want of the jackpot's amount."""

    @property
    def status(self) -> str:
        return self.play.status

    @property
    def lines(self) -> list[WagerResult]:
        """The decided wagers, in settlement order."""
        return self.play.lines

    @property
    def undecided(self) -> list[WagerResult]:
        return self.play.undecided

    @property
    def moved(self) -> list[WagerResult]:
        """Everything on which money may have moved."""
        return self.play.in_order + self.strays

    @property
    def shares(self) -> list[Share]:
        """One for each bank that stands."""
        if not self.play.banks:
            return []
        return shares(self.play, self.taken, self.strays, self.fees_collected)

    @property
    def findings(self) -> list[Finding]:
        return self.play.findings

    @property
    def bank_net(self) -> int:
        return -sum([line.settled for line in self.lines])

    @property
    def steps(self) -> list[coverage.Step]:
        return coverage.steps(self.play, self.taken)

    def owners_in_hand(self, line: WagerResult | None) -> list[str]:
        """Whose bank was taking action when this wager was settled. For no wager, the first."""
        turns = zip(self.play.in_order, self.in_hand, strict=False)
        turn = next((turn for other, turn in turns if other is line), 0)
        number = list(coverage.put_up(self.play))[turn]
        return [bank.player for bank in self.play.banks if bank.line == number]

    def as_json(self) -> dict[str, Any]:
        """The form that `cardroom settle --json` prints."""
        banks, bank_net = self.play.banks, self.bank_net
        nets = [share.net for share in self.shares] if len(banks) > 1 else [bank_net]
        return {
            "table": self.round.table,
            "round": self.round.round,
            "status": self.status,
            "action_seat": self.play.action_seat,
            "lines": list(map(_line_json, self.lines)),
            "undecided": list(map(_undecided_json, self.undecided)),
            "banks": [
                {
                    "line": bank.line,
                    "player": bank.player,
                    "amount": decimal_dollars(bank.amount),
                    "net": decimal_dollars(net),
                }
                for bank, net in zip(banks, nets, strict=False)
            ],
            "bank_net": decimal_dollars(bank_net),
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


def _line_json(line: WagerResult) -> dict[str, Any]:
    return {
        "seat": line.seat,
        "line": line.line,
        "wager": line.wager,
        "hand": line.hand,
        "stake": decimal_dollars(line.stake),
        "due": decimal_dollars(line.due),
        "settled": decimal_dollars(line.settled),
    }


def _undecided_json(line: WagerResult) -> dict[str, Any]:
    written = _line_json(line)
    del written["due"], written["settled"]
    return written


def settle(
    round_: Round, rules: Rules, *, award_cents: int | None, edition: int = EDITION
) -> Settlement:
    """Settle a round for the books. `award_cents` is the meter that its royals share.

    Until that is known, the whole round waits.
    """
    result = _replayed(round_, rules, edition)
    if rules.progressive and (royals := _royals(result)):
        if award_cents is None:
            result.play.set_aside(
                "A royal flush won the jackpot, but no jackpot event gives the meter"
            )
            result.needs_meter = True
        else:
            share_jackpot(royals, award_cents)
    return _settled(result)


def settle_alone(round_: Round, rules: Rules, edition: int = EDITION) -> Settlement:
    """Settle a round with no books at hand: a royal is paid from its `jackpot` event."""
    result = _replayed(round_, rules, edition)
    play, royals = result.play, _royals(result)
    if royals and play.meter:
        share_jackpot(royals, play.meter[1].amount)
    elif royals:
        for line in royals:
            line.result = UNDECIDED
        play.list_wagers(play.in_order, ["a jackpot event to give the meter for its royal flush"])
        result.needs_meter = True
    return _settled(result)


def _replayed(round_: Round, rules: Rules, edition: int) -> Settlement:
    by_hand = "deal_order" in (round_.unseen or ())
    return Settlement(round_, replay(round_.events, rules, by_hand=by_hand, edition=edition))


def _royals(result: Settlement) -> list[WagerResult]:
    return [line for line in result.lines if line.result == "jackpot"]


def _settled(result: Settlement) -> Settlement:
    play = result.play
    places: dict[payouts.PayoutKey, int] = {}
    if play.payouts and not play.void:
        result.strays, places = payouts.match_payouts(play, play.in_order)
        for line in play.undecided:
            line.due = line.paid  # It uses up the bank by what was paid on it.
    if play.bank:
        result.taken = [
            coverage.cover(play.in_order, cents, play.rules.coverage)
            for cents in coverage.put_up(play).values()
        ]
        if len(result.taken) > 1:
            result.in_hand = coverage.in_hand(play, result.taken)
    else:
        coverage.cover_by_house(play.in_order, play.rules)
    _settle_fees(result)
    if not play.payouts:
        for line in play.lines:
            line.paid = line.settled
    elif play.is_audited:
        _check_payouts(result, places)
    if len(play.findings) > 1:
        play.findings.sort(key=lambda finding: finding.event or 0)
    return result


def share_jackpot(royals: list[WagerResult], award_cents: int) -> None:
    """Fill in `due` on royals that are in settlement order."""
    share, odd_cents = divmod(award_cents, len(royals))
    for place, line in enumerate(royals):
        line.due = share + (place < odd_cents)


def _settle_fees(result: Settlement) -> None:
    play = result.play
    recorded, collected = fees.fees_recorded(play)
    due = fees.fees_due(play) if play.is_audited else recorded
    result.fees_due = sum(due.values())
    if not play.fees:
        result.fees_collected = due
        return
    result.fees_collected = collected
    result.fees_waived = sum(recorded.values()) - sum(collected.values())
    if recorded != due:
        play.findings += fees.check_fees(play, due, recorded)


def _check_payouts(result: Settlement, places: dict[payouts.PayoutKey, int]) -> None:
    play, wagers = result.play, result.play.in_order

    def payer(line: WagerResult) -> str:
        return f"bank of {' and '.join(result.owners_in_hand(line))}"

    checked = play.lines + result.strays
    play.findings += payouts.check_amounts(play, checked, payer if len(play.banks) > 1 else None)
    order_was_seen = play.order_is_known and "payout_order" not in (result.round.unseen or ())
    if play.bank and order_was_seen and any(line.settled != line.due for line in wagers):
        play.findings += payouts.check_order(play, wagers, places)
