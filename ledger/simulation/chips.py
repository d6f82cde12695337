"""The money that a careful dealer moves: the fees and payouts that a settlement calls for."""

from random import Random

from games.events import Card, Event, Fee, Meter, Outcome, Payout
from games.money import Cents
from ledger.settlement.settle import Settlement

_WAIVED = 0.02


def with_chips(settlement: Settlement, award_cents: int | None, rng: Random) -> list[Event]:
    """The round's events, with fees before the deal and payouts in coverage order."""
    events = settlement.round.events
    first_card = next(at for at, event in enumerate(events) if isinstance(event, Card | Outcome))
    before, play = events[:first_card], events[first_card:]
    for (seat, line), cents in settlement.fees_collected.items():
        before.append(Fee(seat=seat, line=line, amount=Cents(cents), waived=rng.random() < _WAIVED))
    if award_cents is not None:
        before.append(Meter(Cents(award_cents)))
    payouts = [
        Payout(
            seat=x.seat,
            line=x.line,
            wager=x.wager,
            hand=x.hand,
            amount=Cents(x.settled),
        )
        for x in settlement.lines
        if x.settled
    ]
    early = {(x.seat, x.line, x.wager) for x in settlement.play.lines_so_far()}
    if not early:
        return [*before, *play, *payouts]
    # The wagers that the flop decides come first in the order, and are paid before play goes on.
    paid = sum((payout.seat, payout.line, payout.wager) in early for payout in payouts)
    flop_end = max(at for at, e in enumerate(play, 1) if type(e) is Card and e.to == "flop")
    return [*before, *play[:flop_end], *payouts[:paid], *play[flop_end:], *payouts[paid:]]
