"""A simulated baccarat table, and the errors that its dealer can make with the cards."""

from games.baccarat.drawing import banker_draws, player_draws, points
from games.baccarat.result import BaccaratResult
from games.events import Button, Card, Event, Wager
from games.simulator.shoe import Shoe
from games.simulator.table import Table


def _draw_against_the_rules(lawful: BaccaratResult, shoe: Shoe) -> bool:
    lawful.events.append(Card(to="banker", card=shoe.draw()))
    return True


def _deal_banker_first(lawful: BaccaratResult, _shoe: Shoe) -> bool:
    events = lawful.events
    at = next(at for at, event in enumerate(events) if type(event) is Card and event.to != "burn")
    events[at], events[at + 1] = events[at + 1], events[at]
    return True


class BaccaratTable(Table):
    mistakes = {"wrong_draw": _draw_against_the_rules, "deal_order": _deal_banker_first}

    def deal(self, wagers: list[Wager], first_seat: int) -> list[Event]:
        cards = [self.shoe.draw() for _ in range(4)]
        events: list[Event] = [Button(self.rng.randint(1, self.rules.seats))]
        for turn in (0, 2):
            events += [Card(to="player", card=cards[turn]), Card(to="banker", card=cards[turn + 1])]
        player, banker, third = points(cards[::2]), points(cards[1::2]), None
        if player_draws(player, banker):
            events.append(Card(to="player", card=(card := self.shoe.draw())))
            third = points([card])
        if banker_draws(player, banker, third):
            events.append(Card(to="banker", card=self.shoe.draw()))
        return events
