"""The table as it is drawn. Each piece knows the moments at which it lies on the felt.

A moment is an event of the round or, after the last of those, one wager's turn against the bank.
The hands come from the engine itself, so the drawing cannot disagree with the settlement.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cardroom.site.replay.seating import plan
from cardroom.site.replay.sentences import (
    card_face,
    card_name,
    outcome_words,
    owners_by_line,
    signed,
)
from games import events
from games.cards import RED, UNKNOWN
from games.catalogue import wager_name
from games.errors import Refusal
from games.money import dollars, short_dollars
from games.result import UNDECIDED, RoundResult
from ledger.settlement.coverage import Step, put_up
from ledger.settlement.shares import Share

MAX_FOLLOWED = 250
"""Each card or play costs a replay of all before it. Past this many, the cards appear at once."""


@dataclass(slots=True)
class Piece:
    text: str
    style: str
    label: str
    first: int
    until: int | None = None
    """The moment at which it is gone; None if it stays to the end."""
    order: int = 0
    """A card's place in its hand."""


class DrawnHand(NamedTuple):
    cards: list[Piece]
    notes: list[Piece]
    name: str = ""


@dataclass(slots=True)
class Seat:
    number: int
    row: int
    column: int
    player: str = ""
    marks: list[Piece] = field(default_factory=list)
    wagers: list[Piece] = field(default_factory=list)
    hands: list[DrawnHand] = field(default_factory=list)
    results: list[Piece] = field(default_factory=list)


class Level(NamedTuple):
    """What is left of the bank, and how full its gauge is."""

    piece: Piece
    cents: int


class Gauge(NamedTuple):
    """One line of the bank, draining."""

    name: str
    put_up_cents: int
    levels: list[Level]


_Place = tuple[int | str, int]
"""A seat or a place in the middle, and the number of the hand."""


class _Seen(NamedTuple):
    """A card or a note in one place. `order` keeps two like cards of a hand apart."""

    place: _Place
    order: int
    card: str = ""
    note: str = ""


