"""Errors with chips. Each changes a lawful round's events, or returns False if it cannot."""

from collections.abc import Callable
from random import Random

from games.events import Event, Fee, Payout
from games.money import Cents
from ledger.settlement.settle import Settlement

Mistake = Callable[[list[Event], Settlement, Random], bool]


def _mispay(events: list[Event], lawful: Settlement, rng: Random) -> bool:
    main = {kind for kind, terms in lawful.play.rules.offered.items() if terms.fee == "player"}
    payouts = [event for event in events if type(event) is Payout and event.wager in main]
    if payouts:
        payout = rng.choice(payouts)
        wrong = [payout.amount + 5_00, payout.amount + 1_00, -payout.amount]
        payout.amount = Cents(rng.choice(wrong))
    else:
        line = rng.choice([line for line in lawful.lines if line.wager in main])
        payout = Payout(
            seat=line.seat,
            line=line.line,
            wager=line.wager,
            hand=line.hand,
            amount=Cents(line.stake),
        )
        # Pay it in its turn, or the order of payouts would be wrong as well.
        later = lawful.lines[lawful.lines.index(line) :]
        events.insert(len(events) - sum(bool(each.settled) for each in later), payout)
    return True


def _mischarge(events: list[Event], _lawful: Settlement, rng: Random) -> bool:
    fees = [event for event in events if type(event) is Fee]
    if not fees:
        return False
    fee = rng.choice(fees)
    fee.amount = Cents(rng.choice([fee.amount + 1_00, fee.amount // 2]))
    return True


def _pay_backwards(events: list[Event], lawful: Settlement, _: Random) -> bool:
    if lawful.play.bank is None or all(line.settled == line.due for line in lawful.lines):
        return False
    moved = [line for line in lawful.lines if line.settled]
    if len(moved) < 2 or moved[-1].may_be_paid_early:
        return False
    events[-2], events[-1] = events[-1], events[-2]
    return True


WITH_CHIPS: dict[str, Mistake] = {
    "payout_mismatch": _mispay,
    "fee_mismatch": _mischarge,
    "payout_order": _pay_backwards,
}
