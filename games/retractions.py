"""A `retract` event takes back an earlier event, or mends its card. Both stay in the record."""

from collections.abc import Iterator

from msgspec.structs import replace

from games.errors import Refusal
from games.events import Bank, Card, Decision, Event, Outcome, Payout, Retract, Wager
from games.findings import Finding


def has_retraction(events: list[Event]) -> bool:
    return Retract in set(map(type, events))


def as_they_stand(events: list[Event]) -> list[Event]:
    """The events with each retraction applied.

    An event that is taken back gives its place to the retraction, so that no index moves.
    """
    standing = events.copy()
    for index, retraction in _retractions(events):
        if retraction.event >= index or type(events[retraction.event]) is Retract:
            message = "must be the index, from 0, of an earlier event that is not a retraction"
            raise Refusal("bad_round", message, field=f"events[{index}].event")
        named = events[retraction.event]
        if retraction.card is None:
            standing[retraction.event] = retraction
        elif type(named) is Card:
            standing[retraction.event] = replace(named, card=retraction.card)
        else:
            message = "mends a card, but the event that is named is not one; leave it out"
            raise Refusal("bad_round", message, field=f"events[{index}].card")
    return standing


def late_retractions(events: list[Event]) -> Iterator[Finding]:
    """Findings for what was taken back once its effect could be known. They name no card."""
    dealt = next((at for at, event in enumerate(events) if begins_play(event)), len(events))
    paid = next((at for at, event in enumerate(events) if type(event) is Payout), len(events))
    for index, retraction in _retractions(events):
        named = events[retraction.event]
        if isinstance(named, Bank | Wager) and index > dealt:
            what = "bank" if isinstance(named, Bank) else "wager"
            message = f"A {what} at seat {named.seat} was taken back after play had begun"
            yield Finding("late_retraction", message, index, named.seat, named.player)
        elif isinstance(named, Card | Decision | Outcome) and index > paid:
            what = {Card: "A card", Decision: "A decision", Outcome: "An outcome"}[type(named)]
            yield Finding("late_retraction", f"{what} was changed after a payout", index)


def begins_play(event: Event) -> bool:
    return type(event) is Outcome or (type(event) is Card and event.to != "burn")


def _retractions(events: list[Event]) -> Iterator[tuple[int, Retract]]:
    return ((index, event) for index, event in enumerate(events) if type(event) is Retract)
