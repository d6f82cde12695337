"""The player-dealer's button on its way round the table."""

from random import Random

from games.events import Bank, Offer, Wager
from games.money import MAX_CENTS, Cents
from games.rules import Rules
from games.seating import CLOCKWISE, left_of
from games.simulator.patrons import Patrons

_TURN_ROUNDS = 2
_JOINED = 0.4
_ACCEPTS = 0.55
_SHORT_BANK = 0.15
"""How often a player-dealer puts up less than is wagered against the bank."""


class Button:
    def __init__(self, patrons: Patrons, rules: Rules, rng: Random) -> None:
        self.seat = patrons.opening_seat
        self.rounds_held = 0
        self._patrons, self._rules, self._rng = patrons, rules, rng

    @property
    def turn_is_over(self) -> bool:
        return self.rounds_held >= _TURN_ROUNDS

    def offer_on(self) -> list[Offer]:
        """Offer the bank clockwise until someone takes it; the holder is asked last."""
        seated, rules = self._patrons.seated, self._rules
        seats = [seat for seat in CLOCKWISE[left_of(self.seat)] if seat in seated]
        taker = seats[-2] if rules.must_pass_bank else seats[-1]
        offers = []
        for seat in seats:
            patron = seated[seat]
            keen = patron.third_party or rules.rotation_minutes or self._rng.random() < _ACCEPTS
            accepted = bool(keen) or seat == taker
            offers.append(Offer(seat, patron.name, accepted))
            if accepted:
                self.seat, self.rounds_held = seat, 0
                break
        return offers

    def put_up(self, wagers: list[Wager]) -> list[Bank]:
        """The player-dealer's bank, then any partner's and any behind."""
        self.rounds_held += 1
        patron, rng = self._patrons.seated[self.seat], self._rng
        action = sum([wager.amount for wager in wagers])
        if patron.third_party:
            cents = 20 * action
        elif rng.random() < _SHORT_BANK:
            cents = action * rng.randint(30, 90) // 100
        else:
            cents = action * rng.randint(2, 6)
        banks = [Bank(self.seat, patron.name, _in_fives(cents), patron.third_party)]
        if self._rules.pooled_banks and rng.random() < _JOINED:
            cents = action * rng.randint(10, 150) // 100
            banks.append(Bank(self.seat, self._patrons.onlooker("partner"), _in_fives(cents)))
        if self._rules.bank_behind and rng.random() < _JOINED:
            provider = self._rules.bank_behind == "anyone"
            name = self._patrons.onlooker("provider" if provider else "behind")
            banks.append(Bank(self.seat, name, _in_fives(action * rng.randint(1, 9)), provider, 1))
        return banks


def _in_fives(cents: int) -> Cents:
    return Cents(min(max(cents // 5_00, 1) * 5_00, MAX_CENTS))
