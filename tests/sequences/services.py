"""Hands each fact to the service that the pages, the API and the commands call."""

import json

from games.errors import Refusal
from games.parsing import parse_round
from ledger import live
from ledger.drop.counts import BoxCount, record_counts
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.drop.withdrawals import ask_withdrawal
from ledger.jackpots import desk, prizes
from ledger.models import Request
from ledger.room.definition import parse_room
from ledger.room.store import schedule
from ledger.room_changes import change_room
from ledger.rounds import corrections
from ledger.rounds.prepare import prepare
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.sequences import facts

DONE, HELD, REPEAT = "done", "held", "repeat"
BY = {"by": "floor"}
WHY = {"reason": "Seen on video", **BY}
_OUTCOMES = {"recorded": DONE, "recounted": DONE, "duplicate": REPEAT, "held": HELD}


def send(model, fact):
    """Returns DONE, HELD, REPEAT or a refusal."""
    try:
        answer = _call(model, fact)
    except Refusal as refusal:
        return refusal
    if isinstance(answer, list):
        return _outcome(*answer)
    if isinstance(answer, desk.Deposited):
        answer = not answer.is_repeat and answer.made
    return HELD if isinstance(answer, Request) else DONE if answer else REPEAT


def send_file(hands):
    prepared = [prepare(_round(hand), schedule(), hand.source) for hand in hands]
    return list(map(_outcome, record_rounds(prepared, late_reason="Found", **BY)))


def send_to_the_flop(hand):
    _deliver(hand.as_written(to_the_flop=True) | {"first": 0})


def finish(hand, *, is_begun):
    first = len(hand.as_written(to_the_flop=True)["events"]) - hand.is_void if is_begun else 0
    whole = hand.as_written()
    answer = _deliver(whole | {"first": first, "events": whole["events"][first:], "finished": True})
    return HELD if answer.request else DONE


def _deliver(fields):
    return live.deliver(live.read_delivery(fields), by="table", device="1")


def _outcome(outcome):
    return outcome if isinstance(outcome, Refusal) else _OUTCOMES[outcome]


def _round(hand):
    return parse_round(json.dumps(hand.as_written()).encode())


def _call(model, fact):
    match fact:
        case facts.Terms():
            return change_room(parse_room(fact.as_room()), **BY)
        case facts.Correction(hand):
            return _correct(model.hands[hand.number], hand)
        case facts.MakeGood(number, cents, payer, finding):
            row = find_round(model.hands[number].table, number)
            payment = {"player": "Ann", "cents": cents, "payer": payer, "finding": finding}
            return corrections.ask_make_good(row, **payment, **WHY)
        case facts.Count(box, cents, closed, wagers, recount):
            people = {"counted_by": "Cy", "verified_by": "Di"}
            figures = {"amount_cents": cents, "closed": closed, "wagers": wagers}
            return record_counts(
                [BoxCount(**_box(box), **people, **figures, recount=recount)], **WHY
            )
        case facts.CountWithdrawn(box):
            return ask_withdrawal(**_box(box), **WHY)
        case facts.Slip(kind, number, day, table, shift, cents):
            place = {"day": day, "table": table, "shift": shift}
            slip = TableSlip(kind=kind, number=number, amount_cents=cents, **place)
            return record_slips([slip], **WHY)
        case facts.Deposit(name, day, reference, cents):
            return desk.deposit(name=name, cents=cents, reference=reference, day=day, **BY)
        case facts.Adjustment(name, cents, cause):
            return desk.ask_adjustment(name=name, cents=cents, cause=cause, **WHY)
        case facts.Prize(name, day, shift, cents, from_reserve):
            shares = [("Eve", cents - cents // 3), ("Flo", cents // 3)]
            when = {"day": day, "shift": shift, "from_reserve": from_reserve}
            return prizes.ask_award(name=name, shares=[s for s in shares if s[1]], **when, **WHY)
        case facts.Transfer(day, cents):
            return prizes.transfer(name=facts.BAD_BEAT, cents=cents, day=day, **BY)
        case facts.Posting(day):
            return desk.post(name=facts.ROYAL, day=day, cents=500_00, note="By the sign", **BY)
    raise TypeError(fact)


def _box(box):
    return dict(zip(("day", "table", "shift", "box"), box, strict=True))


def _correct(was, hand):
    """Ask for the kind of correction that gives just this hand."""
    row = find_round(hand.table, hand.number)
    if hand.at != was.at:
        return corrections.ask_retime(row, at=hand.at, **WHY)
    if hand.is_void and (hand == was or not was.is_void):
        return corrections.ask_void(row, **WHY)
    if hand.card != was.card and {**vars(was), "card": hand.card} == vars(hand):
        cards = [event.get("card") for event in was.as_written()["events"]]
        return corrections.ask_misread(row, event=cards.index(was.card), card=hand.card, **WHY)
    return corrections.ask_amend(_round(hand), **WHY)
