"""A round's events, each told in a short sentence."""

from collections.abc import Iterator, Sequence

from games import events
from games.cards import UNKNOWN
from games.catalogue import wager_name
from games.findings import spot_name
from games.money import dollars
from games.result import UNDECIDED, RoundResult, WagerResult
from ledger.settlement.coverage import Step, put_up

_SUITS = {"S": ("♠", "spades"), "H": ("♥", "hearts"), "D": ("♦", "diamonds"), "C": ("♣", "clubs")}
_SUITS["?"] = "?", "a suit not seen"
_RANKS = {"A": "ace", "T": "10", "J": "jack", "Q": "queen", "K": "king", "?": "a card"}
_ACTIONS = {
    "hit": "hits",
    "stand": "stands",
    "double": "doubles",
    "split": "splits",
    "surrender": "surrenders",
    "even_money": "takes even money",
}
_UP_CARD = events.Card(to="bank", card=UNKNOWN)


def card_face(card: str) -> str:
    """`10♥`."""
    return card[0].replace("T", "10") + _SUITS[card[1]][0]


def card_name(card: str) -> str:
    """`king of hearts`, for a screen reader."""
    if card == UNKNOWN:
        return "a card that was not seen"
    return f"{_RANKS.get(card[0], card[0])} of {_SUITS[card[1]][1]}"


def signed(cents: int) -> str:
    return f"+{dollars(cents)}" if cents > 0 else dollars(cents).replace("-", "\N{MINUS SIGN}")


def outcome_words(outcome: events.Outcome) -> str:
    """`wins 3:2`, `loses` or `pushes`."""
    won = f"wins {outcome.odds}" if outcome.odds else "wins"
    return {"win": won, "lose": "loses", "push": "pushes"}[outcome.result]


def owners_by_line(play: RoundResult) -> list[str]:
    """`Ann and Bo` for each line of the bank, in the order in which they take action."""
    return [" and ".join(b.player for b in play.banks if b.line == line) for line in put_up(play)]


