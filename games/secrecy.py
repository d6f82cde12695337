"""Which of a round's events may be seen while it is in play. Each family says what is secret."""

from collections import Counter
from collections.abc import Callable
from typing import Literal

from msgspec.structs import replace

from games.cards import UNKNOWN
from games.events import Card, Event, Retract

Visibility = Literal["shown", "face_down", "left_out"]
"""An event is left out if it would give a secret away just by being there."""


def visibilities(events: list[Event], rule: Callable[[Event, int], Visibility]) -> list[Visibility]:
    """`rule` is given each event and, for a card, how many can be seen at its place already.

    A card that was once secret stays so, even if a retraction makes it the first of its hand.
    """
    found: list[Visibility] = []
    lying: Counter[int | str] = Counter()
    gone: set[int] = set()
    for event in events:
        if type(event) is Retract:
            seen, named = found[event.event], events[event.event]
            was_there, is_there = event.event not in gone, event.card is not None
            gone = gone - {event.event} if is_there else gone | {event.event}
            if type(named) is Card and seen != "left_out":
                lying[named.to] += is_there - was_there
        elif type(event) is Card:
            seen = rule(event, lying[event.to])
            lying[event.to] += seen != "left_out"
        else:
            seen = rule(event, 0)
        found.append(seen)
    for index, event in enumerate(events):
        # A card that is backed up is dealt again, perhaps as the hole card.
        named_at = event.event if type(event) is Retract else index
        if named_at in gone and type(events[named_at]) is Card and found[index] == "shown":
            found[index] = "face_down"
    return found


def face_down(event: Event) -> Event:
    if isinstance(event, Card | Retract) and event.card is not None:
        return replace(event, card=UNKNOWN)
    return event
