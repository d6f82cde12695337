"""Follows a blackjack round's cards and plays, and judges the deal and the bank's draws."""

from games.blackjack.by_hand import as_dealt
from games.blackjack.game import POKER_WAGERS, BlackjackRules
from games.blackjack.hands import BankHand, bank_must_hit, total, total_text
from games.blackjack.poker import FLOP_CARDS
from games.blackjack.turns import Turns
from games.blackjack.wagers import BlackjackLayout
from games.cards import ranks_unseen
from games.events import Card, Decision, Event, Wager
from games.findings import Finding, spot_name
from games.result import RoundResult
from games.seating import CLOCKWISE, left_of


class Play(RoundResult):
    rules: BlackjackRules
    layout_class = BlackjackLayout
    turns_class = Turns

    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        rules = self.rules
        self.flop: list[str] = []
        self.bank_cards: list[str] = []
        self._bank_card_events: list[int] = []
        self._bank_decisions: dict[int, tuple[int, str]] = {}
        """Keyed by how many cards the bank held. Only its first decision on each counts."""
        self._misdealt = self._misflopped = False
        self.layout = self.layout_class(self)
        self.layout.place_opening(opening)
        first = left_of(self.bank.seat) if self.bank else 1
        seated = [seat for seat, line, kind in self.wagers if kind == "base" and not line]
        self.seats = sorted(seated, key=CLOCKWISE[first].index)
        self.turns = self.turns_class(rules, self.layout, self.seats)
        deal: list[int | str] = [*self.seats, "bank", *self.seats]
        if rules.peek != "no_hole_card":
            deal.append("bank")
        if self.by_hand:
            action, self._misdealt = as_dealt(action, deal, rules), True
        dealt = self._take_orderly_deal(deal, action)
        self._to_deal = deal[dealt:][::-1]
        for index, event in action[dealt:]:
            if type(event) is Card:
                self._card(index, event)
            elif type(event) is Decision:
                self._decision(index, event)
            elif type(event) is Wager:
                self.layout.place(index, event, self._untimely(event))
            else:
                raise self.foreign(index, f"{event.__struct_config__.tag} event")
        self.bank_hand = self.count_bank(self.bank_cards)

    def _take_orderly_deal(self, deal: list[int | str], action: list[tuple[int, Event]]) -> int:
        """Deal cards for as long as they come in the right order, and return how many did."""
        hands, dealt = self.turns.by_spot, 0
        for due, (index, event) in zip(deal, action, strict=False):
            if type(event) is not Card or event.to != due or event.hand != 1:
                break
            if type(due) is int:
                hand = hands[due, 1]
                hand.cards.append(event.card)
                hand.last_event = index
            else:
                self.bank_cards.append(event.card)
                self._bank_card_events.append(index)
            dealt += 1
        return dealt

    def _untimely(self, wager: Wager) -> str:
        if wager.wager != "insurance":
            return "it came after the deal had begun"
        if not self.bank_cards or self.bank_cards[0][0] not in "A?":
            return "no ace was showing"
        return "it came after play had begun" if self.turns.turn >= 0 else ""

    def _card(self, index: int, event: Card) -> None:
        to = event.to
        if to == "flop":
            self._flop_card(index, event)
        elif to == "bank":
            held = len(self.bank_cards)
            if held == 0 or (held == 1 and self.rules.peek != "no_hole_card"):
                self._check_deal(index, event)
            else:
                if held == 1 and (self._to_deal or self._play_begins_after(index)):
                    self._misdeal(index, "The hole card came in the deal, not after the players")
                self.turns.close()
            self.bank_cards.append(event.card)
            self._bank_card_events.append(index)
        elif isinstance(to, str):
            raise self.foreign(index, f"{to} hand; write a seat, bank, flop or burn", "to")
        elif (hand := self.turns.by_spot.get((to, event.hand))) is None:
            self._no_hand(index, to, event.hand, event.card)
        elif len(hand.cards) < 2 and not hand.split:
            self._check_deal(index, event)
            hand.cards.append(event.card)
            hand.last_event = index
        else:
            if self._to_deal:
                self._check_deal(index, event)
            self.turns.draw(index, hand, event)

    def _play_begins_after(self, index: int) -> bool:
        return self.turns.turn < 0 and any(
            (type(event) is Card and event.to in self.seats)
            or (type(event) is Decision and event.seat != "bank")
            for event in self.events[index:]
        )

    def _decision(self, index: int, event: Decision) -> None:
        if event.seat == "bank":
            self._bank_decisions.setdefault(len(self.bank_cards), (index, event.action))
        elif hand := self.turns.by_spot.get((event.seat, event.hand)):
            self.turns.decide(index, hand, event, self.bank_cards[0] if self.bank_cards else "")
        else:
            self._no_hand(index, event.seat, event.hand, "")

    def _no_hand(self, index: int, seat: int, number: int, card: str) -> None:
        """A card or a decision was for a hand that is not there."""
        if seat > self.rules.seats:
            raise self.no_such_seat(index, "to" if card else "seat")
        what = f"was dealt {card}" if card else "made a decision"
        if seat in self.seats:
            message = f"{spot_name(seat, 0, number)} {what}, but no split had made that hand"
            self.findings.append(Finding("illegal_decision", message, index, seat))
        elif not any(w.seat == seat and w.wager == "base" for w in self.returned):
            code = "deal_order" if card else "illegal_decision"
            self.findings.append(Finding(code, f"Seat {seat} {what} with no wager", index, seat))

    def _check_deal(self, index: int, event: Card) -> None:
        expected = self._to_deal.pop() if self._to_deal else None
        if event.to != expected:
            went, due = (
                "the bank" if to == "bank" else f"seat {to}" for to in (event.to, expected)
            )
            right = f"it should have gone to {due}" if expected else "the deal was over"
            self._misdeal(index, f"A card went to {went}; {right}")

    def _misdeal(self, index: int, message: str) -> None:
        # One slip shifts every later card, so only the first is reported.
        if not self._misdealt:
            self._misdealt = True
            self.findings.append(Finding("deal_order", message, index))

    def _flop_card(self, index: int, event: Card) -> None:
        if not self.flop and not any(
            wager.wager in POKER_WAGERS for wager in (*self.wagers.values(), *self.returned)
        ):
            fault = "A flop was dealt, but no Texas 21 or progressive wager called for one"
        elif self._to_deal or self.turns.turn >= 0:
            fault = "The flop should have come straight after the deal, before any play"
        elif len(self.flop) >= FLOP_CARDS:
            fault = "The flop had more than four cards; only the first four count"
        else:
            fault = ""
        if fault and not self._misflopped:
            self._misflopped = True
            self.findings.append(Finding("deal_order", fault, index))
        self.flop.append(event.card)

    @property
    def hole_event(self) -> int | None:
        """Index of the event that dealt the bank's second card."""
        return self._bank_card_events[1] if len(self._bank_card_events) > 1 else None

    def count_bank(self, cards: list[str]) -> BankHand:
        """Follow the bank's cards for as long as it was allowed to draw."""
        if len(cards) < 2:
            return BankHand.of(cards, finished=False)
        hits_soft_17 = self.rules.soft_17 == "hit"
        held = 2
        while True:
            if self.has_unseen and ranks_unseen(cards[:held]):
                return BankHand.of(cards, finished=False)
            points, soft = total(cards[:held])
            choice = self._bank_decisions.get(held, (None, ""))[1]
            draws = bank_must_hit(points, soft, hits_soft_17=hits_soft_17)
            if points == 21 and self.rules.game.bank_may_hit_21:
                draws = choice == "hit" or (not choice and held < len(cards))
            if not draws or held == len(cards):
                return BankHand.of(cards[:held], finished=not draws)
            held += 1

    def check_bank(self) -> None:
        cards, held = self.bank_cards, len(self.bank_hand.cards)
        index, choice = self._bank_decisions.get(held, (None, ""))
        if held < len(cards):
            message = (
                f"The bank drew {' '.join(cards[held:])} on {total_text(cards[:held])}; "
                "it had to stand, so the round is settled without the extra draw"
            )
            self.findings.append(Finding("bank_draw", message, self._bank_card_events[held]))
        elif choice == "hit" and self.bank_hand.finished:
            message = f"The bank called for a card on {total_text(cards)}; it had to stand"
            self.findings.append(Finding("illegal_decision", message, index))

    @property
    def bank_stood(self) -> int | None:
        """Index of the bank's decision to stand on the cards that it holds."""
        index, choice = self._bank_decisions.get(len(self.bank_hand.cards), (None, ""))
        return index if choice == "stand" else None

    @property
    def bank_has_played(self) -> bool:
        dealt = 1 if self.rules.peek == "no_hole_card" else 2
        return len(self.bank_cards) > dealt or self.bank_stood is not None

    @property
    def bank_is_owed_a_card(self) -> bool:
        bank, held = self.bank_hand, len(self.bank_hand.cards)
        if bank.finished or held < 2 or self._bank_decisions.get(held, (0, ""))[1] != "hit":
            return False
        # At the peek, a hit only says that play goes on; the card is due if a wager needs it.
        return not (held == 2 and bank.total == 21 and self.rules.peek == "yes")
