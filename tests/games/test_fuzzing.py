"""Seeded damage to rounds, rules and rooms: a Refusal is the only way out besides a result."""

import copy
import json
import tomllib
from collections import Counter
from decimal import Decimal
from pathlib import Path
from random import Random

import msgspec
import pytest

from games.catalogue import GAMES, parse_rules, replay_so_far
from games.errors import Refusal
from games.parsing import canonical, parse_round
from ledger.room.definition import parse_room, parse_room_file
from ledger.room.standalone_rules import rules_to_settle
from ledger.settlement.narrative import account_of
from ledger.settlement.postings import round_postings
from ledger.settlement.settle import settle_alone
from tests.rooms import ROOM_FILE, random_options

CASES = Path(__file__).parents[1] / "cases"
LINES = [
    line
    for name in ("worked", "dealt")
    for line in (CASES / f"{name}.jsonl").read_bytes().splitlines()
]
ROOM = parse_room_file(ROOM_FILE)
ROUNDS = 1500
ODD_VALUES = [
    *(None, True, False, 0, -1, 1, 2, 9, 2**63, 10**400, [], {}, [[]], [None], {"": {}}),
    *map(Decimal, ("1.5", "0.001", "1e400", "-0.0", "1e-400", "2.0")),
    *("", " ", "0", "-5", "1e9", "NaN", "٣", "²", "\x00", "x" * 5000, "bank", "flop", "off", "1:0"),
    *("9999-12-31T23:59:59-23:59", "0001-01-01T00:00:00+23:59", "2026-11-01T01:30:00", "24:00"),
    *("../UTC", "America", "/etc", "split", "insurance", "card", "payout", "texas-21"),
]
encode = msgspec.json.Encoder(decimal_format="number").encode


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


def damaged(value, rng):
    value = copy.deepcopy(value)
    part = rng.choice([part for part in containers(value) if part])
    key = rng.choice(list(part)) if isinstance(part, dict) else rng.randrange(len(part))
    chance = rng.random()
    if chance < 0.15:
        del part[key]
    elif chance < 0.25 and isinstance(part, dict):
        part[rng.choice([key + "s", "", "game", "type", "hand"])] = part.pop(key)
    else:
        part[key] = copy.deepcopy(rng.choice(ODD_VALUES))
    return value


def garbled(raw, rng):
    at = rng.randrange(len(raw))
    return raw[:at] + rng.choice([b"", rng.randbytes(1), b'"', b"\\ud800", b"["]) + raw[at + 1 :]


def reshuffled(round_, rng):
    """Well-formed events in a senseless order, with some from another round."""
    events, others = round_["events"], json.loads(rng.choice(LINES))["events"]
    for _ in range(rng.randint(1, 6)):
        at, chance = rng.randrange(len(events)), rng.random()
        seat = events[at].get("seat", events[at].get("to"))
        if chance < 0.25:
            events.insert(at, events.pop(rng.randrange(len(events))))
        elif chance < 0.45 and len(events) > 1:
            del events[at : at + rng.choice([1, 1, 1, 99]) if at else 1]
        elif chance < 0.52:
            events.insert(at, {"type": "retract", "event": rng.randrange(at + 1), "reason": "Oops"})
        elif chance < 0.6 and (card := events[at].get("card")):
            events[at]["card"] = rng.choice([f"{card[0]}?", f"?{card[1]}", "??"])
        elif chance < 0.7 and isinstance(seat, int):
            action = rng.choice(["split", "split", "double", "surrender", "even_money", "hit"])
            events.insert(at, {"type": "decision", "seat": seat, "action": action})
        else:
            events.insert(at, rng.choice(others if chance < 0.85 else events))
    return round_


def outcome(raw):
    try:
        round_ = parse_round(raw)
        assert canonical(parse_round(canonical(round_))) == canonical(round_)
        rules = rules_to_settle(round_, ROOM)
        replay_so_far(round_.events, rules)
        settlement = settle_alone(round_, rules)
    except Refusal as refusal:
        str(refusal).encode()
        return "refused"
    if not settlement.undecided:
        assert all(abs(share.net) <= share.bank.amount for share in settlement.shares)
    if settlement.shares:
        assert sum(share.net for share in settlement.shares) == settlement.bank_net
    assert sum(round_postings(settlement, None, None).values()) == 0
    assert all(0 <= finding.event < len(round_.events) for finding in settlement.findings)
    assert encode(settlement.as_json())
    assert account_of(settlement).encode()
    return settlement.status


@pytest.mark.parametrize(
    "harm",
    [
        garbled,
        lambda raw, rng: encode(damaged(json.loads(raw), rng)),
        lambda raw, rng: encode(reshuffled(json.loads(raw), rng)),
    ],
    ids=["bytes", "values", "events"],
)
def test_damaged_rounds(harm):
    rng = Random(1)
    outcomes = Counter(outcome(harm(rng.choice(LINES), rng)) for _ in range(ROUNDS))
    assert outcomes["refused"] > 10
    assert outcomes["settled"] > 10


def test_damaged_rules():
    rng, accepted = Random(2), 0
    for _ in range(4 * ROUNDS):
        try:
            rules = parse_rules(damaged(random_options(rng.choice(list(GAMES.values())), rng), rng))
        except Refusal:
            continue
        accepted += 1
        assert parse_rules(rules.options()).options() == rules.options()
    assert 0 < accepted < 4 * ROUNDS


def test_damaged_rooms():
    rng, accepted, described = Random(3), 0, tomllib.loads(ROOM_FILE)
    for _ in range(ROUNDS):
        try:
            if rng.random() < 0.3:
                room = parse_room_file(garbled(ROOM_FILE.encode(), rng).decode(errors="replace"))
            else:
                room = parse_room(damaged(described, rng))
        except Refusal:
            continue
        accepted += 1
        assert parse_room(room.describe()).describe() == room.describe()
    assert 0 < accepted < ROUNDS
