"""What baccarat and declared games share.

Any line may wager by itself, and settlement starts at the seat that a `button` event names.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping

from games.events import Button, Card, Event, Outcome, Payout, Wager
from games.family import Verdict
from games.layout import Layout
from games.result import RoundResult, WagerResult
from games.rules import PLAYER_DEALER_OPTIONS, Rules
from games.rules_check import check_bank, check_fees, explain_bank, explain_fees, explain_limits
from games.seating import CLOCKWISE, left_of
from games.secrecy import Visibility

OPTIONS: Mapping[str, object] = {"chip": "0.01", "limits": {}, "fees": {}, **PLAYER_DEALER_OPTIONS}


class ButtonRound(RoundResult):
    layout_class = Layout

    @abstractmethod
    def take(self, index: int, event: Event) -> None:
        """Follow a card, a decision or an outcome."""

    @abstractmethod
    def decide(self) -> tuple[list[WagerResult], list[str]]:
        """A line for each wager that stands, and what the record lacks."""

    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        self._first_seat = left_of(self.bank.seat) if self.bank else 1
        self._has_begun = False
        layout = self.layout_class(self)
        layout.place_opening(opening)
        for index, event in action:
            place = getattr(event, "to", getattr(event, "seat", 0))
            if isinstance(place, int) and place > self.rules.seats:
                raise self.no_such_seat(index, "to" if type(event) is Card else "seat")
            if type(event) is Wager:
                in_time = self.comes_after_deal(event)
                layout.place(index, event, "" if in_time else "it came after play had begun")
            elif type(event) is Button:
                self._first_seat, self.button_event = event.seat, index
            else:
                self._has_begun = True
                self.take(index, event)
        seated = {seat for seat, line, _ in self.wagers if not line}
        self.seats = [seat for seat in CLOCKWISE[self._first_seat] if seat in seated]

    def work_out(self) -> None:
        lines, lacking = self.decide()
        lines += [WagerResult.unpaid(w, "returned", "not allowed") for w in self.returned]
        kinds = {kind: place for place, kind in enumerate(self.rules.offered)}
        self.list_wagers(self.clockwise(lines, self._first_seat, kinds), lacking)
        wagering = {seat for seat, _, _ in self.wagers}
        self.action_seat = next((s for s in CLOCKWISE[self._first_seat] if s in wagering), None)

    @property
    def deal_has_begun(self) -> bool:
        return self._has_begun

    def ends_play(self, payout: Payout) -> bool:
        return True

    def check_so_far(self) -> None:
        """Every card is secret, so only the wagers are judged, as they are placed."""

    @staticmethod
    def visibility(event: Event, cards_before: int) -> Visibility:
        """A third card tells of the first two, and an outcome or a payout of them all."""
        if isinstance(event, Card):
            return "face_down" if cards_before < 2 else "left_out"
        return "left_out" if isinstance(event, Outcome | Payout) else "shown"


def explain_table(rules: Rules) -> Iterator[str]:
    yield from explain_bank(rules, "at the button, or else at the player-dealer's left")
    yield f"The table has {rules.seats} seats, and the backline may place any wager."
    yield from explain_limits(rules)
    yield from explain_fees(rules)


def check(rules: Rules) -> list[Verdict]:
    return [*check_fees(rules), *check_bank(rules)]
