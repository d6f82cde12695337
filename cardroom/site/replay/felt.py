"""The table as it is drawn. Each piece knows the moments at which it lies on the felt.

A moment is an event of the round or, after the last of those, one wager's turn against the bank.
The hands come from the engine itself, so the drawing cannot disagree with the settlement.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cardroom.site.replay.sentences import card_face, card_name, signed
from games import events
from games.cards import RED, UNKNOWN
from games.catalogue import follow, wager_name
from games.money import dollars, short_dollars
from games.result import RoundResult
from ledger.settlement.coverage import Step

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


class DrawnHand(NamedTuple):
    cards: list[Piece]
    notes: list[Piece]


@dataclass(slots=True)
class Seat:
    number: int
    player: str = ""
    marks: list[Piece] = field(default_factory=list)
    wagers: list[Piece] = field(default_factory=list)
    hands: list[DrawnHand] = field(default_factory=list)
    results: list[Piece] = field(default_factory=list)


class Level(NamedTuple):
    """What is left of the bank, and how full its gauge is."""

    piece: Piece
    cents: int


class _Seen(NamedTuple):
    """A card or a note in one place. `order` keeps two like cards of a hand apart."""

    place: tuple[int | str, int]
    order: int
    card: str = ""
    note: str = ""


class Felt:
    def __init__(
        self,
        round_events: Sequence[events.Event],
        play: RoundResult,
        steps: Sequence[Step] = (),
        *,
        in_play: bool = False,
    ) -> None:
        """While a round is `in_play`, only the first of the bank's cards lies face up."""
        self.game = play.rules.game.title
        self.bank = play.bank
        self.void = play.void is not None
        self.seats = [Seat(number) for number in range(1, play.rules.seats + 1)]
        self._in_play = in_play
        self._counting = {h.place: len(h.cards) - h.ignored for h in play.hands() if h.ignored}
        """For a hand with cards that were drawn wrongly, how many count."""
        self._cards: defaultdict[object, list[Piece]] = defaultdict(list)
        self._notes: defaultdict[object, list[Piece]] = defaultdict(list)
        self._follow_cards(list(round_events), play)
        self.bank_hand = self._hand(("bank", 1))
        self.flop = self._hand(("flop", 1))
        for hand in play.hands():
            if isinstance(hand.place, int):
                self.seats[hand.place - 1].hands.append(self._hand((hand.place, hand.number)))
        self.levels: list[Level] = []
        self._place_money(round_events, play)
        self._settle(steps, len(round_events))
        if play.action_seat and play.bank:
            first = play.button_event or len(round_events)
            label = "Action button" if play.button_event else "Settled first"
            self.seats[play.action_seat - 1].marks.append(Piece("Action", "button", label, first))

    def _hand(self, place: tuple[int | str, int]) -> DrawnHand:
        return DrawnHand(self._cards[place], self._notes[place])

    def _follow_cards(self, round_events: list[events.Event], play: RoundResult) -> None:
        lying: dict[_Seen, Piece] = {}
        moments = [
            moment
            for moment, event in enumerate(round_events)
            if isinstance(event, events.Card | events.Decision)
        ]
        for moment in moments if len(moments) <= MAX_FOLLOWED else moments[-1:]:
            so_far = follow(round_events[: moment + 1], play.rules)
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
            if caption and len(hand.cards) > 1 and not (self._in_play and hand.place == "bank"):
                yield _Seen(place, 0, note=caption)

    def _piece(self, thing: _Seen, moment: int) -> Piece:
        if not thing.card:
            return Piece(thing.note, "total", "", moment)
        style, label = "card red" if thing.card in RED else "card", card_name(thing.card)
        if thing.card == UNKNOWN:
            return Piece("", "card down", "face down", moment)
        if thing.order >= self._counting.get(thing.place[0], thing.order + 1):
            style, label = f"{style} ignored", f"{label}, drawn wrongly and ignored"
        return Piece(card_face(thing.card), style, label, moment)

    def _place_money(self, round_events: Sequence[events.Event], play: RoundResult) -> None:
        for moment, event in enumerate(round_events):
            if isinstance(event, events.Bank):
                seat = self.seats[event.seat - 1]
                seat.player = event.player
                seat.marks.append(Piece("Bank", "banker", "Player-dealer", moment))
                seat.wagers.append(
                    Piece(short_dollars(event.amount), "chip bank", "put up", moment)
                )
                level = Piece(dollars(event.amount), "level", "", moment)
                self.levels.append(Level(level, event.amount))
            elif isinstance(event, events.Wager):
                seat = self.seats[event.seat - 1]
                if not event.line:
                    seat.player = seat.player or event.player or ""
                stands = play.wagers.get((event.seat, event.line, event.wager)) is event
                label = _wager_label(event.wager, event.line) + ("" if stands else " not allowed")
                style = "chip" if event.wager == "base" else "chip side"
                seat.wagers.append(Piece(short_dollars(event.amount), style, label, moment))

    def _settle(self, steps: Sequence[Step], start: int) -> None:
        for moment, step in enumerate(steps, start):
            line = step.line
            seat = self.seats[line.seat - 1]
            label = _wager_label(line.wager, line.line)
            if len(seat.hands) > 1 and line.wager == "base":
                label = f"{label} hand {line.hand}"
            if line.settled:
                text, style = signed(line.settled), "won" if line.settled > 0 else "lost"
                label += " in part" if step.uncovered else ""
            elif step.uncovered:
                text, style = "no action", "idle"
            else:
                text, style = "push" if line.result == "push" else "returned", "idle"
            seat.results.append(Piece(text, f"result {style}", label.strip(), moment))
            if step.remaining is not None and step.remaining != self.levels[-1].cents:
                self.levels[-1].piece.until = moment
                level = Piece(dollars(step.remaining), "level", "", moment)
                self.levels.append(Level(level, step.remaining))


def _wager_label(kind: str, line: int) -> str:
    parts = [f"backline {line}"] * (line > 0) + [wager_name(kind)] * (kind != "base")
    return " ".join(parts)
