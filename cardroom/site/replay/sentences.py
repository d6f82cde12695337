"""A round's events, each told in a short sentence."""

from collections.abc import Iterator, Sequence

from games import events
from games.catalogue import wager_name
from games.findings import spot_name
from games.money import dollars
from ledger.settlement.coverage import Step

_SUITS = {"S": ("♠", "spades"), "H": ("♥", "hearts"), "D": ("♦", "diamonds"), "C": ("♣", "clubs")}
_SUITS["?"] = "?", "a suit not seen"
_RANKS = {"A": "ace", "T": "10", "J": "jack", "Q": "queen", "K": "king"}
_ACTIONS = {
    "hit": "hits",
    "stand": "stands",
    "double": "doubles",
    "split": "splits",
    "surrender": "surrenders",
    "even_money": "takes even money",
}


def card_face(card: str) -> str:
    """`10♥`."""
    return card[0].replace("T", "10") + _SUITS[card[1]][0]


def card_name(card: str) -> str:
    """`king of hearts`, for a screen reader."""
    return f"{_RANKS.get(card[0], card[0])} of {_SUITS[card[1]][1]}"


def signed(cents: int) -> str:
    return f"+{dollars(cents)}" if cents > 0 else dollars(cents).replace("-", "\N{MINUS SIGN}")


def sentences(round_events: Sequence[events.Event]) -> Iterator[str]:
    bank_cards = 0
    for event in round_events:
        if isinstance(event, events.Card):
            yield _card(event, bank_cards)
            bank_cards += event.to == "bank"
        else:
            yield _sentence(event)


def step_sentence(step: Step) -> str:
    """One wager's turn against the bank."""
    line = step.line
    told = f"{spot_name(line.seat, line.line, line.hand)}, {wager_name(line.wager)}: {line.basis}"
    if step.uncovered and not step.covered:
        told += ". No action"
    elif step.covered:
        told += f". The bank {'pays' if line.due > 0 else 'collects'} {dollars(step.covered)}"
        told += f" of {dollars(abs(line.due))}" if step.uncovered else ""
    if step.remaining is not None:
        told += f"; {dollars(step.remaining)} of the bank remains"
    return told


def _card(event: events.Card, bank_cards: int) -> str:
    face = card_face(event.card)
    if event.to == "bank":
        verb = ("The bank shows", "The hole card is", "The bank draws")[min(bank_cards, 2)]
        return f"{verb} {face}"
    if isinstance(event.to, int):
        return f"{spot_name(event.to, 0, event.hand)} gets {face}"
    if event.to == "burn":
        return f"{face} is burned"
    return f"The flop brings {face}" if event.to == "flop" else f"{event.to.title()} gets {face}"


def _sentence(event: events.Event) -> str:
    match event:
        case events.Offer():
            answer = "accepts" if event.accepted else "declines"
            return f"{event.player} at seat {event.seat} {answer} the bank"
        case events.Bank():
            return f"{event.player} at seat {event.seat} banks with {dollars(event.amount)}"
        case events.Wager():
            kind = "" if event.wager == "base" else f" on {wager_name(event.wager)}"
            return f"{spot_name(event.seat, event.line)} wagers {dollars(event.amount)}{kind}"
        case events.Fee():
            verb = "is forgiven" if event.waived else "pays"
            return f"{spot_name(event.seat, event.line)} {verb} a {dollars(event.amount)} fee"
        case events.Meter():
            return f"The meter shows {dollars(event.amount)}"
        case events.Decision():
            return _decision(event)
        case events.Payout():
            return _payout(event)
        case events.Void():
            return f"The round is void: {event.reason}"
        case events.Retract():
            mended = f"was {card_face(event.card)}" if event.card else "is taken back"
            return f"Event {event.event + 1} {mended}: {event.reason}"
        case events.Outcome():
            spot = f"{spot_name(event.seat, event.line)}'s {wager_name(event.wager)} wager"
            return f"{spot} is a {event.result.replace('lose', 'loss')}"
        case events.Button():
            return f"The button goes to seat {event.seat}"
    raise TypeError(event)


def _decision(event: events.Decision) -> str:
    who = "The bank" if event.seat == "bank" else spot_name(event.seat, 0, event.hand)
    told = f"{who} {_ACTIONS[event.action]}"
    if event.amount is not None:
        told += f" for {dollars(event.amount)}"
    for follower in event.followers:
        told += f"; backline {follower.line} joins"
        told += "" if follower.amount is None else f" for {dollars(follower.amount)}"
    return told


def _payout(event: events.Payout) -> str:
    moved = "is paid" if event.amount > 0 else "loses"
    amount = dollars(abs(event.amount))
    what = f"{moved} {amount}" if event.amount else "neither wins nor loses"
    kind = "" if event.wager == "base" else f" on {wager_name(event.wager)}"
    return f"{spot_name(event.seat, event.line, event.hand)} {what}{kind}"
