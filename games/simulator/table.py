"""One table's day of play, round by round, without the money that the dealer moves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from random import Random
from typing import Any, ClassVar

from games.events import Card, Event, Wager
from games.result import RoundResult
from games.rules import Rules
from games.seating import left_of
from games.simulator.button import Button
from games.simulator.patrons import Patrons
from games.simulator.shoe import Shoe, ShoeEmptyError


class Table(ABC):
    patrons_class = Patrons
    mistakes: ClassVar[Mapping[str, Callable[[Any, Shoe], bool]]] = {}
    """By the finding that each raises. Each changes a lawful round, or returns False."""

    def __init__(
        self, name: str, day: date, rules: Rules, rng: Random, *, tens_missing: int = 0
    ) -> None:
        self.rules, self.rng = rules, rng
        self.shoe = Shoe(rules.decks, rng, tens_missing=tens_missing)
        self._patrons = self.patrons_class(name, day, rules, rng)
        self._button = None if rules.game.house_banked else Button(self._patrons, rules, rng)

    @abstractmethod
    def deal(self, wagers: list[Wager], first_seat: int) -> list[Event]:
        """The round's events from its first card to its last."""

    @property
    def bank_must_move(self) -> bool:
        return self._button is not None and self._button.turn_is_over

    def make_mistake(self, code: str, lawful: RoundResult) -> bool:
        """Change a lawful round's events so that it raises this finding. False if it cannot."""
        with suppress(ShoeEmptyError):
            return self.mistakes[code](lawful, self.shoe)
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
            events += button.put_up(wagers)
        events += wagers
        first_seat = left_of(button.seat) if button else 1
        fresh = self.rules.decks and self.shoe.is_cut(len(patrons.seated) + 1)
        while True:
            burned: list[Event] = []
            if fresh:
                self.shoe.shuffle()
                burned.append(Card(to="burn", card=self.shoe.draw()))
            try:
                dealt = self.deal(wagers, first_seat)
            except ShoeEmptyError:
                fresh = True
            else:
                return events + burned + dealt
