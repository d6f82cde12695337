"""The cards and decisions of one round, dealt by the rules."""

from random import Random

from games.blackjack.game import BlackjackRules
from games.blackjack.hands import BankHand, Hand, bank_must_hit, is_ace_and_ten, total
from games.blackjack.poker import FLOP_CARDS
from games.blackjack.simulator.strategy import next_action, wants_surrender
from games.blackjack.wagers import allowed_range
from games.cards import POINTS
from games.events import Action, Card, Decision, Event, Follower, Wager
from games.money import Cents
from games.seating import CLOCKWISE
from games.simulator.shoe import Shoe

_GESTURES_SEEN = 0.7
"""The share of rounds whose hits and stands are recorded."""


class Deal:
    """Making one plays the round; `events` then runs from the first card to the last."""

    def __init__(
        self, rules: BlackjackRules, shoe: Shoe, rng: Random, wagers: list[Wager], first_seat: int
    ) -> None:
        self.events: list[Event] = []
        self._rules, self._shoe, self._rng = rules, shoe, rng
        self._gestures = rng.random() < _GESTURES_SEEN
        self._bases = [wager for wager in wagers if wager.wager == "base"]
        self._kinds = {wager.wager for wager in wagers}
        self._bank: list[str] = []
        stakes: dict[int, dict[int, int]] = {}
        for wager in self._bases:
            stakes.setdefault(wager.seat, {})[wager.line] = wager.amount
        self._hands = [
            Hand(seat, 1, stakes[seat]) for seat in CLOCKWISE[first_seat] if seat in stakes
        ]

        self._first_cards()
        self._before_the_peek()
        peeked = rules.peek == "yes" and is_ace_and_ten(self._bank)
        if peeked and not self._bank_hits_21():
            return
        # Splits add to the list while it is walked.
        for position, hand in enumerate(self._hands):
            self._play(position, hand)
        if rules.peek == "no_hole_card":
            self._to_bank()
        if peeked:
            self._to_bank()
        self._play_bank()

    def _first_cards(self) -> None:
        for hole in (False, True):
            for hand in self._hands:
                self._to_hand(hand)
            if not (hole and self._rules.peek == "no_hole_card"):
                self._to_bank()
        if "texas21" in self._kinds or "progressive" in self._kinds:
            self.events += [Card(to="flop", card=self._shoe.draw()) for _ in range(FLOP_CARDS)]

    def _before_the_peek(self) -> None:
        rules, rng, up = self._rules, self._rng, POINTS[self._bank[0]]
        if up not in {1, 10}:
            return
        for hand in self._hands:
            if up == 1 and rules.even_money and hand.natural and rng.random() < 0.5:
                hand.even_money = True
                self._say(hand, "even_money")
            elif rules.surrender == "early" and wants_surrender(hand, up, rng):
                hand.surrendered = True
                self._say(hand, "surrender")
            elif up == 1 and rules.insurance:
                self._offer_insurance(hand.seat)

    def _offer_insurance(self, seat: int) -> None:
        for base in self._bases:
            if base.seat == seat and self._rng.random() < 0.3:
                least, most = allowed_range(self._rules, "insurance", base.amount)
                if most and least <= most:
                    self.events.append(
                        Wager(
                            seat=seat,
                            line=base.line,
                            player=base.player,
                            wager="insurance",
                            amount=Cents(most),
                        )
                    )

    def _play(self, position: int, hand: Hand) -> None:
        up = POINTS[self._bank[0]]
        while True:
            held = 1
            if hand.split:
                held = sum(other.seat == hand.seat for other in self._hands)
                if len(hand.cards) == 1:
                    self._to_hand(hand)
            action = next_action(hand, up, held, self._rules, self._rng)
            if action is None:
                return
            if action == "split":
                self._split(position, hand, held + 1)
            elif action == "double":
                hand.doubles = self._add_wagers(hand, action)
                self._to_hand(hand)
            else:
                hand.surrendered = action == "surrender"
                if self._gestures or hand.surrendered:
                    self._say(hand, action)
                if action != "hit":
                    return
                self._to_hand(hand)

    def _split(self, position: int, hand: Hand, number: int) -> None:
        new = Hand(hand.seat, number, self._add_wagers(hand, "split"), [hand.cards.pop()])
        for half in (hand, new):
            half.split, half.split_aces = True, half.cards[0][0] == "A"
        self._hands.insert(position + 1, new)

    def _add_wagers(self, hand: Hand, action: Action) -> dict[int, int]:
        """Record a double or a split, which some of the backline join."""
        rng = self._rng
        added = {line: c for line, c in hand.wagers.items() if not line or rng.random() < 0.7}
        if action == "double" and rng.random() < 0.1:
            added[0] = added[0] // 200 * 100 or added[0]
        followers = [Follower(line, Cents(cents)) for line, cents in added.items() if line]
        self.events.append(
            Decision(
                seat=hand.seat,
                hand=hand.number,
                action=action,
                amount=Cents(added[0]),
                followers=followers,
            )
        )
        return added

    def _play_bank(self) -> None:
        if len(self._bank) == 2 and not self._bank_matters():
            return
        hits_soft_17 = self._rules.soft_17 == "hit"
        while True:
            points, soft = total(self._bank)
            must_hit = bank_must_hit(points, soft, hits_soft_17=hits_soft_17)
            if not (must_hit or (points == 21 and self._bank_hits_21())):
                return
            self._to_bank()

    def _bank_matters(self) -> bool:
        if "red_flex" in self._kinds or "buster" in self._kinds:
            return True
        rules, so_far = self._rules, BankHand.of(self._bank, finished=False)
        return any(
            rules.game.compare(hand, total(hand.cards)[0], so_far, rules) is None
            for hand in self._hands
            if not (hand.surrendered or hand.even_money)
        )

    def _bank_hits_21(self) -> bool:
        if not self._rules.game.bank_may_hit_21:
            return False
        hits = self._rng.random() < 0.15
        if self._gestures:
            self.events.append(Decision(seat="bank", action="hit" if hits else "stand"))
        return hits

    def _say(self, hand: Hand, action: Action) -> None:
        self.events.append(Decision(seat=hand.seat, hand=hand.number, action=action))

    def _to_hand(self, hand: Hand) -> None:
        card = self._shoe.draw()
        hand.cards.append(card)
        self.events.append(Card(to=hand.seat, hand=hand.number, card=card))

    def _to_bank(self) -> None:
        card = self._shoe.draw()
        self._bank.append(card)
        self.events.append(Card(to="bank", card=card))
