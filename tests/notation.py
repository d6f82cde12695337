"""A short way to write a round in a test.

Steps are separated by commas. A spot is a seat, `2`, with any backline and hand: `2.1/3`.

    bank 1 100, bank 1.1 50 Z   P1 puts up $100 at seat 1, and Z banks behind
    bet 2 50, bet 2.1 5 buster  a wager; `base` unless its kind is given
    deal 2=T7 3=AK bank=T8      the first two cards, round the table in the order written
    2=5, 2/2=KH, flop=AKQJ      further cards; also bank= and burn=
    2 hit, bank stand           decisions; `2 double 20 +1 +2=5` has an amount and followers
    fee 2 1, fee 2 1 waived     pay 2 -50, pay 2 10 buster, jackpot 900, void
    toke 2.1 5, button 4        retract 4, retract 4 9d, outcome 2 ante win 3:2

A card is its rank, with a lower-case suit where that matters (`ThKh`). The others get suits in
turn, so that they make neither a flush nor a run of reds. `Kx` has no suit, and `?` is unseen.
"""

import json
import re
from itertools import cycle

from games.catalogue import parse_rules
from games.money import short_dollars
from games.parsing import parse_round
from ledger.settlement.settle import settle, settle_alone

PURE = {"game": "pure-21.5", "action_button": "none"}
NO_BUST = {"game": "no-bust"}
THIRTY_ONE = {"game": "blackjack-31.21"}
TEXAS = {"game": "texas-21"}
BACCARAT = {"game": "ez-baccarat"}
THREE_CARD = {
    "game": "declared",
    "title": "Three Card Poker",
    "wagers": ["ante", "play", "pair_plus"],
}


def written(script, **fields):
    """The round as plain values."""
    suits = {}
    events = [event for step in script.split(",") for event in _step(step.split(), suits)]
    return {"table": "T1", "round": "1", "at": "2026-12-01T19:00:00Z", "events": events, **fields}


def settled(script, rules, edition=None, **fields):
    """A player-dealer's game with no bank in its script gets a deep one at seat 1."""
    if rules["game"] != "texas-21" and not re.search(r"bank \d", script):
        script = f"bank 1 100000, {script}"
    round_ = parse_round(json.dumps(written(script, **fields)).encode())
    if edition:
        return settle(round_, parse_rules(rules), award_cents=None, edition=edition)
    return settle_alone(round_, parse_rules(rules))


def undecided(settlement):
    return " ".join(map(_named, settlement.undecided))


def results(settlement, amount="settled"):
    """`2:+50 2.1:-5 3buster:+15`, in settlement order."""
    return " ".join(f"{_named(x)}:{_signed(getattr(x, amount))}" for x in settlement.lines)


def _named(line):
    return (
        f"{line.seat}{f'.{line.line}' * (line.line > 0)}{f'/{line.hand}' * (line.hand > 1)}"
        f"{line.wager * (line.wager != 'base')}"
    )


def codes(settlement):
    return " ".join(finding.code for finding in settlement.findings)


def _signed(cents):
    return "+" * (cents > 0) + short_dollars(cents).replace("$", "").replace(",", "")


def _spot(word):
    seat, line, hand = re.fullmatch(r"(\w+)(?:\.(\d))?(?:/(\d))?", word).groups()
    spot = {"seat": int(seat) if seat.isdigit() else seat}
    return spot | ({"line": int(line)} if line else {}) | ({"hand": int(hand)} if hand else {})


def _cards(word, suits):
    place, cards = word.split("=")
    spot = _spot(place)
    to = spot.pop("seat")
    turn = suits.setdefault(to, cycle("SHCD" if len(suits) % 2 else "CDSH"))
    return [
        {
            "type": "card",
            "to": to,
            **spot,
            "card": rank + (suit.upper().replace("X", "?") or next(turn)),
        }
        for rank, suit in re.findall(r"([A2-9TJQK?])([shdcx]?)", cards.replace("?", "?x"))
    ]


def _step(words, suits):
    match words:
        case ["bank", spot, amount, *player] if spot[0].isdigit():
            owner = {"player": [*player, f"P{spot}"][0], "third_party": player == ["provider"]}
            return [{"type": "bank", **_spot(spot), "amount": amount, **owner}]
        case ["toke", *bet]:
            return [_step(["bet", *bet], suits)[0] | {"toke": True}]
        case ["bet", spot, amount, *kind]:
            wager = {"wager": [*kind, "base"][0], "player": [*kind[1:], f"P{spot}"][0]}
            return [{"type": "wager", **_spot(spot), "amount": amount, **wager}]
        case ["pay", spot, amount, *kind]:
            wager = [*kind, "base"][0]
            return [{"type": "payout", **_spot(spot), "wager": wager, "amount": amount}]
        case ["fee", spot, amount, *waived]:
            return [{"type": "fee", **_spot(spot), "amount": amount, "waived": bool(waived)}]
        case ["retract" | "button" | "outcome", *_]:
            return [_plain(words)]
        case ["jackpot", amount]:
            return [{"type": "jackpot", "amount": amount}]
        case ["void"]:
            return [{"type": "void", "reason": "Misdeal"}]
        case ["deal", *hands]:
            dealt = [_cards(hand, suits) for hand in hands]
            return [card for at in (0, 1) for cards in dealt for card in cards[at : at + 1]]
        case [cards]:
            return _cards(cards, suits)
        case [spot, action, *extras]:
            return [{"type": "decision", **_spot(spot), "action": action, **_extras(extras)}]
    raise ValueError(f"not a step: {words}")


def _plain(words):
    match words:
        case ["retract", event, *card]:
            mended = {"card": card[0]} if card else {}
            return {"type": "retract", "event": int(event), "reason": "Table error", **mended}
        case ["outcome", spot, kind, result, *odds]:
            declared = {"wager": kind, "result": result, **({"odds": odds[0]} if odds else {})}
            return {"type": "outcome", **_spot(spot), **declared}
    return {"type": "button", "seat": int(words[1])}


def _extras(words):
    extras = {}
    for word in words:
        if word.startswith("+"):
            line, _, amount = word[1:].partition("=")
            follower = {"line": int(line), **({"amount": amount} if amount else {})}
            extras.setdefault("followers", []).append(follower)
        else:
            extras["amount"] = word
    return extras
