"""Replay: events and rules in; amounts due, in settlement order, and findings out."""

from msgspec import Struct

from games.blackjack.dues import Line, MissingCardError, lines_due
from games.blackjack.game import Rules
from games.blackjack.hands import BankHand
from games.blackjack.play import Play
from games.errors import Refusal
from games.events import SEATS, Event
from games.findings import Finding
from games.seating import first_seat

_KIND_ORDER = {
    "base": 0,
    "insurance": 1,
    "red_flex": 2,
    "buster": 3,
    "texas21": 4,
    "progressive": 5,
}
_POKER = ("texas21", "progressive")


class Replay(Struct):
    status: str
    """settled, void or incomplete."""
    play: Play
    bank_hand: BankHand
    lines: list[Line]
    findings: list[Finding]


def replay(events: list[Event], rules: Rules) -> Replay:
    """Replay a round that is over."""
    play = Play(events, rules)
    bank_hand = play.finish_bank()
    if play.void:
        return Replay("void", play, bank_hand, [], [])
    if play.bank is None and not rules.game.house_banked:
        message = f"{rules.game.title} needs a bank event with the player-dealer's wager"
        raise Refusal("bad_round", message, field="events")
    if bank_hand.natural and rules.peek == "yes":
        play.turns.check_none_played()
    else:
        # A record that breaks off before the bank plays does not show where later hands stopped.
        play.turns.check_stops(all_played=bank_hand.finished or len(bank_hand.cards) > 2)
    play.check_copies()
    try:
        lines = lines_due(play, bank_hand)
    except MissingCardError as missing:
        message = f"The record lacks {missing}, so the round cannot be settled"
        play.findings.append(Finding("incomplete", message, len(events) - 1))
        return Replay("incomplete", play, bank_hand, [], play.findings)
    _put_in_order(lines, play, bank_hand)
    return Replay("settled", play, bank_hand, lines, play.findings)


def replay_so_far(events: list[Event], rules: Rules) -> Play:
    """Replay a round still in play. Its findings are the same whatever the hole card is."""
    play = Play(events, rules)
    play.turns.check_stops(all_played=False)
    play.check_copies(skip_event=play.hole_event)
    return play


def _put_in_order(lines: list[Line], play: Play, bank_hand: BankHand) -> None:
    """The sort is stable, so a line's hands stay in the order in which they were played."""
    rules = play.rules
    if play.bank is None:
        lines.sort(key=lambda x: (x.wager not in _POKER, -x.seat, _KIND_ORDER[x.wager], x.line))
        return
    hole_card = bank_hand.cards[1] if rules.action_button != "none" and play.seats else ""
    first = first_seat(rules.action_button, play.bank.seat, hole_card, play.seats)
    if rules.order == "by_seat":
        lines.sort(key=lambda x: ((x.seat - first) % SEATS, _KIND_ORDER[x.wager], x.line))
    else:
        lines.sort(key=lambda x: (_KIND_ORDER[x.wager], (x.seat - first) % SEATS, x.line))
