"""A round as a reviewer types it, turned into events.

Cards are listed hand by hand, and the round says that their order and that of the payouts were
not seen, unless the reviewer gives them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from cardroom.site.key_in.notation import Bet, Charge, Move, PaidTo, Place, TakenBack, hand_numbers
from games import events
from games.catalogue import replay
from games.errors import Refusal
from games.events import Bank, Card, Decision, Event, Payout, Unseen, Wager
from games.findings import spot_name
from games.money import Cents
from games.rules import Rules
from games.seating import CLOCKWISE, left_of

TAKEN_BACK = "Seen taken back on video"

Seen = Event | TakenBack


@dataclass
class Spot:
    """A seated player or, with `line`, a backline player or a bet for the dealer."""

    seat: int
    line: int = 0
    player: str | None = None
    toke: bool = False
    note: str | None = None
    bets: dict[str, Bet] = field(default_factory=dict)
    fee: Charge | None = None
    paid: dict[str, Sequence[int | None]] = field(default_factory=dict)
    """By kind of wager, an amount for each hand in the order of play; None if it is not typed."""


@dataclass
class Keyed:
    spots: Sequence[Spot]
    hands: Mapping[Place, Sequence[Move]]
    banks: Sequence[tuple[Bank, Charge | None]] = ()
    declined: Sequence[int] = ()
    button: int | None = None
    meter_cents: int | None = None
    void_reason: str = ""
    deal_order: Sequence[Place] = ()
    payout_order: Sequence[PaidTo] = ()


def build_events(keyed: Keyed, rules: Rules) -> tuple[list[Event], list[Unseen]]:
    """The round's events, and what was not seen of their order."""
    seats = CLOCKWISE[left_of(keyed.banks[0][0].seat) if keyed.banks else 1]
    spots = sorted(keyed.spots, key=lambda spot: (seats.index(spot.seat), spot.line))
    hands = {p: list(keyed.hands[p]) for p in (*seats, *rules.game.middle) if keyed.hands.get(p)}
    early, in_play, late = _wagers(spots, rules)
    by_hand = bool(hands) and not keyed.deal_order
    if keyed.deal_order:
        play = _as_dealt(hands, keyed.deal_order, [*late, *in_play], rules)
    elif late and hands:
        message = "a wager is late only beside the cards, so give the order of the deal too"
        raise Refusal("missing_field", message, field="deal_order")
    else:
        play = [*in_play, *(m for moves in hands.values() for m in moves), *_outcomes(spots), *late]
    seen = [*_banks(keyed, spots), *early, *_before_the_deal(keyed, spots), *play]
    built, late_retractions = _with_retractions(seen)
    unseen: list[Unseen] = ["deal_order"] if by_hand else []
    if keyed.void_reason:
        return [*built, *late_retractions, events.Void(keyed.void_reason)], unseen
    lines = replay([*built, *late_retractions], rules, by_hand=by_hand).in_order
    payouts = _payouts(spots, keyed.hands, [(x.seat, x.line, x.wager, x.hand) for x in lines])
    if keyed.payout_order:
        payouts = _as_paid(payouts, keyed.payout_order, rules)
    elif payouts:
        unseen.append("payout_order")
    return [*built, *payouts, *late_retractions], unseen


def _with_retractions(seen: Iterable[Seen]) -> tuple[list[Event], list[Event]]:
    """The events, and the retractions that come only at the end."""
    built: list[Event] = []
    late: list[Event] = []
    for item in seen:
        if isinstance(item, TakenBack):
            built.append(item.event)
            retraction = events.Retract(event=len(built) - 1, reason=TAKEN_BACK)
            (late if item.is_late else built).append(retraction)
        else:
            built.append(item)
    return built, late


def _banks(keyed: Keyed, spots: list[Spot]) -> Iterator[Event]:
    seated = {spot.seat: spot.player for spot in spots if not spot.line}
    for seat in keyed.declined:
        if not (player := seated.get(seat)):
            raise Refusal("bad_value", f"name the player at seat {seat}", field="declined")
        yield events.Offer(seat, player, accepted=False)
    banks = [bank for bank, _ in keyed.banks]
    if banks and keyed.declined:
        yield events.Offer(banks[0].seat, banks[0].player, accepted=True)
    yield from banks


def _wagers(spots: list[Spot], rules: Rules) -> tuple[list[Seen], list[Seen], list[Seen]]:
    """Those made before the deal, those that belong after it, and those that came too late."""
    early: list[Seen] = []
    in_play: list[Seen] = []
    late: list[Seen] = []
    for spot in spots:
        note = spot.note
        for kind, bet in spot.bets.items():
            terms = rules.offered.get(kind)
            in_time = in_play if terms and not terms.before_deal else early
            wager = Wager(
                seat=spot.seat,
                line=spot.line,
                player=spot.player,
                wager=kind,
                amount=Cents(bet.cents or 0),
                toke=spot.toke,
                note=note,
            )
            if bet.taken_back_cents:
                first = replace(wager, amount=Cents(bet.taken_back_cents))
                in_time.append(TakenBack(first, bet.taken_back_late))
            if bet.cents:
                (late if bet.is_late else in_time).append(wager)
            note = None
    return early, in_play, late