class Felt:
    def __init__(
        self,
        round_events: Sequence[events.Event],
        play: RoundResult,
        steps: Sequence[Step] = (),
        shares: Sequence[Share] = (),
        *,
        in_play: bool = False,
    ) -> None:
        """While a round is `in_play`, an unknown card lies face down."""
        self.game = play.rules.game.title
        self.void = play.void is not None
        self.plan = plan(play.rules.seats)
        self.seats = [Seat(number, *cell) for number, cell in enumerate(self.plan.cells, 1)]
        self.middle: dict[str, DrawnHand] = {}
        self.gauges: list[Gauge] = []
        self._events, self._play, self._in_play = list(round_events), play, in_play
        self._taken_back = {
            event.event: moment
            for moment, event in reversed(list(enumerate(round_events)))
            if isinstance(event, events.Retract) and event.card is None
        }
        self._counting = {h.place: len(h.cards) - h.ignored for h in play.hands() if h.ignored}
        """For a hand with cards that were drawn wrongly, how many count."""
        self._cards: defaultdict[_Place, list[Piece]] = defaultdict(list)
        self._notes: defaultdict[_Place, list[Piece]] = defaultdict(list)
        self._follow_cards()
        self._place_hands()
        self._place_money(steps)
        self._place_gauges(steps)
        self._place_results(steps, shares)

    def _follow_cards(self) -> None:
        lying: dict[_Seen, Piece] = {}
        moments = [
            moment
            for moment, event in enumerate(self._events)
            if isinstance(event, events.Card | events.Decision | events.Retract)
        ]
        play = self._play
        for moment in moments if len(moments) <= MAX_FOLLOWED else moments[-1:]:
            try:
                so_far = type(play)(self._events[: moment + 1], play.rules, by_hand=play.by_hand)
            except Refusal:
                continue  # It makes sense only once a later retraction is applied.
            seen = dict.fromkeys(self._in_sight(so_far))
            for gone in lying.keys() - seen.keys():
                lying.pop(gone).until = moment
            for thing in seen:
                if thing not in lying:
                    lying[thing] = piece = self._piece(thing, moment)
                    (self._cards if thing.card else self._notes)[thing.place].append(piece)

    def _in_sight(self, so_far: RoundResult) -> Iterator[_Seen]:
        for hand in so_far.hands():
            place, caption = (hand.place, hand.number), hand.caption
            yield from (_Seen(place, order, card) for order, card in enumerate(hand.cards))
            is_secret = self._in_play and not isinstance(hand.place, int)
            if caption and len(hand.cards) > 1 and not is_secret:
                yield _Seen(place, 0, note=caption)

    def _piece(self, thing: _Seen, moment: int) -> Piece:
        card, order = thing.card, thing.order
        if not card:
            return Piece(thing.note, "total", "", moment)
        if card == UNKNOWN and self._in_play:
            return Piece("", "card down", "face down", moment, order=order)
        style = "card unseen" if "?" in card else "card red" if card in RED else "card"
        label = card_name(card)
        if order >= self._counting.get(thing.place[0], order + 1):
            style, label = f"{style} ignored", f"{label}, drawn wrongly and ignored"
        return Piece(card_face(card), style, label, moment, order=order)

    def _place_hands(self) -> None:
        """A hand whose cards were all taken back is not among those at the end."""
        at_the_end = [(hand.place, hand.number) for hand in self._play.hands()]
        for place in dict.fromkeys([*at_the_end, *self._cards]):
            # A mended card takes the place of the one that was misread.
            cards = sorted(self._cards[place], key=lambda piece: piece.order)
            spot, number = place
            if isinstance(spot, int):
                self.seats[spot - 1].hands.append(DrawnHand(cards, self._notes[place]))
            elif cards or spot != "flop":
                name = spot.title()
                if spot == "bank":
                    name = "House's hand" if self._play.rules.game.house_banked else "Bank's hand"
                key = spot if number == 1 else f"{spot} {number}"
                self.middle[key] = DrawnHand(cards, self._notes[place], name)
        self.middle = dict(sorted(self.middle.items(), key=lambda item: item[0] == "flop"))

    def _place_money(self, steps: Sequence[Step]) -> None:
        settled_at = {
            (step.line.seat, step.line.line, step.line.wager): moment
            for moment, step in enumerate(steps, len(self._events))
        }
        for moment, event in enumerate(self._events):
            if not isinstance(event, events.Bank | events.Wager | events.Outcome):
                continue
            if event.seat > len(self.seats):
                continue  # A slip of the pen, which was taken back.
            seat, until = self.seats[event.seat - 1], self._taken_back.get(moment)
            if isinstance(event, events.Outcome):
                until = until or settled_at.get((event.seat, event.line, event.wager))
                label = self._wager_label(event.seat, event.line, event.wager)
                seat.results.append(Piece(outcome_words(event), "result", label, moment, until))
                continue
            if not event.line and not until:
                seat.player = seat.player or event.player or ""
            is_bank = isinstance(event, events.Bank)
            if is_bank and not any(mark.until is None for mark in seat.marks):
                seat.marks.append(Piece("Bank", "banker", "Player-dealer", moment, until))
            style, label, stands = self._chip(event)
            label += "" if stands or until else " not allowed"
            seat.wagers.append(Piece(short_dollars(event.amount), style, label, moment, until))

    def _chip(self, event: events.Bank | events.Wager) -> tuple[str, str, bool]:
        """Its style, its label, and whether the rules let it stand."""
        play = self._play
        if isinstance(event, events.Bank):
            stands = any((b.line, b.player) == (event.line, event.player) for b in play.banks)
            if play.banks[1:] or not stands:
                return "chip bank shared", event.player + " behind" * bool(event.line), stands
            return "chip bank", "put up", stands
        terms = play.rules.offered.get(event.wager)
        is_main = event.wager == "base" or (terms is not None and terms.fee == "player")
        style = "chip toke" if event.toke else "chip" if is_main else "chip side"
        label = _wager_label(event.wager, event.line, is_toke=event.toke)
        return style, label, play.wagers.get((event.seat, event.line, event.wager)) is event

    def _wager_label(self, seat: int, line: int, kind: str) -> str:
        wager = self._play.wagers.get((seat, line, kind))
        return _wager_label(kind, line, is_toke=wager is not None and wager.toke)

    def _place_gauges(self, steps: Sequence[Step]) -> None:
        play = self._play
        lines, owners = put_up(play), owners_by_line(play)
        for place, (number, cents) in enumerate(lines.items()):
            first = max(
                moment
                for moment, event in enumerate(play.events)
                if isinstance(event, events.Bank) and event.line == number
            )
            levels = [Level(Piece(dollars(cents), "level", "", first), cents)]
            for moment, step in enumerate(steps, len(self._events)):
                if (left := step.left[place]) != levels[-1].cents:
                    levels[-1].piece.until = moment
                    levels.append(Level(Piece(dollars(left), "level", "", moment), left))
            name = f"the bank of {owners[place]}" if len(lines) > 1 else "the bank"
            self.gauges.append(Gauge(name, cents, levels))

    def _place_results(self, steps: Sequence[Step], shares: Sequence[Share]) -> None:
        play, start = self._play, len(self._events)
        for moment, step in enumerate(steps, start):
            line = step.line
            seat = self.seats[line.seat - 1]
            label = self._wager_label(line.seat, line.line, line.wager)
            if len(seat.hands) > 1 and line.wager == "base":
                label = f"{label} hand {line.hand}"
            if line.result == UNDECIDED:
                text, style = "undecided", "open"
            elif line.settled:
                text, style = signed(line.settled), _tone(line.settled)
                label += " in part" if step.uncovered else ""
            elif step.uncovered:
                text, style = "no action", "idle"
            else:
                text, style = "push" if line.result == "push" else "returned", "idle"
            seat.results.append(Piece(text, f"result {style}", label.strip(), moment))
        for bank, net, *_ in shares if steps and len(shares) > 1 else ():
            won = Piece(signed(net), f"result {_tone(net)}", bank.player, start + len(steps) - 1)
            self.seats[bank.seat - 1].results.append(won)
        if play.action_seat and play.bank:
            is_chosen = play.button_event is not None
            first = play.button_event or (0 if is_chosen else start)
            label = "Action button" if is_chosen else "Settled first"
            self.seats[play.action_seat - 1].marks.append(Piece("Action", "button", label, first))


def _tone(cents: int) -> str:
    return "won" if cents > 0 else "lost" if cents else "idle"


def _wager_label(kind: str, line: int, *, is_toke: bool) -> str:
    whose = "for the dealer" if is_toke else f"backline {line}" if line else ""
    return f"{whose} {'' if kind == 'base' else wager_name(kind)}".strip()
