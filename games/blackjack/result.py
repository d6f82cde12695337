"""A blackjack round's result: what is due, in which order, and what is secret until the end."""

from collections.abc import Iterator

from games.blackjack.dues import MissingCardError, lines_due, poker_lines
from games.blackjack.game import POKER_WAGERS, WAGER_NAMES
from games.blackjack.hands import total
from games.blackjack.play import Play
from games.cards import NUMBER
from games.events import SEATS, Card, Decision, Event, Payout
from games.result import HandShown, Visibility, WagerResult
from games.seating import left_of

_KIND_ORDER = {kind: place for place, kind in enumerate(WAGER_NAMES)}


class BlackjackResult(Play):
    def work_out(self) -> None:
        bank = self.bank_hand
        self.check_bank()
        if bank.natural and self.rules.peek == "yes":
            self.turns.check_none_played()
        else:
            # A record that stops before the bank plays does not show where later hands stopped.
            self.turns.check_stops(all_played=bank.finished or len(bank.cards) > 2)
        self.check_copies()
        try:
            self.lines = self._in_order(lines_due(self, bank))
        except MissingCardError as missing:
            self.set_aside(f"The record lacks {missing}, so the round cannot be settled")
        for line in self.lines:
            if line.wager == "base" and line.result != "returned":
                self.action_seat = line.seat
                break

    def _in_order(self, lines: list[WagerResult]) -> list[WagerResult]:
        """The sort is stable, so a line's hands stay in the order in which they were played."""
        kinds = _KIND_ORDER
        if self.bank is None:
            return sorted(
                lines, key=lambda x: (x.wager not in POKER_WAGERS, -x.seat, kinds[x.wager], x.line)
            )
        first = self._first_seat(self.bank.seat)
        if self.rules.order == "by_seat":
            return sorted(lines, key=lambda x: ((x.seat - first) % SEATS, kinds[x.wager], x.line))
        return sorted(lines, key=lambda x: (kinds[x.wager], (x.seat - first) % SEATS, x.line))

    def _first_seat(self, bank_seat: int) -> int:
        """Where settlement starts. The seat may be empty; action then moves on clockwise."""
        if self.rules.action_button == "none" or not self.seats:
            return left_of(bank_seat)
        if self.rules.action_button == "wagering_seats":
            counted = sorted(self.seats)
        else:
            counted = [seat for seat in range(1, SEATS + 1) if seat != bank_seat]
        self.button_event = self.hole_event
        return counted[(NUMBER[self.bank_cards[1]] - 1) % len(counted)]

    def hands(self) -> Iterator[HandShown]:
        yield from (hand.shown() for hand in self.turns.hands)
        yield HandShown("flop", 1, self.flop)
        yield self.bank_hand.shown(self.bank_cards)

    @property
    def deal_has_begun(self) -> bool:
        return bool(self.bank_cards)

    def check_so_far(self) -> None:
        self.turns.check_stops(all_played=False)
        self.check_copies(skip_event=self.hole_event)

    def lines_so_far(self) -> list[WagerResult]:
        if not (self.flop and self.bank_cards) or any(
            len(self.turns.first_cards(seat)) < 2 for seat in self.seats
        ):
            return []
        try:
            return self._in_order(poker_lines(self))
        except MissingCardError:
            return []

    def added_stakes(self) -> dict[str, int]:
        on_hands = sum(sum(h.wagers.values()) + sum(h.doubles.values()) for h in self.turns.hands)
        at_first = sum(wager.amount for wager in self.wagers.values() if wager.wager == "base")
        return {**super().added_stakes(), "base": on_hands - at_first}

    def ends_play(self, payout: Payout) -> bool:
        if payout.wager != "base":
            return payout.wager == "buster"
        hand = self.turns.by_spot.get((payout.seat, payout.hand))
        if hand is None or hand.surrendered or hand.even_money:
            return False
        # The house takes a hand that is over, and may pay a natural, before the next seat acts.
        return not (self.rules.game.house_banked and (hand.natural or total(hand.cards)[0] > 21))

    @staticmethod
    def visibility(events: list[Event]) -> Iterator[Visibility]:
        """Some events would give the hole card away just by being there.

        The bank has a choice only on 21, draws only below 17, and pays first the seat that the
        hole card picks.
        """
        bank_cards: Iterator[Visibility] = iter(("shown", "face_down"))
        for event in events:
            if isinstance(event, Card) and event.to == "bank":
                yield next(bank_cards, "left_out")
            elif isinstance(event, Decision):
                yield "left_out" if event.seat == "bank" else "shown"
            elif isinstance(event, Payout):
                yield "shown" if event.wager in POKER_WAGERS else "left_out"
            else:
                yield "shown"
