"""A round as a reviewer types it, seat by seat, turned into events in the order of the deal."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from games import events, values
from games.cards import parse_card
from games.catalogue import replay
from games.errors import Refusal, quoted
from games.events import Action, Card, Decision, Event, Follower, WagerKind
from games.money import Cents
from games.rules import Rules
from games.seating import CLOCKWISE, left_of

_WORDS: dict[str, Action] = {
    **dict.fromkeys(("d", "double"), "double"),
    **dict.fromkeys(("p", "split"), "split"),
    **dict.fromkeys(("r", "surrender"), "surrender"),
    **dict.fromkeys(("e", "even"), "even_money"),
    **dict.fromkeys(("h", "hit"), "hit"),
    **dict.fromkeys(("s", "stand"), "stand"),
}
_AMOUNT = re.compile(r"\$?[0-9.]+")
_FOLLOWER = re.compile(r"\+([1-9])(?:=(.+))?")

Move = Card | Decision


class Paid(NamedTuple):
    """What moved on one wager: an amount for each hand in the order of play, None if not typed."""

    wager: WagerKind
    amounts: Sequence[int | None]


@dataclass
class Spot:
    """A seated player or, with `line`, a backline player."""

    seat: int
    line: int = 0
    player: str | None = None
    wagers: dict[WagerKind, int] = field(default_factory=dict)
    moves: Sequence[Move] = ()
    fees: Sequence[events.Fee] = ()
    paid: Sequence[Paid] = ()


@dataclass
class Keyed:
    spots: Sequence[Spot]
    bank_moves: Sequence[Move]
    bank: events.Bank | None = None
    bank_fees: Sequence[events.Fee] = ()
    declined: Sequence[int] = ()
    flop: Sequence[str] = ()
    meter_cents: int | None = None
    void_reason: str = ""


def read_play(text: str, seat: int | Literal["bank"]) -> list[Move]:
    """Read `8H 8C split 3D double TS / 9H`: cards and plays as they came, `/` for the next hand."""
    moves: list[Move] = []
    hands, turn = [1], 0
    for word in text.lower().replace("/", " / ").replace(",", " ").split():
        last = moves[-1] if moves else None
        if word == "/":
            turn += 1
            if turn == len(hands):
                raise Refusal("bad_value", "there is a / but no further hand; write split first")
        elif word in _WORDS:
            moves.append(_decision(_WORDS[word], seat, hands[turn], moves))
            if _WORDS[word] == "split":
                hands.insert(turn + 1, len(hands) + 1)
                if len(hands) > events.MAX_HAND:
                    raise Refusal("too_large", f"a seat may have {events.MAX_HAND} hands at most")
        elif isinstance(last, Decision) and last.action in {"double", "split"} and _is_extra(word):
            _add_extra(last, word)
        else:
            moves.append(Card(to=seat, hand=hands[turn], card=_card(word)))
    return moves


def _decision(action: Action, seat: int | Literal["bank"], hand: int, so_far: list[Move]) -> Move:
    if seat == "bank" and action not in {"hit", "stand"}:
        raise Refusal("bad_value", "the bank can only hit or stand")
    if len(so_far) < 2:
        raise Refusal("bad_value", "write the first two cards before any play")
    return Decision(seat=seat, hand=hand, action=action)


def _is_extra(word: str) -> bool:
    return bool(_AMOUNT.fullmatch(word) or _FOLLOWER.fullmatch(word))


def _add_extra(decision: Decision, word: str) -> None:
    def amount(text: str) -> Cents:
        return Cents(values.amount(1)(text.removeprefix("$")))

    if follower := _FOLLOWER.fullmatch(word):
        joins = Follower(int(follower[1]), amount(follower[2]) if follower[2] else None)
        decision.followers = [*(f for f in decision.followers if f.line != joins.line), joins]
    else:
        decision.amount = amount(word)


def _card(word: str) -> str:
    try:
        return parse_card(word)
    except Refusal:
        message = (
            f"{quoted(word.upper())} is neither a card nor a play; write rank then suit, as KH or "
            "10C, or double, split, surrender or even"
        )
        raise Refusal("bad_card", message) from None


def hand_numbers(moves: Sequence[Move]) -> list[int]:
    """A seat's hands in the order of play."""
    hands = [1]
    for move in moves:
        if isinstance(move, Decision) and move.action == "split":
            hands.insert(hands.index(move.hand) + 1, len(hands) + 1)
    return hands