class Teller:
    """While a round is `in_play`, an unknown card is one that lies face down."""

    def __init__(
        self, round_events: Sequence[events.Event], play: RoundResult, *, in_play: bool = False
    ) -> None:
        self._events, self._play, self._in_play = round_events, play, in_play
        self._has_hole_card = play.visibility(_UP_CARD, 0) == "shown"
        self._banks = {(e.seat, e.line) for e in round_events if isinstance(e, events.Bank)}
        self._tokes = {
            (e.seat, e.line) for e in round_events if isinstance(e, events.Wager) and e.toke
        }

    def sentences(self) -> Iterator[str]:
        with_bank: set[int] = set()
        for index, event in enumerate(self._events):
            if isinstance(event, events.Card):
                yield self._card(event, len(with_bank))
                with_bank |= {index} if event.to == "bank" else set()
                continue
            yield self._sentence(event)
            if isinstance(event, events.Retract) and event.card is None:
                with_bank.discard(event.event)

    def is_toke(self, seat: int, line: int) -> bool:
        return (seat, line) in self._tokes

    def wager(self, line: WagerResult) -> str:
        """`Seat 2 (hand 2) base`."""
        return f"{self._spot(line.seat, line.line, line.hand)} {wager_name(line.wager)}"

    def turn(self, step: Step) -> str:
        """One wager's turn against the bank."""
        line = step.line
        spot = self._spot(line.seat, line.line, line.hand)
        told = f"{spot}, {wager_name(line.wager)}: {line.basis}"
        if line.result == UNDECIDED:
            told += f". {signed(line.paid)} was recorded on it" if line.paid else ""
        elif step.uncovered and not step.covered:
            told += ". No action"
        elif step.covered:
            told += f". The bank {'pays' if line.due > 0 else 'collects'} {dollars(step.covered)}"
            told += f" of {dollars(abs(line.due))}" if step.uncovered else ""
        if shared := self.by_owner(step):
            told += f" ({shared})"
        if step.remaining is not None:
            told += f"; {dollars(step.remaining)} of the bank remains"
        return told

    def by_owner(self, step: Step) -> str:
        """Each line of the bank's part in a wager, if some bank behind."""
        if len(step.taken) < 2:
            return ""
        parts = zip(owners_by_line(self._play), step.taken, strict=True)
        return ", ".join(
            f"{dollars(abs(cents))} {'from' if cents > 0 else 'to'} {owners}"
            for owners, cents in parts
            if cents
        )

    def _spot(self, seat: int, line: int, hand: int = 1) -> str:
        named = spot_name(seat, line, hand)
        is_toke = self.is_toke(seat, line)
        return named.replace(f"backline {line}", "for the dealer") if is_toke else named

    def _face(self, card: str) -> str:
        if card == UNKNOWN:
            return "a card, face down" if self._in_play else card_name(card)
        return card_face(card)

    def _card(self, event: events.Card, bank_cards: int) -> str:
        face = self._face(event.card)
        if isinstance(event.to, int):
            return f"{spot_name(event.to, 0, event.hand)} gets {face}"
        verb = {
            "bank": "The bank gets",
            "burn": "The dealer burns",
            "flop": "The flop brings",
        }.get(event.to, f"{event.to.title()} gets")
        if event.to == "bank" and self._has_hole_card and event.card != UNKNOWN:
            verb = ("The bank shows", "The hole card is", "The bank draws")[min(bank_cards, 2)]
        return f"{verb} {face}"

    def _sentence(self, event: events.Event) -> str:
        match event:
            case events.Offer():
                answer = "accepts" if event.accepted else "declines"
                return f"{event.player} at seat {event.seat} {answer} the bank"
            case events.Bank():
                where = f"banks behind, on line {event.line}," if event.line else "banks"
                return f"{event.player} at seat {event.seat} {where} with {dollars(event.amount)}"
            case events.Wager():
                spot = self._spot(event.seat, event.line)
                return f"{spot} wagers {dollars(event.amount)}{_on(event.wager)}"
            case events.Fee():
                return self._fee(event)
            case events.Meter():
                return f"The meter shows {dollars(event.amount)}"
            case events.Decision():
                return _decision(event)
            case events.Payout():
                return f"{self._spot(event.seat, event.line, event.hand)} {_payout(event)}"
            case events.Void():
                return f"The round is void{self._why(event)}"
            case events.Retract():
                return f"Event {event.event + 1} {self._retraction(event.card)}{self._why(event)}"
            case events.Outcome():
                spot = self._spot(event.seat, event.line)
                return f"{spot} {outcome_words(event)}{_on(event.wager)}"
            case events.Button():
                return f"The button goes to seat {event.seat}"
        raise TypeError(event)

    def _retraction(self, card: str | None) -> str:
        if card == UNKNOWN and self._in_play:
            return "is mended"
        return f"was really {self._face(card)}" if card else "is taken back"

    def _fee(self, fee: events.Fee) -> str:
        behind = fee.line and (fee.seat, fee.line) in self._banks
        who = f"The bank on line {fee.line}" if behind else self._spot(fee.seat, fee.line)
        return f"{who} {'is forgiven' if fee.waived else 'pays'} a {dollars(fee.amount)} fee"

    def _why(self, event: events.Void | events.Retract) -> str:
        return ", for a reason hidden for now" if self._in_play else f": {event.reason}"


def _on(kind: str) -> str:
    return "" if kind == "base" else f" on {wager_name(kind)}"


def _decision(event: events.Decision) -> str:
    who = "The bank" if event.seat == "bank" else spot_name(event.seat, 0, event.hand)
    told = f"{who} {_ACTIONS[event.action]}"
    if event.amount is not None:
        told += f" for {dollars(event.amount)}"
    for follower in event.followers:
        told += f"; backline {follower.line} joins"
        told += "" if follower.amount is None else f" for {dollars(follower.amount)}"
    return told


def _payout(event: events.Payout) -> str:
    moved = f"{'is paid' if event.amount > 0 else 'loses'} {dollars(abs(event.amount))}"
    return f"{moved if event.amount else 'neither wins nor loses'}{_on(event.wager)}"
