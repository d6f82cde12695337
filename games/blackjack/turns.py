"""The players' turns: each card and decision is applied as it fell, and judged."""

from games.blackjack.game import BlackjackRules
from games.blackjack.hands import Hand, total, total_text
from games.cards import POINTS, ranks_unseen
from games.events import Card, Decision
from games.findings import Finding, spot_name
from games.layout import Layout
from games.money import dollars

MAX_HANDS = 4
_BANKS_TURN = 10_000


class Turns:
    """Nothing here looks at the hole card, so its findings are safe to show during play."""

    __slots__ = ("by_spot", "findings", "first_play", "hands", "layout", "rules", "turn")

    def __init__(self, rules: BlackjackRules, layout: Layout, seats: list[int]) -> None:
        self.rules = rules
        self.layout = layout
        self.findings = layout.findings
        self.hands = [Hand(seat, 1, {}) for seat in seats]
        """In the order of play."""
        self.by_spot = {(hand.seat, 1): hand for hand in self.hands}
        for (seat, line, kind), wager in layout.live.items():
            if kind == "base":
                self.by_spot[seat, 1].wagers[line] = wager.amount
        self.turn = -1
        """Index of the hand that acted last; past the end once the bank has played."""
        self.first_play: tuple[int, Hand] | None = None
        """The first play that should not have happened if the peek found a natural."""

    def close(self) -> None:
        self.turn = _BANKS_TURN

    def first_cards(self, seat: int) -> list[str]:
        """The two cards dealt to a seat, wherever splits have moved them."""
        first, second = self.by_spot[seat, 1], self.by_spot.get((seat, 2))
        return [first.cards[0], second.cards[0]] if second else first.cards[:2]

    def draw(self, index: int, hand: Hand, card: Card) -> None:
        """A card after the deal."""
        in_turn = (hand.split and self.is_dealt_at_once(hand)) or self._take_turn(index, hand)
        if hand.cards_owed:
            hand.cards_owed -= 1
        elif len(hand.cards) >= 2:
            self.first_play = self.first_play or (index, hand)
            if in_turn and (reason := self._against_hit(hand)):
                self._illegal(index, hand, f"took {card.card} {reason}")
        hand.cards.append(card.card)
        hand.last_event = index

    def decide(self, index: int, hand: Hand, decision: Decision, up_card: str) -> None:
        action = decision.action
        hand.last_event = index
        if action == "even_money":
            self._even_money(index, hand, up_card)
            return
        if action == "stand":
            # A natural has no choice to make, so the dealer may pass it at any time.
            if not (self.rules.game.natural_is_final and hand.natural):
                self._take_turn(index, hand)
            hand.stood = True
            return
        if not (action == "surrender" and self.rules.surrender == "early" and self.turn < 0):
            self._take_turn(index, hand)
            self.first_play = self.first_play or (index, hand)
        if action == "hit":
            if reason := self._against_hit(hand):
                self._illegal(index, hand, f"hit {reason}")
            hand.cards_owed += 1
        elif action == "double":
            self._double(index, hand, decision)
        elif action == "split":
            self._split(index, hand, decision)
        else:
            if reason := self._against_surrender(hand):
                self._illegal(index, hand, f"surrendered {reason}")
            hand.surrendered = hand.surrendered or self.surrender_stands(hand)

    def is_dealt_at_once(self, hand: Hand) -> bool:
        """Whether this split hand is getting its second card straight after the split."""
        if not (len(hand.cards) == 1 and 0 <= self.turn < len(self.hands)):
            return False
        now = self.hands[self.turn]
        has_played = now.stood or now.doubles or now.surrendered or now.cards_owed
        return now.seat == hand.seat and len(now.cards) <= 2 and not has_played

    def surrender_stands(self, hand: Hand) -> bool:
        return total(hand.cards)[0] <= 21

    def may_still_act(self) -> list[Hand]:
        """The hands that would have a choice left if the record broke off here."""
        return [hand for hand in self.hands[max(self.turn, 0) :] if self._has_choice(hand)]

    def _has_choice(self, hand: Hand) -> bool:
        if self._finished(hand) or (hand.split_aces and not self.rules.resplit_aces):
            return False
        points, soft = total(hand.cards)
        return points < 21 or (points == 21 and self.rules.game.may_hit(points, soft))

    def check_stops(self, *, all_played: bool) -> None:
        """Find the hands that stopped on a total that must be hit."""
        through = self.rules.game.must_hit_through
        if not through:
            return
        for position, hand in enumerate(self.hands):
            if (
                len(hand.cards) >= 2
                and total(hand.cards)[0] <= through
                and (all_played or hand.stood or position < self.turn)
                and not (hand.surrendered or hand.doubles or hand.split_aces or hand.cards_owed)
                and not ranks_unseen(hand.cards)
            ):
                stop = f"stopped on {total_text(hand.cards)}; {through} or less must be hit"
                self._illegal(hand.last_event, hand, stop)

    def check_none_played(self) -> None:
        if self.first_play:
            index, hand = self.first_play
            self._illegal(index, hand, "played on; the bank's natural should have ended the round")

    def _take_turn(self, index: int, hand: Hand) -> bool:
        hands, position = self.hands, 0
        while hands[position] is not hand:
            position += 1
        if position >= self.turn:
            self.turn = position
            return True
        if hand.out_of_turn:
            return False
        hand.out_of_turn = True
        if self.turn < len(hands):
            later = hands[self.turn]
            after = spot_name(later.seat, 0, later.number)
        else:
            after = "the bank"
        self._illegal(index, hand, f"acted out of turn; it should have acted before {after}")
        return False

    def _finished(self, hand: Hand) -> str:
        """Why the hand can do nothing more, if that is so."""
        if hand.surrendered:
            return "after surrendering"
        if hand.doubles:
            return "after doubling; a double gets one card"
        if hand.stood:
            return "after standing"
        if len(hand.cards) < 2:
            return "before it had two cards"
        if hand.even_money or (self.rules.game.natural_is_final and hand.natural):
            return "on a natural, which must stand"
        return ""

    def _against_hit(self, hand: Hand) -> str:
        if reason := self._finished(hand):
            return reason
        if hand.split_aces:
            return "on split aces, which get one card each"
        if not (self.rules.game.may_hit(*total(hand.cards)) or ranks_unseen(hand.cards)):
            return f"on {total_text(hand.cards)}, which must stand"
        return ""

    def _against_surrender(self, hand: Hand) -> str:
        allowed = self.rules.surrender
        if allowed == "none":
            return "at a table that does not offer surrender"
        if reason := self._finished(hand):
            return reason
        if hand.split_aces:
            return "split aces, which must stand"
        if allowed == "any_time":
            return "a hand that was over 21" if total(hand.cards)[0] > 21 else ""
        if len(hand.cards) > 2:
            return "after taking a card; only the first two cards may be surrendered"
        if allowed == "late" and hand.split:
            return "a split hand; only an unsplit hand may be surrendered"
        return ""

    def _even_money(self, index: int, hand: Hand, up_card: str) -> None:
        if not self.rules.even_money:
            reason = "at a table that does not offer it"
        elif (
            not (hand.natural or (len(hand.cards) == 2 and ranks_unseen(hand.cards)))
            or hand.surrendered
        ):
            reason = "without a natural"
        elif not up_card.startswith(("A", "?")):
            reason = "with no ace showing"
        elif self.turn >= 0:
            reason = "after play had begun"
        else:
            hand.even_money = True
            return
        self._illegal(index, hand, f"took even money {reason}; the hand is settled without it")

    def _double(self, index: int, hand: Hand, decision: Decision) -> None:
        reason = self._finished(hand)
        if not reason and hand.split_aces:
            reason = "split aces, which get one card each"
        if not reason and (len(hand.cards) > 2 or total(hand.cards)[0] >= 21):
            reason = f"on {' '.join(hand.cards)}; only two cards under 21 may be doubled"
        if reason:
            self._illegal(index, hand, f"doubled {reason}")
        for line, cents in self._extra_wagers(index, hand, decision).items():
            hand.doubles[line] = hand.doubles.get(line, 0) + cents
        hand.cards_owed += 1

    def _split(self, index: int, hand: Hand, decision: Decision) -> None:
        cards = hand.cards
        held = sum(other.seat == hand.seat for other in self.hands)
        reason = self._finished(hand)
        values = {POINTS[card] for card in cards if card[0] != "?"}
        if not reason and (len(cards) > 2 or len(values) > 1):
            reason = f"{' '.join(cards)}; only two cards of equal value may be split"
        if not reason and held >= MAX_HANDS:
            reason = f"into {held + 1} hands; {MAX_HANDS} is the most"
        if not reason and hand.split_aces and not self.rules.resplit_aces:
            reason = "aces again; this table splits them once"
        if reason:
            self._illegal(index, hand, f"split {reason}")
        if len(cards) < 2:
            return
        wagers = self._extra_wagers(index, hand, decision)
        new = Hand(hand.seat, held + 1, wagers, [cards.pop(1)], last_event=index)
        for half in (hand, new):
            half.split, half.split_aces = True, half.cards[0][0] == "A"
            half.stood = half.even_money = False
        position = next(at for at, other in enumerate(self.hands) if other is hand)
        self.hands.insert(position + 1, new)
        self.by_spot[new.seat, new.number] = new
        if self.turn > position:
            self.turn += 1

    def _extra_wagers(self, index: int, hand: Hand, decision: Decision) -> dict[int, int]:
        """What each line adds to a double or a split."""
        offered = {0: decision.amount} | {f.line: f.amount for f in decision.followers}
        added = {}
        for line, amount in offered.items():
            wager = hand.wagers.get(line)
            if wager is None:
                verdict = f"joined a {decision.action} with no wager on that hand; it is returned"
                self._find("wager_not_allowed", index, hand, line, verdict)
                continue
            added[line] = cents = wager if amount is None else amount
            if decision.action == "split" and cents != wager:
                verdict = f"split for {dollars(cents)}; it should have been {dollars(wager)}"
                self._find("wager_limit", index, hand, line, verdict)
            elif cents > wager:
                verdict = f"doubled for {dollars(cents)}; {dollars(wager)} was the most"
                self._find("wager_limit", index, hand, line, verdict)
        return added

    def _illegal(self, index: int, hand: Hand, what: str) -> None:
        self._find("illegal_decision", index, hand, 0, what)

    def _find(self, code: str, index: int, hand: Hand, line: int, what: str) -> None:
        wager = self.layout.live.get((hand.seat, line, "base"))
        message = f"{spot_name(hand.seat, line, hand.number)} {what}"
        self.findings.append(
            Finding(code, message, index, hand.seat, wager.player if wager else None)
        )
