"""A replayed round as the books see it, whatever its game.

Each family of games has a subclass of `RoundResult` that follows its cards and judges its play.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Self

from msgspec import Struct

from games.banks import standing_banks
from games.cards import too_many
from games.errors import Refusal
from games.events import (
    MAX_SEATS,
    Bank,
    Card,
    Decision,
    Event,
    Fee,
    Meter,
    Offer,
    Outcome,
    Payout,
    Retract,
    Void,
    Wager,
)
from games.findings import Finding
from games.money import odds_text, short_dollars, winnings
from games.retractions import as_they_stand, has_retraction, late_retractions
from games.rules import LOSE, PUSH, Odds, Rules
from games.secrecy import Visibility

EDITION = 2
"""Raise it when a stored round would replay differently. `Family.editions` keeps the old ways."""

UNDECIDED = "undecided"

Spot = tuple[int, int, str]
"""Seat, line and kind of wager."""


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
    """win, lose, push, jackpot, returned, undecided, or a word of the game's own."""
    odds: Odds = 0
    detail: str = ""
    settled: int = 0
    paid: int = 0
    """What really moved: the recorded payout or, with none in the round, `settled`."""

    @classmethod
    def at_odds(cls, wager: Wager, odds: Odds, chip: int, detail: str = "") -> Self:
        stake, result = int(wager.amount), result_at(odds)
        due = -stake if result == "lose" else winnings(stake, odds, chip)
        seat, line, kind = wager.seat, wager.line, wager.wager
        return cls(seat, line, kind, 1, wager.player, stake, due, result, odds, detail)

    @classmethod
    def unpaid(cls, wager: Wager, result: str, detail: str = "") -> Self:
        """A wager that is returned or undecided."""
        spot = wager.seat, wager.line, wager.wager
        return cls(*spot, 1, wager.player, int(wager.amount), 0, result, 0, detail)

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
            UNDECIDED: f"{stake} undecided",
        }