def _before_the_deal(keyed: Keyed, spots: list[Spot]) -> Iterator[Seen]:
    charged: list[tuple[Spot | Bank, Charge | None]] = [(spot, spot.fee) for spot in spots]
    for payer, charge in [*charged, *keyed.banks]:
        fee = events.Fee(seat=payer.seat, line=payer.line, amount=Cents(0))
        if charge and charge.refunded_cents:
            yield TakenBack(replace(fee, amount=Cents(charge.refunded_cents)))
        if charge:
            # Even a refund leaves a fee, of nothing. With no fee at all, they would be computed.
            yield replace(fee, amount=Cents(charge.cents or 0), waived=charge.waived)
    if keyed.meter_cents is not None:
        yield events.Meter(Cents(keyed.meter_cents))
    if keyed.button:
        yield events.Button(keyed.button)


def _outcomes(spots: list[Spot]) -> Iterator[Event]:
    for spot in spots:
        for kind, bet in spot.bets.items():
            if bet.result:
                yield events.Outcome(
                    seat=spot.seat, line=spot.line, wager=kind, result=bet.result, odds=bet.odds
                )


def _as_dealt(
    hands: dict[Place, list[Move]], order: Sequence[Place], wagers: list[Seen], rules: Rules
) -> list[Seen]:
    """Each mention of a hand deals it a card. Once it has two, a mention plays it out.

    One turn of the table stands for both. Hands that are not mentioned again play in turn.
    """
    flop = hands.pop("flop", [])
    if odd := [place for place in (*order, *hands) if (place in order) != (place in hands)]:
        message = f"name just the hands that have cards; see {_named(odd[0])}"
        raise Refusal("bad_value", message, field="deal_order")
    options = rules.options()
    first_cards = dict.fromkeys(hands, 2)
    if options.get("peek") == "no_hole_card":
        first_cards["bank"] = 1
    if len(set(order)) == len(order):
        order = [*order, *(place for place in order if first_cards[place] == 2)]
    seen: list[Seen] = []
    turns: list[Place] = []
    for place in order:
        if first_cards[place]:
            first_cards[place] -= 1
            seen += _next_card(hands[place])
        else:
            turns.append(place)
    if short := [place for place in order if first_cards[place]]:
        message = f"give every hand once, or every card of the deal; see {_named(short[0])}"
        raise Refusal("bad_value", message, field="deal_order")
    seen += [*flop, *wagers]
    early = {"even_money", "surrender"} if options.get("surrender") == "early" else {"even_money"}
    for moves in hands.values():
        if moves and isinstance(moves[0], Decision) and moves[0].action in early:
            seen.append(moves.pop(0))
    return seen + [move for place in dict.fromkeys([*turns, *hands]) for move in hands[place]]


def _named(place: Place) -> str:
    return f"seat {place}" if isinstance(place, int) else place


def _next_card(moves: list[Move]) -> list[Move]:
    """Take a hand's next card, with any that were backed up before it."""
    end = next((at for at, move in enumerate(moves, 1) if isinstance(move, Card)), 0)
    taken, moves[:] = moves[:end], moves[end:]
    return taken


def _payouts(
    spots: list[Spot], hands: Mapping[Place, Sequence[Move]], order: list[tuple[int, int, str, int]]
) -> list[Payout]:
    """In settlement order, which `order` gives."""
    payouts = [
        Payout(seat=spot.seat, line=spot.line, wager=kind, hand=hand, amount=Cents(cents))
        for spot in spots
        for kind, amounts in spot.paid.items()
        for hand, cents in zip(hand_numbers(hands.get(spot.seat, ())), amounts, strict=False)
        if cents is not None
    ]

    def place(payout: Payout) -> int:
        key = payout.seat, payout.line, payout.wager, payout.hand
        return order.index(key) if key in order else len(order)

    return sorted(payouts, key=place)


def _as_paid(payouts: list[Payout], order: Sequence[PaidTo], rules: Rules) -> list[Payout]:
    """Seats alone give the way round the table, for each of the passes that the rules make."""
    has_passes = rules.order == "by_wager" and not any(step.kind for step in order)
    kinds = list(dict.fromkeys(payout.wager for payout in payouts))

    def place(payout: Payout) -> tuple[int, int]:
        step = next((at for at, step in enumerate(order) if step.covers(payout)), len(order))
        if step == len(order) and payout.amount:
            spot = spot_name(payout.seat, payout.line).lower()
            message = f"this leaves out {spot}'s {rules.game.wager_name(payout.wager)} wager"
            raise Refusal("bad_value", message, field="payout_order")
        return kinds.index(payout.wager) if has_passes else 0, step

    return sorted(payouts, key=place)
