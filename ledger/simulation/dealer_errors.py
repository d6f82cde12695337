"""Dealer errors. Each changes a lawful round's events, or returns False if it cannot."""

from collections.abc import Callable
from random import Random

from games.blackjack.simulator.shoe import Shoe
from games.blackjack.wagers import allowed_range
from games.cards import total
from games.events import Card, Decision, Event, Fee, Payout, Wager
from games.money import MAX_CENTS, Cents
from ledger.settlement.settle import Settlement

Mistake = Callable[[list[Event], Settlement, Shoe, Random], bool]


def _draw_for_the_bank(events: list[Event], lawful: Settlement, shoe: Shoe, _: Random) -> bool:
    bank = lawful.bank_hand
    if not bank.finished or bank.total >= 21:
        return False
    events.append(Card(to="bank", card=shoe.draw()))
    return True


def _hit_a_standing_hand(events: list[Event], lawful: Settlement, shoe: Shoe, _: Random) -> bool:
    game = lawful.play.rules.game
    if lawful.bank_hand.natural or not lawful.bank_hand.finished:
        return False
    for hand in lawful.play.turns.hands:
        points, soft = total(hand.cards)
        must_stand = hand.doubles or not game.may_hit(points, soft)
        if must_stand and points < 21 and len(hand.cards) > 2:
            hit = Decision(seat=hand.seat, hand=hand.number, action="hit")
            card = Card(to=hand.seat, hand=hand.number, card=shoe.draw())
            events[hand.last_event + 1 : hand.last_event + 1] = [hit, card]
            return True
    return False


def _misdeal(events: list[Event], _lawful: Settlement, _shoe: Shoe, _: Random) -> bool:
    at = next(at for at, event in enumerate(events) if type(event) is Card and event.to != "burn")
    events[at], events[at + 1] = events[at + 1], events[at]
    return True


def _take_too_much(events: list[Event], lawful: Settlement, _shoe: Shoe, _: Random) -> bool:
    play = lawful.play
    most = allowed_range(play.rules, "base", 0)[1]
    # A larger wager would make the seat's split or insurance wrong as well.
    if most is None or most > MAX_CENTS // 8 or len(play.turns.hands) > len(play.seats):
        return False
    if any(line.wager == "insurance" for line in lawful.lines):
        return False
    next(event for event in events if type(event) is Wager).amount = Cents(most + 25_00)
    return True


def _miss_a_card(events: list[Event], lawful: Settlement, _shoe: Shoe, _: Random) -> bool:
    bank, hands = lawful.bank_hand, lawful.play.turns.hands
    compared = any(total(hand.cards)[0] < 21 and not hand.surrendered for hand in hands)
    if len(bank.cards) < 3 or total(bank.cards[:-1])[0] == 21 or not compared:
        return False
    if any(line.result == "jackpot" for line in lawful.lines):
        return False
    while type(events.pop()) is not Card:
        pass
    return True


def _mispay(events: list[Event], lawful: Settlement, _shoe: Shoe, rng: Random) -> bool:
    payouts = [event for event in events if type(event) is Payout and event.wager == "base"]
    if payouts:
        payout = rng.choice(payouts)
        wrong = [payout.amount + 5_00, payout.amount + 1_00, -payout.amount]
        payout.amount = Cents(rng.choice(wrong))
    else:
        line = rng.choice([line for line in lawful.lines if line.wager == "base"])
        events.append(
            Payout(
                seat=line.seat,
                line=line.line,
                wager="base",
                hand=line.hand,
                amount=Cents(line.stake),
            )
        )
    return True


def _mischarge(events: list[Event], _lawful: Settlement, _shoe: Shoe, rng: Random) -> bool:
    fees = [event for event in events if type(event) is Fee]
    if not fees:
        return False
    fee = rng.choice(fees)
    fee.amount = Cents(rng.choice([fee.amount + 1_00, fee.amount // 2]))
    return True


def _pay_backwards(events: list[Event], lawful: Settlement, _shoe: Shoe, _: Random) -> bool:
    if lawful.play.bank is None or all(line.settled == line.due for line in lawful.lines):
        return False
    moved = [line for line in lawful.lines if line.settled]
    if len(moved) < 2 or moved[-1].may_be_paid_early:
        return False
    events[-2], events[-1] = events[-1], events[-2]
    return True


IN_PLAY: dict[str, Mistake] = {
    "bank_draw": _draw_for_the_bank,
    "illegal_decision": _hit_a_standing_hand,
    "deal_order": _misdeal,
    "wager_limit": _take_too_much,
    "incomplete": _miss_a_card,
}
"""By the finding that each raises. These come before any chips move."""

WITH_CHIPS: dict[str, Mistake] = {
    "payout_mismatch": _mispay,
    "fee_mismatch": _mischarge,
    "payout_order": _pay_backwards,
}
