"""Where a round stands after some of its events. Pure, so that a retry gets the same answer."""

from msgspec import Struct

from games.catalogue import replay_so_far
from games.events import Payout, Round
from games.findings import Finding
from games.money import Cents
from games.result import RoundResult, WagerResult
from games.rules import Rules
from ledger.settlement import coverage, fees, payouts
from ledger.settlement.settle import Settlement, settle, share_jackpot

IN_PLAY, HANDS_OVER, FINISHED = "in_play", "hands_over", "finished"


class Exposure(Struct):
    """`worst_case` is of the wagers before the deal; `worst_case_now` adds those made since.

    Both come from the wagers alone, so they say nothing of any card.
    """

    bank: Cents | None
    wagered: Cents
    worst_case: Cents
    worst_case_now: Cents

    @classmethod
    def of(cls, play: RoundResult) -> "Exposure":
        added, worst_case = play.added_stakes(), coverage.worst_case(play)
        prizes = [coverage.top_prize(cents, kind, play.rules) for kind, cents in added.items()]
        wagered = sum(wager.amount for wager in play.opening_wagers) + sum(added.values())
        bank = Cents(sum(each.amount for each in play.banks)) if play.banks else None
        return cls(bank, Cents(wagered), Cents(worst_case), Cents(worst_case + sum(prizes)))


class Standing(Struct):
    state: str
    play: RoundResult
    findings: list[Finding]
    side_bets: list[WagerResult] = []
    """Those that are paid during play, until the settlement takes their place."""
    settlement: Settlement | None = None
    needs_award: bool = False
    """It has a royal flush, and was not told the jackpot's amount."""


def standing(round_: Round, rules: Rules, said: str, award_cents: int | None) -> Standing:
    """`said` is the state that the table has declared; its events may show a later one."""
    if said == IN_PLAY:
        play = replay_so_far(round_.events, rules, by_hand=is_by_hand(round_))
        if not (play.void or any(_ends_play(play, payout) for _, payout in play.payouts)):
            return in_play(play, award_cents)
    settlement = settle(round_, rules, award_cents=award_cents)
    play, findings = settlement.play, settlement.findings
    if said != FINISHED and play.is_audited:
        # A wager that is not paid yet is not a wager that was paid nothing.
        findings = [finding for finding in findings if finding.code != "payout_mismatch"]
        findings += _check_paid(play, settlement.lines + settlement.strays)
    state = FINISHED if said == FINISHED else HANDS_OVER
    return Standing(state, play, _in_order(findings), [], settlement, settlement.needs_meter)


def is_by_hand(round_: Round) -> bool:
    return "deal_order" in (round_.unseen or ())


def in_play(play: RoundResult, award_cents: int | None) -> Standing:
    """All that can be said without looking at a secret card."""
    lines = play.lines_so_far()
    royals = [line for line in lines if line.result == "jackpot"]
    if award_cents is None:
        lines = [line for line in lines if line.result != "jackpot"]
    elif royals:
        share_jackpot(royals, award_cents)
    coverage.cover_by_house(lines, play.rules)
    payouts.match_payouts(play, lines)
    findings = _in_order(play.findings + _check_fees(play) + _check_paid(play, lines))
    return Standing(IN_PLAY, play, findings, lines, None, bool(royals) and award_cents is None)


def _ends_play(play: RoundResult, payout: Payout) -> bool:
    stands = (payout.seat, payout.line, payout.wager) in play.wagers
    return stands and play.deal_has_begun and play.ends_play(payout)


def _check_paid(play: RoundResult, lines: list[WagerResult]) -> list[Finding]:
    unchecked = {(p.seat, p.line, p.wager, p.hand) for _, p in play.payouts}
    paid = []
    for line in lines:
        if (spot := (line.seat, line.line, line.wager, line.hand)) in unchecked:
            unchecked.remove(spot)
            paid.append(line)
    return payouts.check_amounts(play, paid)


def _check_fees(play: RoundResult) -> list[Finding]:
    """The fees that have been taken. One that is missing may still be on its way."""
    recorded, _ = fees.fees_recorded(play)
    due = fees.fees_due(play)
    if not play.deal_has_begun:
        # A fee may be recorded just ahead of its wager.
        recorded = {spot: cents for spot, cents in recorded.items() if spot in due}
    return fees.check_fees(play, {spot: due.get(spot, 0) for spot in recorded}, recorded)


def _in_order(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: finding.event or 0)
