"""The shorthand of the key-in form. Whatever is in brackets was taken back."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from cardroom.files import cells
from games import events, values
from games.cards import parse_card
from games.errors import Refusal, quoted
from games.events import MAX_LINE, MAX_SEATS, Action, Card, Decision, Event, Follower, Middle
from games.money import Cents, odds_text

Place = int | Middle
"""Where cards go: a seat, or a hand in the middle of the table."""
Result = Literal["win", "lose", "push"]

_RESULTS: dict[str, Result] = {"w": "win", "l": "lose", "p": "push"}
_PLAYS: dict[str, Action] = {
    **dict.fromkeys(("d", "double"), "double"),
    **dict.fromkeys(("p", "split"), "split"),
    **dict.fromkeys(("r", "surrender"), "surrender"),
    **dict.fromkeys(("e", "even"), "even_money"),
    **dict.fromkeys(("h", "hit"), "hit"),
    **dict.fromkeys(("s", "stand"), "stand"),
}
_WORD = re.compile(r"\([^()]*\)|[^\s,/()]+|[/()]")
_RANK = re.compile(r"[2-9tjqka?]|10")
_AMOUNT = re.compile(r"\$?[0-9.]+")
_FOLLOWER = re.compile(r"\+([1-9])(?:=(.+))?")
_BET = re.compile(
    r"(?:\((?P<back>[^()]+?)(?P<back_late> late)?\))? ?(?P<amount>[$0-9.,]+)?(?P<late> late)?"
    r"(?: ?(?P<result>win|lose|push|w|l|p)(?: ?(?P<odds>[0-9.:]+))?)?"
)
_FEE = re.compile(r"(?:\((?P<back>[^()]+)\))? ?(?P<amount>[$0-9.,]+)? ?(?P<waived>w|waived)?")
_PAID_TO = re.compile(r"(?P<seat>[0-9]+)(?:\.(?P<line>[0-9]))?(?::(?P<kind>.+))?")


class TakenBack(NamedTuple):
    event: Event
    is_late: bool = False
    """It stood until the round was over."""


Move = Card | Decision | TakenBack


class Bet(NamedTuple):
    """What is typed for one wager."""

    cents: int | None
    is_late: bool = False
    taken_back_cents: int | None = None
    taken_back_late: bool = False
    result: Result | None = None
    odds: int | str | None = None


class Charge(NamedTuple):
    """What is typed for one fee."""

    cents: int | None
    waived: bool = False
    refunded_cents: int | None = None


class PaidTo(NamedTuple):
    """A step in the order of the payouts. A part that is left out matches anything."""

    seat: int
    line: int | None
    kind: str | None

    def covers(self, payout: events.Payout) -> bool:
        is_the_wager = self.line in {None, payout.line} and self.kind in {None, payout.wager}
        return self.seat == payout.seat and is_the_wager


def read_play(text: str, place: Place) -> list[Move]:
    """Read `8H 8C split 3D double TS / 9H`: cards and plays as they came, `/` for the next hand."""
    moves: list[Move] = []
    hands, turn = [1], 0
    words = _WORD.findall(text.lower())
    for word, following in zip(words, [*words[1:], "/"], strict=False):
        last = moves[-1] if moves else None
        takes_amount = isinstance(last, Decision) and last.action in {"double", "split"}
        if word == "/":
            turn += 1
            if turn == len(hands):
                raise Refusal("bad_value", "there is a / but no further hand; write split first")
        elif word[0] == "(" and word[-1] == ")":
            inside = word[1:-1].strip()
            move = _move(inside.removesuffix(" late").strip(), place, hands[turn], moves)
            moves.append(TakenBack(move, inside.endswith(" late")))
        elif isinstance(last, Decision) and takes_amount and _is_extra(word):
            _add_extra(last, word)
        else:
            if isinstance(last, Decision) and last.action == "double":
                _check_is_no_amount(word, following)
            moves.append(_move(word, place, hands[turn], moves))
            if _PLAYS.get(word) == "split":
                hands = hand_numbers(moves)
                if len(hands) > events.MAX_HAND:
                    raise Refusal("too_large", f"a seat may have {events.MAX_HAND} hands at most")
    return moves


def hand_numbers(moves: Sequence[Move]) -> list[int]:
    """A seat's hands in the order of play."""
    hands = [1]
    for move in moves:
        if isinstance(move, Decision) and move.action == "split":
            hands.insert(hands.index(move.hand) + 1, len(hands) + 1)
    return hands


