"""One pass over a round's events, sorting them into wagers, hands and money moved."""

from collections import Counter

from games.blackjack.game import Rules
from games.blackjack.hands import BankHand, Hand, bank_must_hit
from games.blackjack.poker import FLOP_CARDS
from games.blackjack.turns import Turns
from games.blackjack.wagers import Layout
from games.cards import total, total_text
from games.errors import Refusal
from games.events import Bank, Card, Decision, Event, Fee, Meter, Offer, Payout, Void, Wager
from games.findings import Finding, spot_name
from games.seating import CLOCKWISE, left_of


class Play:
    """What happened in a round, up to its last event. Indexes point into `events`."""

    def __init__(self, events: list[Event], rules: Rules) -> None:
        self.rules = rules
        self.findings: list[Finding] = []
        self.bank: Bank | None = None
        self.offers: list[tuple[int, Offer]] = []
        self.fees: list[tuple[int, Fee]] = []
        self.payouts: list[tuple[int, Payout]] = []
        self.meter: tuple[int, Meter] | None = None
        self.void: Void | None = None
        self.cards: list[str] = []
        """Every card out of the shoe, burned ones too."""
        self.flop: list[str] = []
        self.bank_cards: list[str] = []
        self.bank_is_owed_a_card = False
        self._events = events
        self._bank_card_events: list[int] = []
        self._bank_decisions: dict[int, tuple[int, str]] = {}
        """By the number of cards that the bank held when it decided. Its first word stands."""
        self._misdealt = self._misflopped = False

        opening, action = self._sort(events)
        self.layout = Layout(rules, self.bank, self.findings)
        self.layout.place_opening(opening)
        first = left_of(self.bank.seat) if self.bank else 1
        live = self.layout.live
        self.seats = [seat for seat in CLOCKWISE[first] if (seat, 0, "base") in live]
        """The seats in play, in the order of the deal."""
        self.turns = Turns(rules, self.layout, self.seats)
        deal: list[int | str] = [*self.seats, "bank", *self.seats]
        if rules.peek != "no_hole_card":
            deal.append("bank")
        dealt = self._take_orderly_deal(deal, action)
        self._to_deal = deal[dealt:][::-1]
        for index, event in action[dealt:]:
            if type(event) is Card:
                self._card(index, event)
            elif type(event) is Decision:
                self._decision(index, event)
            elif type(event) is Wager:
                self.layout.place(index, event, self._untimely(event))

    def _sort(self, events: list[Event]) -> tuple[list[tuple[int, Wager]], list[tuple[int, Event]]]:
        """Set the money events aside; return the opening wagers and the action that follows."""
        opening: list[tuple[int, Wager]] = []
        action: list[tuple[int, Event]] = []
        dealing = False
        for index, event in enumerate(events):
            if type(event) is Card:
                self.cards.append(event.card)
                if event.to != "burn":
                    dealing = True
                    action.append((index, event))
            elif type(event) is Wager:
                if dealing:
                    action.append((index, event))
                else:
                    opening.append((index, event))
            elif type(event) is Payout:
                self.payouts.append((index, event))
            elif type(event) is Decision:
                action.append((index, event))
            elif type(event) is Fee:
                self.fees.append((index, event))
            elif type(event) is Bank:
                self._take_bank(index, event)
            elif type(event) is Offer:
                self.offers.append((index, event))
            elif type(event) is Meter:
                self.meter = self.meter or (index, event)
            elif type(event) is Void:
                self.void = event
        return opening, action

    def _take_orderly_deal(self, deal: list[int | str], action: list[tuple[int, Event]]) -> int:
        """Lay down the cards that need no judging, which is most of a round, and count them."""
        hands, dealt = self.turns.by_spot, 0
        for due, (index, event) in zip(deal, action, strict=False):
            if type(event) is not Card or event.to != due or event.hand != 1:
                break
            if isinstance(due, int):
                hand = hands[due, 1]
                hand.cards.append(event.card)
                hand.last_event = index
            else:
                self.bank_cards.append(event.card)
                self._bank_card_events.append(index)
            dealt += 1
        return dealt

    def _take_bank(self, index: int, bank: Bank) -> None:
        if self.rules.game.house_banked:
            message = f"the house banks {self.rules.game.title}; leave the bank event out"
            raise Refusal("bad_round", message, field=f"events[{index}]")
        if self.bank is not None:
            message = "a round has one bank event; write the player-dealer's whole wager in it"
            raise Refusal("bad_round", message, field=f"events[{index}]")
        self.bank = bank

    def _untimely(self, wager: Wager) -> str:
        if wager.wager != "insurance":
            return "it came after the deal had begun"
        if not self.bank_cards or self.bank_cards[0][0] != "A":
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
        elif hand := self._hand(index, int(to), event.hand, event.card):
            if len(hand.cards) < 2 and not hand.split:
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
            for event in self._events[index:]
        )

    def _decision(self, index: int, event: Decision) -> None:
        if event.seat == "bank":
            self._bank_decisions.setdefault(len(self.bank_cards), (index, event.action))
        elif hand := self._hand(index, event.seat, event.hand, ""):
            self.turns.decide(index, hand, event, self.bank_cards[0] if self.bank_cards else "")

    def _hand(self, index: int, seat: int, number: int, card: str) -> Hand | None:
        """The hand that a card or a decision is for; a finding if there is none."""
        hand = self.turns.by_spot.get((seat, number))
        if hand is not None:
            return hand
        what = f"was dealt {card}" if card else "made a decision"
        if seat in self.seats:
            message = f"{spot_name(seat, 0, number)} {what}, but no split had made that hand"
            self.findings.append(Finding("illegal_decision", message, index, seat))
        elif not any(w.seat == seat and w.wager == "base" for w in self.layout.returned):
            code = "deal_order" if card else "illegal_decision"
            self.findings.append(Finding(code, f"Seat {seat} {what} with no wager", index, seat))
        return None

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
        wagers = [*self.layout.live.values(), *self.layout.returned]
        if not self.flop and not any(w.wager in {"texas21", "progressive"} for w in wagers):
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

    def finish_bank(self) -> BankHand:
        """Follow the bank's cards for as long as it was allowed to draw."""
        cards = self.bank_cards
        if len(cards) < 2:
            return BankHand.of(cards, finished=False)
        hits_soft_17 = self.rules.soft_17 == "hit"
        held = 2
        while True:
            points, soft = total(cards[:held])
            index, choice = self._bank_decisions.get(held, (None, ""))
            draws = bank_must_hit(points, soft, hits_soft_17=hits_soft_17)
            if points == 21 and self.rules.game.bank_may_hit_21:
                draws = choice == "hit" or (not choice and held < len(cards))
            if not draws or held == len(cards):
                break
            held += 1
        if held < len(cards):
            message = (
                f"The bank drew {' '.join(cards[held:])} on {total_text(cards[:held])}; "
                "it had to stand, so the round is settled without the extra draw"
            )
            self.findings.append(Finding("bank_draw", message, self._bank_card_events[held]))
        elif choice == "hit" and not draws:
            message = f"The bank called for a card on {total_text(cards)}; it had to stand"
            self.findings.append(Finding("illegal_decision", message, index))
        # At the peek, a hit only says that play goes on; the card is due if a wager needs it.
        plays_on = held == 2 and points == 21 and self.rules.peek == "yes"
        self.bank_is_owed_a_card = draws and choice == "hit" and not plays_on
        return BankHand.of(cards[:held], finished=not draws)

    def check_copies(self, *, skip_event: int | None = None) -> None:
        """Find cards that appear more often than the decks hold them."""
        decks = self.rules.decks
        if len(self.cards) - len(set(self.cards)) < decks:
            return
        seen: Counter[str] = Counter()
        for index, event in enumerate(self._events):
            if type(event) is Card and index != skip_event:
                seen[event.card] += 1
                if seen[event.card] == decks + 1:
                    message = (
                        f"{event.card} appeared {decks + 1} times in one round; "
                        f"the shoe holds {decks}"
                    )
                    self.findings.append(Finding("impossible_card", message, index))
