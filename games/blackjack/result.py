"""A blackjack round's result: what is due, in which order, and what is secret until the end."""

from collections.abc import Iterator, Sequence

from games.blackjack.deciding import Deciding
from games.blackjack.dues import BlackjackWager
from games.blackjack.game import POKER_WAGERS, WAGER_NAMES
from games.blackjack.hands import Hand, total, total_text
from games.blackjack.play import Play
from games.blackjack.poker import FLOP_CARDS
from games.cards import NUMBER
from games.events import Card, Decision, Event, Payout
from games.findings import Finding
from games.result import UNDECIDED, HandShown, WagerResult
from games.seating import left_of
from games.secrecy import Visibility

_KIND_ORDER = {kind: place for place, kind in enumerate(WAGER_NAMES)}


class BlackjackResult(Play):
    def work_out(self) -> None:
        bank, deciding = self.bank_hand, self._decide()
        unfinished: list[Hand] = []
        if deciding.lacking:
            unfinished = self.unfinished_hands(bank_is_needed=bool(deciding.need_the_bank))
            deciding = self._decide(unfinished)
        self.check_bank()
        if bank.natural and self.rules.peek == "yes":
            self.turns.check_none_played()
        else:
            # A record that stops before the bank plays does not show where later hands stopped.
            all_played = (bank.finished or len(bank.cards) > 2) and not unfinished
            self.turns.check_stops(all_played=all_played)
        self.check_copies()
        if deciding.need_the_bank:
            self.check_bank_drew(deciding.need_the_bank)
        self.list_wagers(self._sorted(deciding.lines), deciding.lacking)
        for line in self.in_order:
            if line.wager == "base" and line.result != "returned":
                self.action_seat = line.seat
                break

    def _decide(self, unfinished: Sequence[Hand] = ()) -> Deciding:
        deciding = Deciding(self)
        if self.seats and self.bank_is_owed_a_card:
            deciding.lacking.append("the card that the bank called for")
        for hand in self.turns.hands:
            if unfinished and hand in unfinished:
                deciding.add_unfinished_hand(hand)
            else:
                deciding.add_hand(hand)
        for wager in self.wagers.values():
            if wager.wager != "base":
                deciding.add_side_bet(wager)
        for wager in self.returned:
            deciding.lines.append(BlackjackWager.unpaid(wager, "returned", "not allowed"))
        needed = self.cards_the_bank_needs(wager_waits=bool(deciding.lacking))
        if self.seats and len(self.bank_cards) < needed:
            deciding.lacking.insert(0, f"the bank's {'hole' if self.bank_cards else 'up'} card")
        return deciding

    def cards_the_bank_needs(self, *, wager_waits: bool) -> int:
        """The hole card may be left out if it places no button and every wager is decided."""
        is_dealt_first = self.rules.peek != "no_hole_card"
        return 2 if self.rules.action_button != "none" or (wager_waits and is_dealt_first) else 1

    def unfinished_hands(self, *, bank_is_needed: bool) -> list[Hand]:
        """If the record breaks off during play, the hands that might have gone on.

        Stands need not be recorded, so a record that lacks no card is taken to be whole.
        """
        turns = self.turns
        if self.bank_has_played or any(self.ends_play(payout) for _, payout in self.payouts):
            return []
        if turns.turn >= 0:
            breaks_off = any(
                hand.cards_owed or (hand.split and len(hand.cards) < 2)
                for hand in turns.hands[turns.turn :]
            )
            return _holding_cards(turns.may_still_act()) if breaks_off else []
        awaits_flop = len(self.flop) < FLOP_CARDS and any(
            kind in POKER_WAGERS for _, _, kind in self.wagers
        )
        if not (awaits_flop or len(self.bank_cards) < 2 or bank_is_needed):
            return []
        hands = turns.may_still_act() if awaits_flop else []
        if self.rules.even_money and self.bank_cards and self.bank_cards[0][0] == "A":
            hands += [hand for hand in turns.hands if hand.natural and not hand.even_money]
        return _holding_cards(hands)

    def check_bank_drew(self, waiting: list[WagerResult]) -> None:
        """The bank had to draw for these wagers. Raise a finding if it plainly chose not to."""
        if len(self.bank_cards) < 2 or self.bank_hand.total == 21:
            return
        spots = {(x.seat, x.line, x.wager, x.hand) for x in waiting}
        paid = [i for i, p in self.payouts if (p.seat, p.line, p.wager, p.hand) in spots]
        if self.bank_stood is None and not paid:
            return
        what = "stood" if self.bank_stood is not None else "went on to the payouts"
        message = f"The bank {what} on {total_text(self.bank_cards)}; it had to draw"
        self.findings.append(Finding("bank_draw", message, self.bank_stood or paid[0]))

    def _sorted(self, lines: list[WagerResult]) -> list[WagerResult]:
        if self.bank:
            return self.clockwise(lines, self._first_seat(self.bank.seat), _KIND_ORDER)
        rank = _KIND_ORDER.get
        return sorted(
            lines, key=lambda x: (x.wager not in POKER_WAGERS, -x.seat, rank(x.wager, 99), x.line)
        )

    def _first_seat(self, bank_seat: int) -> int:
        """Where settlement starts. The seat may be empty; action then moves on clockwise."""
        if self.rules.action_button == "none" or not self.seats:
            return left_of(bank_seat)
        if len(self.bank_cards) < 2 or not (number := NUMBER[self.bank_cards[1]]):
            self.order_is_known = False
            return left_of(bank_seat)
        if self.rules.action_button == "wagering_seats":
            counted = sorted(self.seats)
        else:
            counted = [seat for seat in range(1, self.rules.seats + 1) if seat != bank_seat]
        self.button_event = self.hole_event
        return counted[(number - 1) % len(counted)]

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
        if not self.flop or any(len(self.turns.first_cards(seat)) < 2 for seat in self.seats):
            return []
        deciding = Deciding(self)
        for wager in self.wagers.values():
            if wager.wager in POKER_WAGERS:
                deciding.add_side_bet(wager)
        return self._sorted([line for line in deciding.lines if line.result != UNDECIDED])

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
    def visibility(event: Event, cards_before: int) -> Visibility:
        """Some events would give the hole card away just by being there.

        The bank has a choice only on 21, draws only below 17, and pays first the seat that the
        hole card picks.
        """
        if isinstance(event, Card) and event.to == "bank" and cards_before:
            return "face_down" if cards_before == 1 else "left_out"
        if isinstance(event, Decision) and event.seat == "bank":
            return "left_out"
        if isinstance(event, Payout) and event.wager not in POKER_WAGERS:
            return "left_out"
        return "shown"


def _holding_cards(hands: list[Hand]) -> list[Hand]:
    """A hand that lacks a card is undecided already, and must go on to say which card."""
    return [hand for hand in hands if len(hand.cards) >= 2 and not hand.cards_owed]
