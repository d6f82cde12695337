"""One table's day of play, round by round, without the money that the dealer moves."""

from contextlib import suppress
from datetime import date
from random import Random

from games.blackjack.game import BlackjackRules
from games.blackjack.result import BlackjackResult
from games.blackjack.simulator.button import Button
from games.blackjack.simulator.dealing import Deal
from games.blackjack.simulator.mistakes import MISTAKES
from games.blackjack.simulator.patrons import Patrons
from games.blackjack.simulator.shoe import Shoe, ShoeEmptyError
from games.events import Card, Event
from games.seating import left_of


class Table:
    def __init__(
        self, name: str, day: date, rules: BlackjackRules, rng: Random, *, tens_missing: int = 0
    ) -> None:
        self.rules = rules
        self.shoe = Shoe(rules.decks, rng, tens_missing=tens_missing)
        self._rng = rng
        self._patrons = Patrons(name, day, rules, rng)
        self._button = None if rules.game.house_banked else Button(self._patrons, rules, rng)

    @property
    def bank_must_move(self) -> bool:
        return self._button is not None and self._button.turn_is_over

    def make_mistake(self, code: str, events: list[Event]) -> bool:
        """Change a lawful round so that it raises this finding. False if it cannot."""
        lawful = BlackjackResult(events, self.rules)
        lawful.finish()
        with suppress(ShoeEmptyError):
            return MISTAKES[code](lawful, self.shoe)
        return False

    def next_round(self, *, forget_to_offer: bool = False) -> list[Event]:
        """The offers, bank, wagers, cards and decisions of the next round."""
        button, patrons = self._button, self._patrons
        events: list[Event] = []
        if button is None:
            patrons.come_and_go(None)
        elif button.turn_is_over and not forget_to_offer:
            # People move only now, so that everyone who stays for the turn has had the offer.
            patrons.come_and_go(button.seat)
            events += button.offer_on()
        wagers = patrons.wagers(button.seat if button else None)
        if button:
            events.append(button.put_up(wagers))
        events += wagers
        first_seat = left_of(button.seat) if button else 1
        fresh = self.shoe.is_cut(len(patrons.seated) + 1)
        while True:
            burned: list[Event] = []
            if fresh:
                self.shoe.shuffle()
                burned.append(Card(to="burn", card=self.shoe.draw()))
            try:
                deal = Deal(self.rules, self.shoe, self._rng, wagers, first_seat)
            except ShoeEmptyError:
                fresh = True
            else:
                return events + burned + deal.events