def result_at(odds: Odds) -> str:
    sign = odds.numerator
    return "lose" if sign == LOSE else "push" if sign == PUSH else "win"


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

    # Python reads attributes much more slowly from an object with over thirty that has no slots.
    __slots__ = (
        *("events", "rules", "by_hand", "findings", "wagers", "returned", "opening_wagers"),
        *("seats", "offers", "fees", "payouts", "meter", "void", "cards", "has_unseen"),
        *("banks", "bank", "status", "is_audited", "in_order", "lines", "undecided"),
        *("order_is_known", "action_seat", "button_event", "retractions"),
    )

    def __init__(self, events: list[Event], rules: Rules, *, by_hand: bool = False) -> None:
        """With `by_hand`, the cards are listed hand by hand: nobody saw the order of the deal."""
        self.events, self.rules, self.by_hand = events, rules, by_hand
        self.findings: list[Finding] = []
        self.retractions = 0
        if has_retraction(events):
            self.retractions = sum(type(event) is Retract for event in events)
            self.events = as_they_stand(events)
            self.findings += late_retractions(events)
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
        self.is_audited = True
        """False if the fees and payouts are taken as recorded, with nothing to check them by."""
        self.in_order: list[WagerResult] = []
        """Every wager and hand, in settlement order. `lines` and `undecided` divide it."""
        self.lines: list[WagerResult] = []
        self.undecided: list[WagerResult] = []
        self.order_is_known = True
        self.action_seat: int | None = None
        self.button_event: int | None = None
        """The event that chose the action seat, if any did."""
        put_up, opening, action = self._sort()
        self.has_unseen = "?" in "".join(self.cards)
        self.banks = standing_banks(put_up, rules, self.findings) if put_up else []
        self.bank = self.banks[0] if self.banks else None
        """The player-dealer's; None if the house banks."""
        self.follow(opening, action)
        offered = rules.offered
        self.opening_wagers = [w for w in self.wagers.values() if offered[w.wager].before_deal]
        """Those that stand and were placed before the deal."""

    @abstractmethod
    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        """Place the wagers made before the deal, then follow the cards and plays."""

    @abstractmethod
    def work_out(self) -> None:
        """Call `list_wagers` and fill in `action_seat`, for a round that is over."""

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
    @abstractmethod
    def visibility(event: Event, cards_before: int) -> Visibility:
        """How much of an event a person may see while the round is in play."""

    def finish(self) -> None:
        """The round is over: work out what each wager is due."""
        if self.void:
            self.status, self.findings, self.is_audited = "void", [], False
            return
        if (self.bank is None or self.bank.line) and not self.rules.game.house_banked:
            message = f"{self.rules.game.title} needs a bank event with the player-dealer's wager"
            raise Refusal("bad_round", f"{message}, on line 0", field="events")
        self.work_out()

    def list_wagers(self, in_order: list[WagerResult], lacking: Sequence[str] = ()) -> None:
        """`lacking` names what is missing from the record, which makes it incomplete."""
        self.in_order = self.lines = in_order
        if not lacking:
            return
        self.lines = [line for line in in_order if line.result != UNDECIDED]
        self.undecided = [line for line in in_order if line.result == UNDECIDED]
        message = f"The record lacks {' and '.join(dict.fromkeys(lacking))}"
        if count := len(self.undecided):
            message += f", so {'one wager is' if count == 1 else f'{count} wagers are'} undecided"
        self.status = "incomplete"
        self.findings.append(Finding("incomplete", message, len(self.events) - 1))

    def set_aside(self, why: str) -> None:
        """Settle no wager, and raise a finding that says why."""
        self.status, self.is_audited, self.action_seat = "incomplete", False, None
        self.in_order, self.lines, self.undecided = [], [], []
        self.findings.append(Finding("incomplete", why, len(self.events) - 1))

    def clockwise(
        self, lines: list[WagerResult], first_seat: int, kinds: Mapping[str, int]
    ) -> list[WagerResult]:
        """Sort into settlement order. A line's hands stay in the order in which they come."""
        rank, ring = kinds.get, MAX_SEATS
        if self.rules.order == "by_seat":
            return sorted(
                lines, key=lambda x: ((x.seat - first_seat) % ring, rank(x.wager, 99), x.line)
            )
        return sorted(
            lines, key=lambda x: (rank(x.wager, 99), (x.seat - first_seat) % ring, x.line)
        )

    def foreign(self, index: int, what: str, field: str = "type") -> Refusal:
        """The refusal of an event that means nothing in this game."""
        message = f"{self.rules.game.title} has no {what}"
        return Refusal("bad_value", message, field=f"events[{index}].{field}")

    def player_at(self, seat: int, line: int) -> str | None:
        for kind in self.rules.offered:
            if wager := self.wagers.get((seat, line, kind)):
                return wager.player
        return None

    def check_copies(self, *, skip_event: int | None = None) -> None:
        """Find cards that appear more often than the decks hold them."""
        decks = self.rules.decks
        repeats = len(self.cards) - len(set(self.cards))
        if not self.has_unseen and (repeats < decks or max(Counter(self.cards).values()) <= decks):
            return
        seen: Counter[str] = Counter()
        found: set[str] = set()
        for index, event in enumerate(self.events):
            if type(event) is Card and index != skip_event:
                card = event.card
                seen[card] += 1
                if card not in found and too_many(card, seen, decks):
                    found.add(card)
                    message = (
                        f"{card} appeared {decks + 1} times in one round; the shoe holds {decks}"
                        if card[1] != "?" and seen[card] > decks
                        else f"More cards of the rank of {card} appeared than the shoe holds"
                    )
                    self.findings.append(Finding("impossible_card", message, index))

    def _sort(
        self,
    ) -> tuple[list[tuple[int, Bank]], list[tuple[int, Wager]], list[tuple[int, Event]]]:
        """Set the money events aside. Return the banks, the opening wagers and the action."""
        put_up: list[tuple[int, Bank]] = []
        opening: list[tuple[int, Wager]] = []
        action: list[tuple[int, Event]] = []
        dealing, seats = False, self.rules.seats
        for index, event in enumerate(self.events):
            if type(event) is Card:
                self.cards.append(event.card)
                if event.to != "burn":
                    dealing = True
                    action.append((index, event))
                continue
            if type(event) is Decision:
                action.append((index, event))
                continue
            if type(event) is Wager:
                is_later = self.comes_after_deal(event) if self.by_hand else dealing
                (action if is_later else opening).append((index, event))
            elif type(event) is Payout:
                self.payouts.append((index, event))
            elif type(event) is Fee:
                self.fees.append((index, event))
            elif type(event) is Bank:
                put_up.append((index, event))
            elif type(event) is Offer:
                self.offers.append((index, event))
            else:
                dealing = dealing or type(event) is Outcome
                self._sort_other(index, event, action)
                continue
            if event.seat > seats:
                raise self.no_such_seat(index)
        return put_up, opening, action

    def _sort_other(self, index: int, event: Event, action: list[tuple[int, Event]]) -> None:
        if type(event) is Meter:
            self.meter = self.meter or (index, event)
        elif type(event) is Void:
            self.void = event
        elif type(event) is not Retract:
            action.append((index, event))

    def comes_after_deal(self, wager: Wager) -> bool:
        terms = self.rules.offered.get(wager.wager)
        return terms is not None and not terms.before_deal

    def no_such_seat(self, index: int, field: str = "seat") -> Refusal:
        message = (
            f"this table has {self.rules.seats} seats; write a number from 1 to {self.rules.seats}"
        )
        return Refusal("bad_value", message, field=f"events[{index}].{field}")
