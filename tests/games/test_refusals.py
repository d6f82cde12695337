"""What is read leniently, what is refused, and how the refusal is put."""

import json
from zoneinfo import ZoneInfo

import pytest

from games.catalogue import GAMES, parse_rules
from games.errors import Refusal
from games.parsing import canonical, parse_round, pin_times
from tests.notation import NO_BUST, PURE, TEXAS, THIRTY_ONE, settled, written

WAGER = {"type": "wager", "seat": 2, "wager": "base", "amount": "10"}
PAYOUT = WAGER | {"type": "payout"}
CARD = {"type": "card", "to": 2, "card": "TH"}
DOUBLE = {"type": "decision", "seat": 2, "action": "double"}


def read(*events, **fields):
    return parse_round(json.dumps(written("void") | {"events": events} | fields).encode())


@pytest.mark.parametrize(
    ("loose", "tidy"),
    [
        (CARD | {"card": "10h"}, CARD),
        (CARD | {"card": "10♥"}, CARD),
        (CARD | {"to": "2", "hand": 1, "at": None}, CARD),
        (WAGER | {"amount": 10}, WAGER),
        (WAGER | {"amount": 10.1}, WAGER | {"amount": "10.10"}),
        (WAGER | {"amount": "10.000", "wager": "Base", "line": 0}, WAGER),
        (WAGER | {"wager": "Red Flex"}, WAGER | {"wager": "red_flex"}),
        (WAGER | {"player": "Ann "}, WAGER | {"player": "Ann"}),
        (PAYOUT | {"wager": "Base"}, PAYOUT),
    ],
)
def test_other_spellings_have_one_canonical_form(loose, tidy):
    assert canonical(read(loose)) == canonical(read(tidy))


@pytest.mark.parametrize(
    ("event", "field", "words"),
    [
        (WAGER | {"player": "A\tB"}, "player", "no control characters"),
        (WAGER | {"player": "A" * 65}, "player", "1 to 64 characters"),
        (PAYOUT | {"wager": "b\n1"}, "wager", "a kind of wager"),
        (WAGER | {"amount": ["1"]}, "amount", "not an amount"),
        (WAGER | {"amount": "1.005"}, "amount", "fraction of a cent"),
        (WAGER | {"amount": 1.005}, "amount", "fraction of a cent"),
        (WAGER | {"amount": "ten"}, "amount", "not an amount"),
        (WAGER | {"amount": True}, "amount", "not an amount"),
        (WAGER | {"amount": "0"}, "amount", "more than zero"),
        (WAGER | {"amount": "1" * 20}, "amount", "past the limit"),
        (WAGER | {"seat": 22}, "seat", "from 1 to 21"),
        (WAGER | {"wager": "lucky!"}, "wager", "a kind of wager"),
        (WAGER | {"player": "a\x1b[2J"}, "player", "no control characters"),
        (WAGER | {"amont": "1"}, "amont", "the nearest is 'amount'"),
        (WAGER | {"type": "tip"}, "type", "one of offer"),
        (WAGER | {"at": "noon"}, "at", "not a time"),
        ({"type": "wager", "seat": 2, "amount": "1"}, "wager", "is missing"),
        ({"type": "fee", "seat": 2, "amount": "-1"}, "amount", "zero or more"),
        (CARD | {"card": "1H"}, "card", "not a card"),
        (DOUBLE | {"seat": "bank"}, "action", "only hit or stand"),
        (DOUBLE | {"action": "hit", "amount": "5"}, "amount", "double or a split"),
        (DOUBLE | {"followers": [{"line": 1}, {"line": 1}]}, "followers", "each line once"),
        (DOUBLE | {"followers": [{"line": 1, "amount": 0}]}, "followers[0].amount", "than zero"),
    ],
)
def test_a_refused_event(event, field, words):
    with pytest.raises(Refusal) as refusal:
        read(CARD, event)
    assert refusal.value.field == f"events[1].{field}"
    assert words in refusal.value.message


@pytest.mark.parametrize(
    ("raw", "code"),
    [
        (b'{"table": ', "bad_json"),
        (b"[]", "bad_value"),
        (b"{}", "missing_field"),
        (b"[" * 100_000, "too_deep"),
        (b" " * 300_000, "too_large"),
        (json.dumps(written("void", rules={"a": [[[[[[[[1]]]]]]]]})).encode(), "too_deep"),
        (json.dumps(written(",".join(["void"] * 2001))).encode(), "bad_value"),
    ],
    ids=range(7),
)
def test_a_refused_record(raw, code):
    with pytest.raises(Refusal) as refusal:
        parse_round(raw)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ("2026-11-01T01:30:00", "comes twice"),
        ("2026-03-08T02:30:00", "does not exist"),
        ("0001-01-01T00:00:00Z", "the year must be"),
    ],
)
def test_a_time_that_names_no_one_instant(at, words):
    with pytest.raises(Refusal, match=words):
        pin_times(read(CARD, at=at), ZoneInfo("America/Los_Angeles"))