def _move(word: str, place: Place, hand: int, so_far: list[Move]) -> Card | Decision:
    if word not in _PLAYS:
        return Card(to=place, hand=hand, card=_card(word))
    if isinstance(place, str) and (place != "bank" or _PLAYS[word] not in {"hit", "stand"}):
        only = "can only hit or stand" if place == "bank" else "has only cards"
        raise Refusal("bad_value", f"the {place} {only}")
    if sum(isinstance(move, Card) for move in so_far) < 2:
        raise Refusal("bad_value", "write the first two cards before any play")
    return Decision(
        seat=place if isinstance(place, int) else "bank", hand=hand, action=_PLAYS[word]
    )


def _card(word: str) -> str:
    try:
        return parse_card(f"{word}?" if _RANK.fullmatch(word) else word)
    except Refusal:
        message = (
            f"{quoted(word.upper())} is neither a card nor a play; write a card as KH, or K if "
            "its suit was not seen, or ? if nothing was"
        )
        raise Refusal("bad_card", message) from None


def _is_extra(word: str) -> bool:
    return bool(
        (_AMOUNT.fullmatch(word) or _FOLLOWER.fullmatch(word)) and not _RANK.fullmatch(word)
    )


def _check_is_no_amount(word: str, following: str) -> None:
    """A double gets one card, so in `double 5 9` the 5 may be its amount."""
    if word.isdecimal() and following not in {"/", *_PLAYS}:
        raise Refusal("bad_value", f"write ${word} if that is the double's amount, or else {word}?")


def _add_extra(decision: Decision, word: str) -> None:
    if follower := _FOLLOWER.fullmatch(word):
        joins = Follower(int(follower[1]), _positive(follower[2]))
        decision.followers = [*(f for f in decision.followers if f.line != joins.line), joins]
    else:
        decision.amount = _positive(word)


def _positive(text: str | None) -> Cents | None:
    if text is None:
        return None
    if (cents := cells.cents(text)) <= 0:
        raise values.wrong(text, "an amount above zero")
    return Cents(cents)


def _parts(pattern: re.Pattern[str], text: str, example: str) -> re.Match[str]:
    parts = pattern.fullmatch(" ".join(text.lower().split()))
    if parts is None or not (parts["amount"] or text.endswith(")")):
        raise values.wrong(text, example)
    return parts


def read_bet(text: str, *, has_result: bool) -> Bet:
    """`25`, `25 late` or `(50) 25`; in a game of declared outcomes, also `25 win 3:2`."""
    example = "an amount and its result, as 25 win or 25 lose" if has_result else "an amount, as 25"
    parts = _parts(_BET, text, example)
    result = _RESULTS[parts["result"][0]] if parts["result"] else None
    if (result and not has_result) or (parts["odds"] and result != "win"):
        raise values.wrong(text, example)
    return Bet(
        _positive(parts["amount"]),
        is_late=bool(parts["late"]),
        taken_back_cents=_positive(parts["back"]),
        taken_back_late=bool(parts["back_late"]),
        result=result,
        odds=odds_text(values.odds(parts["odds"])) if parts["odds"] else None,
    )


def read_fee(text: str) -> Charge:
    """`0.50`, `0.50 w` if it was waived, or `(0.50)` if it was refunded."""
    parts = _parts(_FEE, text, "a fee of zero or more")
    cents = cells.cents(parts["amount"]) if parts["amount"] else None
    return Charge(cents, bool(parts["waived"]), _positive(parts["back"]))


def read_paid(text: str) -> list[int | None]:
    """`+50 / -50`: an amount for each hand."""
    if "(" in text:
        raise values.wrong(text, "what moved in the end, with a minus sign for a loss")
    parts = (part.strip().removeprefix("+") for part in text.split("/"))
    return [cells.cents(part) if part else None for part in parts]


def read_seats(text: str) -> list[int]:
    return [values.whole(1, MAX_SEATS)(word) for word in text.replace(",", " ").split()]


def read_deal(text: str, middle: Sequence[Middle]) -> list[Place]:
    """`3 2 bank`. A hand in the middle may be shortened to its first letter."""
    names = {word: place for place in middle for word in (place, place[0])}
    read = values.whole(1, MAX_SEATS, *middle)
    return [names.get(word) or read(word) for word in text.lower().replace(",", " ").split()]


def read_payout_order(text: str) -> list[PaidTo]:
    """`5 3.1 3:buster`: a seat, a backline behind one, or one kind of wager."""
    order = []
    for word in text.replace(",", " ").split():
        if not (parts := _PAID_TO.fullmatch(word)):
            raise values.wrong(word, "a seat, as 3, or one of its wagers, as 3:base")
        line = values.whole(0, MAX_LINE)(parts["line"]) if parts["line"] else None
        kind = values.wager_kind(parts["kind"]) if parts["kind"] else None
        order.append(PaidTo(values.whole(1, MAX_SEATS)(parts["seat"]), line, kind))
    return order
