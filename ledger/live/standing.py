"""Where a round stands after some of its events. Pure, so that a retry gets the same answer."""

from msgspec import Struct

from games.blackjack.dues import INSURANCE_PAYS, Line, MissingCardError, poker_lines
from games.blackjack.game import Rules
from games.blackjack.play import Play
from games.blackjack.replay import replay_so_far
from games.cards import total
from games.events import Payout, Round
from games.findings import Finding
from games.money import winnings
from ledger.settlement import coverage, fees, payouts
from ledger.settlement.settle import Settlement, settle, share_jackpot

IN_PLAY, HANDS_OVER, FINISHED = "in_play", "hands_over", "finished"
POKER_WAGERS = ("texas21", "progressive")


class Exposure(Struct):
    """Cents. It is reckoned from the wagers alone, so it says nothing of any card."""

    bank: int | None
    wagered: int
    worst_case: int
    """Of the wagers placed before the deal, as the books keep it."""
    worst_case_now: int
    """With the doubles, splits and insurance so far."""

    @classmethod
    def of(cls, play: Play) -> "Exposure":
        rules, wagers = play.rules, play.layout.live.values()
        hands = play.turns.hands
        on_hands = sum(sum(hand.wagers.values()) + sum(hand.doubles.values()) for hand in hands)
        added = on_hands - sum(wager.amount for wager in wagers if wager.wager == "base")
        insured = sum(wager.amount for wager in wagers if wager.wager == "insurance")
        worst_case = coverage.worst_case(play)
        return cls(
            bank=int(play.bank.amount) if play.bank else None,
            wagered=sum(wager.amount for wager in wagers) + added,
            worst_case=worst_case,
            worst_case_now=worst_case
            + winnings(added, coverage.top_odds("base", rules), rules.chip)
            + winnings(insured, INSURANCE_PAYS, rules.chip),
        )


class Standing(Struct):
    state: str
    play: Play
    findings: list[Finding]
    side_bets: list[Line] = []
    """Texas 21's, from the flop until the settlement takes their place."""
    settlement: Settlement | None = None
    needs_award: bool = False
    """It has a royal flush, and was not told the jackpot's amount."""

    @property
    def exposure(self) -> Exposure:
        return Exposure.of(self.play)


def standing(round_: Round, rules: Rules, said: str, award_cents: int | None) -> Standing:
    """`said` is the state that the table has declared; its events may show a later one."""
    if said == IN_PLAY:
        play = replay_so_far(round_.events, rules)
        if not (play.void or any(_ends_play(play, payout) for _, payout in play.payouts)):
            return in_play(play, award_cents)
    settlement = settle(round_, rules, award_cents=award_cents)
    play, findings = settlement.play, settlement.findings
    if said != FINISHED and settlement.status == "settled":
        # A wager that is not paid yet is not a wager that was paid nothing.
        findings = [finding for finding in findings if finding.code != "payout_mismatch"]
        findings += _check_paid(play, settlement.lines + settlement.strays)
    state = FINISHED if said == FINISHED else HANDS_OVER
    return Standing(state, play, _in_order(findings), [], settlement, settlement.needs_meter)


def in_play(play: Play, award_cents: int | None) -> Standing:
    """All that can be said without the hole card."""
    lines = _side_bets(play)
    royals = [line for line in lines if line.result == "jackpot"]
    if award_cents is None:
        lines = [line for line in lines if line.result != "jackpot"]
    elif royals:
        share_jackpot(royals, award_cents)
    coverage.cover_by_house(lines, play.rules)
    payouts.match_payouts(play, lines)
    findings = _in_order(play.findings + _check_fees(play) + _check_paid(play, lines))
    return Standing(IN_PLAY, play, findings, lines, None, bool(royals) and award_cents is None)


def _ends_play(play: Play, payout: Payout) -> bool:
    """Whether a dealer makes this payout only when every hand has been played."""
    if (payout.seat, payout.line, payout.wager) not in play.layout.live or not play.bank_cards:
        return False
    if payout.wager != "base":
        return payout.wager == "buster"
    hand = play.turns.by_spot.get((payout.seat, payout.hand))
    if hand is None or hand.surrendered or hand.even_money:
        return False
    # The house takes a hand that is over, and may pay a natural, before the next seat acts.
    return not (play.rules.game.house_banked and (hand.natural or total(hand.cards)[0] > 21))


def _side_bets(play: Play) -> list[Line]:
    if not (play.flop and play.bank_cards) or any(
        len(play.turns.first_cards(seat)) < 2 for seat in play.seats
    ):
        return []
    try:
        lines = poker_lines(play)
    except MissingCardError:
        return []
    return sorted(lines, key=lambda line: (-line.seat, POKER_WAGERS.index(line.wager), line.line))


def _check_paid(play: Play, lines: list[Line]) -> list[Finding]:
    unchecked = {(p.seat, p.line, p.wager, p.hand) for _, p in play.payouts}
    paid = []
    for line in lines:
        if (spot := (line.seat, line.line, line.wager, line.hand)) in unchecked:
            unchecked.remove(spot)
            paid.append(line)
    return payouts.check_amounts(play, paid)


def _check_fees(play: Play) -> list[Finding]:
    """The fees that have been taken. One that is missing may still be on its way."""
    recorded, _ = fees.fees_recorded(play)
    due = fees.fees_due(play)
    if not play.bank_cards:
        # A fee may be recorded just ahead of its wager.
        recorded = {spot: cents for spot, cents in recorded.items() if spot in due}
    return fees.check_fees(play, {spot: due.get(spot, 0) for spot in recorded}, recorded)


def _in_order(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: finding.event or 0)
