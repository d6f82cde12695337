"""The model's progressive: what went on the meter, and so what each royal wins."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from tests.sequences.facts import OPENING, ROYAL


class Change(NamedTuple):
    at: datetime
    cents: int
    corrected_in: int = 0
    """The step that made it, if it is a correction. It is 0 for play, whenever that arrived."""


@dataclass
class Win:
    at: datetime
    step: int
    seed: int
    own: int = 0
    """The winning round's own contribution, which is the least that it wins."""
    is_told: bool = False
    """Its amount was told to a table or approved by a person, so it never changes."""
    stands: bool = True
    amount: int | None = None
    is_overtaken: bool = False
    """It was recorded after a later royal had won."""


class Meter:
    def __init__(self):
        self.changes = []
        self.wins = {}
        self.is_rearranged = False
        """A correction has moved a live table's royal in time, or made its round a royal."""

    def is_won_after(self, at):
        return self.is_rearranged or any(win.at > at for win in self.wins.values())

    def is_behind(self, win):
        earlier = (other for other in self.wins.values() if other.step < win.step)
        return any(self.is_rearranged or other.at > win.at for other in earlier)

    def at(self, moment):
        won = sum(w.own + w.seed - w.amount for w in self.wins.values() if w.at <= moment)
        return OPENING[ROYAL] + won + sum(c.cents for c in self.changes if c.at <= moment)

    def is_fixed(self, win):
        """Whether it was told, or one that was told may have taken its money."""
        told = (other for other in self.wins.values() if other.is_told)
        return any(other.at >= win.at or other.step > win.step for other in told)

    def share_out(self, booked):
        """Walk through the wins in the order of play. `booked` has the books' amounts by round.

        The manual gives no amount for a royal whose money a later one has taken for good, or once
        the wins are rearranged. The model takes those from the books, and checks the rest.
        """
        left, carried = self.changes, OPENING[ROYAL]
        for number, win in sorted(self.wins.items(), key=lambda one: (one[1].at, one[1].step)):
            taken = [c for c in left if c.at <= win.at and c.corrected_in <= win.step]
            left = [c for c in left if not (c.at <= win.at and c.corrected_in <= win.step)]
            carried += win.own + sum(change.cents for change in taken)
            is_new, is_fixed = win.amount is None, self.is_fixed(win)
            win.is_overtaken |= is_new and self.is_won_after(win.at)
            # A correction of either one's time can put it behind a win that was recorded first.
            win.is_overtaken |= is_fixed and self.is_behind(win)
            is_unsure = win.is_overtaken if is_fixed else self.is_rearranged
            if (is_new and is_unsure) or (self.is_rearranged and not win.is_told):
                win.amount = booked.get(number)
            elif is_new or (win.stands and not is_fixed):
                win.amount = max(win.own, carried)
            assert win.amount is not None, f"round {number} has no award"
            carried += win.seed - win.amount
