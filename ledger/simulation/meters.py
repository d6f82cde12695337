"""The jackpot meters of a simulation, kept as the books will keep them."""

from collections.abc import Mapping

from games.events import Event, Wager
from games.rules import Rules
from ledger.room.definition import Jackpot
from ledger.settlement.settle import Settlement


class Meters:
    def __init__(self, jackpots: Mapping[str, Jackpot], opening: Mapping[str, int]) -> None:
        self._jackpots = jackpots
        self.cents = {name: opening.get(name, j.opening_cents) for name, j in jackpots.items()}

    def with_wagers(self, rules: Rules, events: list[Event]) -> int | None:
        """The table's meter once this round's wagers are in; None if it has no jackpot."""
        if not rules.progressive:
            return None
        wagers = sum([type(event) is Wager and event.wager == "progressive" for event in events])
        return self.cents[rules.progressive] + wagers * self._jackpots[rules.progressive].rate_cents

    def drop(self, jackpot: Jackpot, cents: int) -> None:
        """Add what a counted table's progressive box brings to the meter."""
        self.cents[jackpot.name] += cents * jackpot.rate_cents // 100

    def advance(self, settlement: Settlement, meter_cents: int | None) -> bool:
        """Update the meter after a round, and return whether the round won the jackpot."""
        if meter_cents is None or not settlement.play.is_audited:
            return False
        name = settlement.play.rules.progressive
        won = any(line.result == "jackpot" for line in settlement.lines)
        self.cents[name] = self._jackpots[name].seed_cents if won else meter_cents
        return won