@pytest.mark.parametrize(
    ("rules", "script", "words"),
    [
        (TEXAS, "bank 1 100, bet 2 5", "the house banks"),
        (PURE, "bank 1 100, bank 1 50, bet 2 5", "one bank event"),
    ],
)
def test_a_round_with_the_wrong_bank(rules, script, words):
    with pytest.raises(Refusal, match=words):
        settled(script, rules)


def bands(*fees):
    return [{"from": 10 * at, "fee": fee} for at, fee in enumerate(fees)]


@pytest.mark.parametrize(
    ("options", "field", "words"),
    [
        ({}, "game", "is missing"),
        ({"game": "pure-21"}, "game", "the nearest is 'pure-21.5'"),
        (PURE | {"surender": "late"}, "surender", "the nearest is 'surrender'"),
        (PURE | {"peek": "no"}, "peek", "the nearest is"),
        (NO_BUST | {"both_over": "888_win"}, "both_over", "the nearest is"),
        (THIRTY_ONE | {"even_money": False}, "even_money", "the nearest is"),
        (THIRTY_ONE | {"red_flex": "RFB-01"}, "red_flex", "the nearest is"),
        (THIRTY_ONE | {"backline": ["buster"]}, "backline", "no buster wager"),
        (TEXAS | {"coverage": "net"}, "coverage", "the nearest is"),
        (TEXAS | {"fees": {"bank": 1}}, "fees.bank", "the nearest is 'player'"),
        (PURE | {"decks": 9}, "decks", "from 1 to 8"),
        (PURE | {"natural_pays": "2:1"}, "natural_pays", "one of 6:5"),
        (PURE | {"chip": 0}, "chip", "at least 0.01"),
        (PURE | {"even_money": True}, "even_money", "needs insurance"),
        (PURE | {"red_flex": "RFB-13"}, "red_flex", "one of RFB-01"),
        (PURE | {"buster": [1, 2, 3]}, "buster", "list of 6"),
        (PURE | {"buster": [0, 2, 3, 4, 5, 6]}, "buster[0]", "above zero"),
        (PURE | {"rotation_minutes": 0}, "rotation_minutes", "from 1 to"),
        (PURE | {"limits": {"base": [50, 5]}}, "limits.base", "minimum first"),
        (PURE | {"fees": {"player": "5%"}}, "fees.player", "never a percentage"),
        (PURE | {"fees": {"player": bands(1, 2)[::-1]}}, "fees.player", "above the one before"),
        (PURE | {"fees": {"player": bands(1, 1, 1, 1, 1, 1)}}, "fees.player", "1 to 5"),
        (PURE | {"fees": {"player": 6, "bank": bands(1, 2, 3, 4, 5)}}, "fees", "6 different"),
        (TEXAS | {"texas21": "A", "decks": 8}, "decks", "must be 6"),
        (TEXAS | {"progressive": "royal", "decks": 2}, "decks", "must be 6"),
        (TEXAS | {"texas21": "A", "aggregate_limit": 5000}, "aggregate_limit", "limits.texas21"),
        (
            TEXAS | {"texas21": "A", "aggregate_limit": 1249, "limits": {"texas21": [1, 25]}},
            "aggregate_limit",
            "at least $1,250.00",
        ),
    ],
)
def test_refused_rules(options, field, words):
    with pytest.raises(Refusal) as refusal:
        parse_rules(options)
    assert refusal.value.field == field
    assert words in refusal.value.message


def test_a_fee_of_zero_is_not_a_rate():
    rules = parse_rules(PURE | {"fees": {"player": 0, "bank": bands(1, 2, 3, 4, 5)}})
    assert rules.fees["player"] == ((0, 0),)


@pytest.mark.parametrize(
    ("game", "defaults"),
    [
        ("pure-21.5", (6, "6:5", False, "late", "all_seats", [])),
        ("no-bust", (5, "6:5", True, "any_time", "none", [])),
        ("blackjack-31.21", (6, "6:5", True, "early", "none", ["base"])),
        ("texas-21", (6, "3:2", True, "none", None, None)),
    ],
)
def test_defaults_are_spelled_out_and_read_back(game, defaults):
    options = parse_rules({"game": game}).options()
    keys = ("decks", "natural_pays", "insurance", "surrender", "action_button", "backline")
    assert tuple(map(options.get, keys)) == defaults
    assert parse_rules(options).options() == options
    assert parse_rules(options).game is GAMES[game]
