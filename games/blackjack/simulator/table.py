"""A simulated blackjack table."""

from collections.abc import Collection

from games.blackjack.game import BlackjackRules
from games.blackjack.simulator.dealing import Deal
from games.blackjack.simulator.mistakes import MISTAKES
from games.blackjack.wagers import allowed_range
from games.events import Event, Wager
from games.simulator.patrons import Patrons
from games.simulator.table import Table


class _Patrons(Patrons):
    rules: BlackjackRules

    def side_bets(self) -> list[str]:
        return [kind for kind in self.rules.game.side_bets if kind in self.rules.offered]

    def backline(self) -> Collection[str]:
        return self.rules.backline

    def allowed_range(self, kind: str, main_cents: int) -> tuple[int, int | None]:
        return allowed_range(self.rules, kind, main_cents)


class BlackjackTable(Table):
    rules: BlackjackRules
    patrons_class = _Patrons
    mistakes = MISTAKES

    def deal(self, wagers: list[Wager], first_seat: int) -> list[Event]:
        return Deal(self.rules, self.shoe, self.rng, wagers, first_seat).events
