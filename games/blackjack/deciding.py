"""Which wagers a record decides: those due the same amount however it might be completed."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product

from msgspec.structs import replace

from games.blackjack import dues, poker
from games.blackjack.dues import BlackjackWager, MissingCardError
from games.blackjack.game import POKER_WAGERS
from games.blackjack.hands import BankHand, Hand, total
from games.blackjack.play import Play
from games.cards import RANKS, possibilities, ranks_unseen
from games.events import Wager
from games.result import UNDECIDED, WagerResult

MAX_UNSEEN_RANKS = 2
"""In one hand. With more, there are too many ways to try, and nearly nothing is ever decided."""

UNSEEN = "the rank or suit of a card"


class Deciding:
    """Adding wagers fills in `lines`, and `lacking` with what kept any from being decided."""

    def __init__(self, play: Play) -> None:
        self.lines: list[WagerResult] = []
        self.lacking: list[str] = []
        self.need_the_bank: list[WagerResult] = []
        """The undecided wagers that a further card for the bank might have decided."""
        self._play = play
        self._poker_hands: dict[int, list[str]] = {}

    def add_hand(self, hand: Hand) -> None:
        play = self._play
        try:
            if play.has_unseen:
                ways = product(_hands(hand), self._banks)
                self.lines += _agreed(dues.hand_lines(play, *way) for way in ways)
            else:
                self.lines += dues.hand_lines(play, hand, play.bank_hand)
        except MissingCardError as missing:
            self._leave(self._undecided(hand), str(missing))

    def add_unfinished_hand(self, hand: Hand) -> None:
        self.lines += self._undecided(hand)

    def add_side_bet(self, wager: Wager) -> None:
        play = self._play
        try:
            if wager.wager in POKER_WAGERS:
                best, *others = self._best_hands(wager.seat)
                lines = [dues.poker_line(play, wager, best)]
                if others:
                    lines = _agreed([dues.poker_line(play, wager, h)] for h in (best, *others))
                self.lines += lines
            elif play.has_unseen:
                self.lines += _agreed([dues.bank_hand_line(play, wager, b)] for b in self._banks)
            else:
                self.lines.append(dues.bank_hand_line(play, wager, play.bank_hand))
        except MissingCardError as missing:
            self._leave([BlackjackWager.unpaid(wager, UNDECIDED)], str(missing))

    def _leave(self, lines: list[BlackjackWager], missing: str) -> None:
        self.lines += lines
        if missing == dues.REST_OF_THE_BANK and ranks_unseen(self._play.bank_hand.cards):
            missing = UNSEEN
        self.lacking.append(missing)
        if missing == dues.REST_OF_THE_BANK:
            self.need_the_bank += lines

    def _undecided(self, hand: Hand) -> list[BlackjackWager]:
        lines = []
        for line, cents in hand.wagers.items():
            placed = BlackjackWager.unpaid(self._play.wagers[hand.seat, line, "base"], UNDECIDED)
            stake = cents + hand.doubles.get(line, 0)
            lines.append(replace(placed, hand=hand.number, stake=stake))
        return lines

    @cached_property
    def _banks(self) -> list[BankHand]:
        cards = self._play.bank_hand.cards
        # Leaving the last cards off only widens what the hand might have been.
        while ranks_unseen(cards) > MAX_UNSEEN_RANKS:
            cards = cards[:-1]
        return [self._play.count_bank(filled) for filled in possibilities(cards)]

    def _best_hands(self, seat: int) -> list[str]:
        if seat not in self._poker_hands:
            cards = dues.poker_cards(self._play, seat)
            if not self._play.has_unseen:
                self._poker_hands[seat] = [poker.best_hand(cards)]
            elif ranks_unseen(cards) > MAX_UNSEEN_RANKS:
                raise MissingCardError(UNSEEN)
            else:
                hands = set(map(poker.best_hand, possibilities(cards, RANKS)))
                self._poker_hands[seat] = sorted(hands)
        return self._poker_hands[seat]


def _hands(hand: Hand) -> Iterable[Hand]:
    """One hand for each total that this one may have. A player's suits never matter."""
    unseen = ranks_unseen(hand.cards)
    if not unseen:
        return [hand]
    if unseen > MAX_UNSEEN_RANKS or (hand.surrendered and len(hand.cards) > 2):
        raise MissingCardError(UNSEEN)
    filled = {total(cards): cards for cards in possibilities(hand.cards)}
    return [replace(hand, cards=cards) for cards in filled.values()]


def _agreed(ways: Iterator[list[BlackjackWager]]) -> list[BlackjackWager]:
    first = next(ways)
    for other in ways:
        if [(x.due, x.result) for x in other] != [(x.due, x.result) for x in first]:
            raise MissingCardError(UNSEEN)
        for line, twin in zip(first, other, strict=True):
            line.detail = line.detail if line.detail == twin.detail else ""
    return first
