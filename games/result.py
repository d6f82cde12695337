"""A replayed round as the books see it, whatever its game.

Each family of games has a subclass of `RoundResult` that follows its cards and judges its play.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from msgspec import Struct

from games.errors import Refusal
from games.events import Bank, Card, Event, Fee, Meter, Offer, Payout, Void, Wager
from games.findings import Finding
from games.money import odds_text, short_dollars
from games.rules import Odds, Rules

Spot = tuple[int, int, str]
"""Seat, line and kind of wager."""

Visibility = Literal["shown", "face_down", "left_out"]


class WagerResult(Struct, gc=False):
    """One wager on one hand. Amounts are cents, positive to the player."""

    seat: int
    line: int
    wager: str
    hand: int
    player: str | None
    stake: int
    due: int
    result: str
    """win, lose, push, jackpot, returned, or a word of the game's own."""
    odds: Odds = 0
    detail: str = ""
    settled: int = 0
    paid: int = 0
    """What really moved: the recorded payout or, with none in the round, `settled`."""

    @property
    def may_be_paid_early(self) -> bool:
        return False

    @property
    def limit_group(self) -> str:
        """Winners in one group share the table's aggregate limit. Blank if it does not apply."""
        return ""

    @property
    def basis(self) -> str:
        """Why `due` is what it is: `6:5 on $50`."""
        reason = self.reasons(short_dollars(self.stake))[self.result]
        return f"{reason}, {self.detail}" if self.detail else reason

    def reasons(self, stake: str) -> dict[str, str]:
        return {
            "win": f"{odds_text(self.odds)} on {stake}",
            "lose": f"{stake} lost",
            "push": f"a push on {stake}",
            "jackpot": "a share of the jackpot",
            "returned": f"{stake} returned",
        }


class HandShown(NamedTuple):
    """Cards that lie together, as a page or a printout shows them."""

    place: int | str
    """A seat, or the `to` of cards in the middle of the table."""
    number: int
    cards: Sequence[str]
    caption: str = ""
    """A few words to go under the cards."""
    summary: str = ""
    """The same for a printout, which has room for more."""
    ignored: int = 0
    """How many of the last cards were drawn wrongly."""


class RoundResult(ABC):
    """What happened in a round, up to its last event. Indexes point into `events`."""

    def __init__(self, events: list[Event], rules: Rules) -> None:
        self.events, self.rules = events, rules
        self.findings: list[Finding] = []
        self.banks: list[Bank] = []
        self.wagers: dict[Spot, Wager] = {}
        """Those that stand."""
        self.returned: list[Wager] = []
        self.seats: list[int] = []
        """Those with a seated player's wager, in the order of the deal."""
        self.offers: list[tuple[int, Offer]] = []
        self.fees: list[tuple[int, Fee]] = []
        self.payouts: list[tuple[int, Payout]] = []
        self.meter: tuple[int, Meter] | None = None
        self.void: Void | None = None
        self.cards: list[str] = []
        """Every card out of the shoe, burned ones too."""
        self.status = "settled"
        """settled, void or incomplete. This and the rest are filled in by `finish`."""
        self.lines: list[WagerResult] = []
        """In settlement order."""
        self.action_seat: int | None = None
        self.button_event: int | None = None
        """The event that chose the action seat, if any did."""
        opening, action = self._sort()
        self.bank = self.banks[0] if self.banks else None
        """The player-dealer's; None if the house banks."""
        self.follow(opening, action)

    @abstractmethod
    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        """Place the wagers made before the deal, then follow the cards and plays."""

    @abstractmethod
    def work_out(self) -> None:
        """Fill in `lines` and `action_seat` for a round that is over."""

    @abstractmethod
    def hands(self) -> Iterator[HandShown]:
        """The cards on the table."""

    @abstractmethod
    def ends_play(self, payout: Payout) -> bool:
        """Whether a dealer makes this payout only when every hand has been played."""

    @property
    @abstractmethod
    def deal_has_begun(self) -> bool: ...

    @abstractmethod
    def check_so_far(self) -> None:
        """Judge a round that is still in play, without looking at any secret card."""

    def lines_so_far(self) -> list[WagerResult]:
        """The wagers that are paid while the round is still in play."""
        return []

    def added_stakes(self) -> dict[str, int]:
        """Cents wagered since the deal, by kind."""
        added: Counter[str] = Counter()
        for wager in self.wagers.values():
            if not self.rules.offered[wager.wager].before_deal:
                added[wager.wager] += wager.amount
        return added

    @staticmethod
    def visibility(events: list[Event]) -> Iterator[Visibility]:
        """For each event, how much of it a person may see while the round is in play."""
        return ("shown" for _ in events)

    def finish(self) -> None:
        """The round is over: work out what each wager is due."""
        if self.void:
            self.status, self.findings = "void", []
            return
        if self.bank is None and not self.rules.game.house_banked:
            message = f"{self.rules.game.title} needs a bank event with the player-dealer's wager"
            raise Refusal("bad_round", message, field="events")
        self.work_out()

    def set_aside(self, why: str) -> None:
        """Settle no wager, and raise a finding that says why."""
        self.status, self.lines, self.action_seat = "incomplete", [], None
        self.findings.append(Finding("incomplete", why, len(self.events) - 1))

    @property
    def opening_wagers(self) -> list[Wager]:
        """Those that stand and were placed before the deal."""
        offered = self.rules.offered
        return [wager for wager in self.wagers.values() if offered[wager.wager].before_deal]

    def player_at(self, seat: int, line: int) -> str | None:
        for kind in self.rules.offered:
            if wager := self.wagers.get((seat, line, kind)):
                return wager.player
        return None

    def check_copies(self, *, skip_event: int | None = None) -> None:
        """Find cards that appear more often than the decks hold them."""
        decks = self.rules.decks
        if len(self.cards) - len(set(self.cards)) < decks:
            return
        seen: Counter[str] = Counter()
        for index, event in enumerate(self.events):
            if type(event) is Card and index != skip_event:
                seen[event.card] += 1
                if seen[event.card] == decks + 1:
                    message = (
                        f"{event.card} appeared {decks + 1} times in one round; "
                        f"the shoe holds {decks}"
                    )
                    self.findings.append(Finding("impossible_card", message, index))

    def _sort(self) -> tuple[list[tuple[int, Wager]], list[tuple[int, Event]]]:
        """Set the money events aside; return the opening wagers and the action that follows."""
        opening: list[tuple[int, Wager]] = []
        action: list[tuple[int, Event]] = []
        dealing = False
        for index, event in enumerate(self.events):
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
            else:
                action.append((index, event))
        return opening, action

    def _take_bank(self, index: int, bank: Bank) -> None:
        if self.rules.game.house_banked:
            message = f"the house banks {self.rules.game.title}; leave the bank event out"
            raise Refusal("bad_round", message, field=f"events[{index}]")
        if self.banks:
            message = "a round has one bank event; write the player-dealer's whole wager in it"
            raise Refusal("bad_round", message, field=f"events[{index}]")
        self.banks.append(bank)
