"""A simulated table of a declared game. Its odds are invented, since the game is not known."""

from typing import Literal

from games.declared.result import DeclaredResult
from games.events import Button, Event, Outcome, Wager
from games.simulator.shoe import Shoe
from games.simulator.table import Table

_RESULTS: tuple[Literal["win", "lose", "push"], ...] = ("win", "lose", "push")
_MAIN_WEIGHTS, _SIDE_WEIGHTS, _SIDE_ODDS = (44, 46, 10), (16, 84, 0), "5:1"


def _forget_an_outcome(lawful: DeclaredResult, _shoe: Shoe) -> bool:
    if len(lawful.wagers) < 2:
        return False
    lawful.events.pop()
    return True


class DeclaredTable(Table):
    mistakes = {"incomplete": _forget_an_outcome}

    def deal(self, wagers: list[Wager], first_seat: int) -> list[Event]:
        events: list[Event] = [Button(self.rng.randint(1, self.rules.seats))]
        for wager in wagers:
            is_main = wager.wager == self.rules.game.wagers[0]
            [result] = self.rng.choices(_RESULTS, _MAIN_WEIGHTS if is_main else _SIDE_WEIGHTS)
            odds = _SIDE_ODDS if result == "win" and not is_main else None
            seat, line, kind = wager.seat, wager.line, wager.wager
            events.append(Outcome(seat=seat, line=line, wager=kind, result=result, odds=odds))
        return events