def build_events(keyed: Keyed, rules: Rules) -> list[Event]:
    order = CLOCKWISE[left_of(keyed.bank.seat) if keyed.bank else 1]
    spots = sorted(keyed.spots, key=lambda spot: (order.index(spot.seat), spot.line))
    built = [*_opening(keyed, spots), *_play(keyed, spots, rules)]
    if keyed.void_reason:
        return [*built, events.Void(keyed.void_reason)]
    return [*built, *_payouts(spots, built, rules)]


def _opening(keyed: Keyed, spots: list[Spot]) -> Iterator[Event]:
    seated = {spot.seat: spot.player for spot in spots if not spot.line}
    for seat in keyed.declined:
        if not (player := seated.get(seat)):
            raise Refusal("bad_value", f"name the player at seat {seat}", field="declined")
        yield events.Offer(seat, player, accepted=False)
    if keyed.bank:
        if keyed.declined:
            yield events.Offer(keyed.bank.seat, keyed.bank.player, accepted=True)
        yield keyed.bank
    for spot in spots:
        yield from (_wager(spot, kind) for kind in spot.wagers if kind != "insurance")
    for spot in spots:
        yield from spot.fees
    yield from keyed.bank_fees
    if keyed.meter_cents is not None:
        yield events.Meter(Cents(keyed.meter_cents))


def _wager(spot: Spot, kind: WagerKind) -> events.Wager:
    amount = Cents(spot.wagers[kind])
    return events.Wager(
        seat=spot.seat, line=spot.line, player=spot.player, wager=kind, amount=amount
    )


def _play(keyed: Keyed, spots: list[Spot], rules: Rules) -> Iterator[Event]:
    dealt_to_bank = 1 if rules.options().get("peek") == "no_hole_card" else 2
    hands = [spot.moves for spot in spots]
    for turn in (0, 1):
        for moves in (*hands, keyed.bank_moves[:dealt_to_bank]):
            yield from moves[turn : turn + 1]
    yield from (Card(to="flop", card=card) for card in keyed.flop)
    yield from (_wager(spot, "insurance") for spot in spots if "insurance" in spot.wagers)
    before_peek = (
        {"even_money", "surrender"}
        if rules.options().get("surrender") == "early"
        else {"even_money"}
    )
    later: list[Move] = []
    for moves in hands:
        plays = list(moves[2:])
        if plays and isinstance(plays[0], Decision) and plays[0].action in before_peek:
            yield plays.pop(0)
        later += plays
    yield from later
    yield from keyed.bank_moves[dealt_to_bank:]


def _payouts(spots: list[Spot], played: list[Event], rules: Rules) -> list[events.Payout]:
    """In settlement order: the form does not ask in which order the dealer paid."""
    hands = {spot.seat: hand_numbers(spot.moves) for spot in spots if not spot.line}
    payouts = [
        events.Payout(seat=spot.seat, line=spot.line, wager=kind, hand=hand, amount=Cents(cents))
        for spot in spots
        for kind, amounts in spot.paid
        for hand, cents in zip(hands.get(spot.seat, [1]), amounts, strict=False)
        if cents is not None
    ]
    order = [(x.seat, x.line, x.wager, x.hand) for x in replay(played, rules).lines]

    def place(payout: events.Payout) -> int:
        key = payout.seat, payout.line, payout.wager, payout.hand
        return order.index(key) if key in order else len(order)

    return sorted(payouts, key=place)
