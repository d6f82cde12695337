"""Puts a round that was written hand by hand into the order in which it would be dealt."""

from games.blackjack.game import BlackjackRules
from games.events import Card, Decision, Event

_DEAL, _FLOP, _BEFORE_THE_PEEK, _PLAY, _BANK = range(5)


def as_dealt(
    action: list[tuple[int, Event]], deal: list[int | str], rules: BlackjackRules
) -> list[tuple[int, Event]]:
    """`deal` is where each of the first cards goes. Each hand's own events keep their order."""
    waiting = dict(enumerate(deal))
    has_played: set[int] = set()

    def stage(event: Event) -> tuple[int, int]:
        if not isinstance(event, Card | Decision):
            return _BEFORE_THE_PEEK, 0
        place = event.to if isinstance(event, Card) else event.seat
        if isinstance(event, Card) and event.hand == 1 and place in waiting.values():
            turn = next(turn for turn, due in waiting.items() if due == place)
            del waiting[turn]
            return _DEAL, turn
        if isinstance(place, str):
            return _FLOP if place == "flop" else _BANK, 0
        early = ("even_money", "surrender") if rules.surrender == "early" else ("even_money",)
        if isinstance(event, Decision) and event.action in early and place not in has_played:
            return _BEFORE_THE_PEEK, 0
        has_played.add(place)
        return _PLAY, deal.index(place) if place in deal else 0

    stages = {index: stage(event) for index, event in action}
    return sorted(action, key=lambda placed: stages[placed[0]])
