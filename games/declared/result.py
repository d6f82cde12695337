"""Takes each wager's result from the round's `outcome` events."""

from collections.abc import Iterator

from games import values
from games.button_round import ButtonRound
from games.errors import Refusal
from games.events import Card, Event, Outcome, Wager
from games.findings import Finding, spot_name
from games.result import UNDECIDED, HandShown, Spot, WagerResult
from games.rules import LOSE, PUSH, Odds


class DeclaredResult(ButtonRound):
    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        self._outcomes: dict[Spot, tuple[int, Odds]] = {}
        self._held: dict[tuple[int | str, int], list[str]] = {}
        super().follow(opening, action)

    def take(self, index: int, event: Event) -> None:
        """Cards are shown but not judged."""
        if type(event) is Card:
            self._held.setdefault((event.to, event.hand), []).append(event.card)
        elif type(event) is Outcome:
            odds = {"win": values.odds(event.odds or 1), "lose": LOSE, "push": PUSH}[event.result]
            spot = event.seat, event.line, event.wager
            if self._outcomes.setdefault(spot, (index, odds))[1] != odds:
                message = "this wager already has another outcome; retract that one first"
                raise Refusal("bad_round", message, field=f"events[{index}]")

    def decide(self) -> tuple[list[WagerResult], list[str]]:
        placed = {(w.seat, w.line, w.wager) for w in self.returned} | self.wagers.keys()
        for (seat, line, kind), (index, _) in self._outcomes.items():
            if (seat, line, kind) not in placed:
                message = f"{self._named((seat, line, kind))} has an outcome, but was never placed"
                self.findings.append(Finding("wager_not_allowed", message, index, seat))
        lines, lacking = [], []
        for spot, wager in self.wagers.items():
            if spot in self._outcomes:
                lines.append(WagerResult.at_odds(wager, self._outcomes[spot][1], self.rules.chip))
            else:
                lines.append(WagerResult.unpaid(wager, UNDECIDED))
                lacking.append(self._named(spot))
        more = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
        return lines, [f"the outcome of {lacking[0]}{more}"] if lacking else []

    def hands(self) -> Iterator[HandShown]:
        return (HandShown(place, number, cards) for (place, number), cards in self._held.items())

    def _named(self, spot: Spot) -> str:
        return f"{spot_name(*spot[:2])}'s {self.rules.game.wager_name(spot[2])} wager"
