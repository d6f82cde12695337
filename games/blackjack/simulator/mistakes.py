"""Errors in play. Each changes a lawful round's events, or returns False if it cannot."""

from games.blackjack.hands import total
from games.blackjack.result import BlackjackResult
from games.blackjack.wagers import allowed_range
from games.events import Card, Decision, Wager
from games.money import MAX_CENTS, Cents
from games.simulator.shoe import Shoe


def _draw_for_the_bank(lawful: BlackjackResult, shoe: Shoe) -> bool:
    bank = lawful.bank_hand
    if not bank.finished or bank.total >= 21:
        return False
    lawful.events.append(Card(to="bank", card=shoe.draw()))
    return True


def _hit_a_standing_hand(lawful: BlackjackResult, shoe: Shoe) -> bool:
    game = lawful.rules.game
    if lawful.bank_hand.natural or not lawful.bank_hand.finished:
        return False
    for hand in lawful.turns.hands:
        points, soft = total(hand.cards)
        must_stand = hand.doubles or not game.may_hit(points, soft)
        if must_stand and points < 21 and len(hand.cards) > 2:
            hit = Decision(seat=hand.seat, hand=hand.number, action="hit")
            card = Card(to=hand.seat, hand=hand.number, card=shoe.draw())
            lawful.events[hand.last_event + 1 : hand.last_event + 1] = [hit, card]
            return True
    return False


def _misdeal(lawful: BlackjackResult, _shoe: Shoe) -> bool:
    events = lawful.events
    at = next(at for at, event in enumerate(events) if type(event) is Card and event.to != "burn")
    events[at], events[at + 1] = events[at + 1], events[at]
    return True


def _take_too_much(lawful: BlackjackResult, _shoe: Shoe) -> bool:
    most = allowed_range(lawful.rules, "base", 0)[1]
    # A larger wager would make the seat's split or insurance wrong as well.
    if most is None or most > MAX_CENTS // 8 or len(lawful.turns.hands) > len(lawful.seats):
        return False
    if any(line.wager == "insurance" for line in lawful.lines):
        return False
    next(event for event in lawful.events if type(event) is Wager).amount = Cents(most + 25_00)
    return True


def _miss_a_card(lawful: BlackjackResult, _shoe: Shoe) -> bool:
    bank, hands = lawful.bank_hand, lawful.turns.hands
    compared = any(total(hand.cards)[0] < 21 and not hand.surrendered for hand in hands)
    if len(bank.cards) < 3 or total(bank.cards[:-1])[0] == 21 or not compared:
        return False
    if any(line.result == "jackpot" for line in lawful.lines):
        return False
    while type(lawful.events.pop()) is not Card:
        pass
    return True


MISTAKES = {
    "bank_draw": _draw_for_the_bank,
    "illegal_decision": _hit_a_standing_hand,
    "deal_order": _misdeal,
    "wager_limit": _take_too_much,
    "incomplete": _miss_a_card,
}
