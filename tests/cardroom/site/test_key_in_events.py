"""What is typed into the key-in form, and the round that it makes."""

import json
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest

from cardroom.site.key_in.form import KeyingForm
from games.catalogue import parse_rules
from games.errors import Refusal
from games.events import Card
from games.parsing import canonical, parse_round
from ledger.room.definition import parse_room
from ledger.settlement.settle import settle_alone

CASES = Path(__file__).parents[2] / "cases"
ROOM = parse_room({"room": {"name": "Cases", "timezone": "UTC"}})
PURE = {"game": "pure-21.5", "action_button": "none", "fees": {"player": "1"}}
TWO_SEATS = {
    "bank_seat": "1",
    "bank_player": "Ann",
    "bank_amount": "60",
    "bank_cards": "T 8",
    "bet_base_2": "50",
    "cards_2": "K Q",
    "bet_base_3": "40",
    "cards_3": "5 4 K",
}


def keyed(options, typed):
    """The settlement of what was typed at a table with these rules."""
    rules = parse_rules(options)
    placed = SimpleNamespace(rules=rules)
    rooms = SimpleNamespace(current=SimpleNamespace(room=ROOM), place=lambda *_: placed)
    form = KeyingForm({"number": "1", "at": "2026-12-01T19:00"} | typed, table="T", rules=rules)
    assert form.is_valid(), form.errors
    return settle_alone(parse_round(canonical(form.round(rooms))), rules)


def codes(settlement):
    return sorted(finding.code for finding in settlement.findings)


def dealt_to(settlement):
    return [event.to for event in settlement.round.events if isinstance(event, Card)]


def typed_from(round_):
    """What a reviewer who watched this round would type."""
    events, typed = round_["events"], {}
    banks = sorted((e for e in events if e["type"] == "bank"), key=lambda e: e.get("line", 0))
    ends = {}
    for row, bank in enumerate(banks):
        end = f"_{row}" if row else ""
        ends.setdefault((bank["seat"], bank.get("line", 0)), end)
        typed |= {f"bank_{name}{end}": value for name, value in ({"line": 0} | bank).items()}
    wagers = [e for e in events if e["type"] == "wager"]
    spots = sorted({(e["seat"], n + 1) for e in wagers for n in range(e.get("line", 0))})
    rows = {spot: row for row, spot in enumerate(spots, parse_rules(round_["rules"]).seats + 1)}
    for (seat, _), row in rows.items():
        typed |= {
            f"behind_{row}": seat,
            f"fee_{row}": "0" * any(e["type"] == "fee" for e in events),
        }
    plays, orders = defaultdict(lambda: defaultdict(list)), defaultdict(lambda: [1])
    for event in events:
        kind, seat = event["type"], event.get("seat", event.get("to"))
        spot, hand = (seat, event.get("line", 0)), event.get("hand", 1)
        row = rows.get(spot, seat)
        if kind == "wager":
            typed[f"bet_{event['wager']}_{row}"] = event["amount"]
            typed.setdefault(f"player_{row}", event.get("player", ""))
        elif kind == "outcome":
            typed[f"bet_{event['wager']}_{row}"] += f" {event['result']} {event.get('odds', '')}"
        elif kind == "fee":
            name = f"bank_fee{ends[spot]}" if spot in ends else f"fee_{row}"
            typed[name] = event["amount"] + " w" * event.get("waived", False)
        elif kind == "card":
            plays[seat][hand].append(event["card"])
        elif kind == "decision":
            joins = [
                f"+{f['line']}" + f"={f.get('amount')}" * ("amount" in f)
                for f in event.get("followers", ())
            ]
            amount = f"${event.get('amount')}" * ("amount" in event)
            plays[seat][hand] += [event["action"].split("_")[0], amount, *joins]
            if event["action"] == "split":
                orders[seat].insert(orders[seat].index(hand) + 1, len(orders[seat]) + 1)
        elif kind in {"jackpot", "void", "button"}:
            name = {"jackpot": "meter"}.get(kind, kind)
            typed[name] = event.get("amount") or event.get("reason") or seat
    for seat, hands in plays.items():
        name = f"cards_{seat}" if isinstance(seat, int) else f"{seat}_cards"
        typed[name] = " / ".join(" ".join(hands[hand]) for hand in orders[seat])
    return typed


@pytest.mark.parametrize(
    ("name", "step"), [("worked", 1), ("dealt", 12), ("banks", 8), ("baccarat", 8), ("declared", 8)]
)
def test_keying_in_the_cases_gives_their_settlement(name, step):
    rounds, expected = (
        [json.loads(line) for line in (CASES / file).read_text().splitlines()[::step]]
        for file in (f"{name}.jsonl", f"{name}.expected.jsonl")
    )
    for round_, right in zip(rounds, expected, strict=True):
        got = keyed(round_["rules"], typed_from(round_) | {"number": round_["round"]}).as_json()
        got["table"] = round_["table"]
        assert {key: got[key] for key in right} == right


def test_no_order_is_claimed_that_nobody_saw():
    settled = keyed(PURE, TWO_SEATS | {"paid_base_3": "10", "paid_base_2": "50"})
    assert settled.round.unseen == ["deal_order", "payout_order"]
    assert dealt_to(settled) == [2, 2, 3, 3, 3, "bank", "bank"]
    assert (codes(settled), settled.bank_net) == ([], -60_00)


@pytest.mark.parametrize(
    ("order", "cards", "found"),
    [
        ("2 3 bank", [2, 3, "bank", 2, 3, "bank", 3], []),
        ("3, 2, B", [3, 2, "bank", 3, 2, "bank", 3], ["deal_order"]),
        ("2 3 b 2 b 3", [2, 3, "bank", 2, "bank", 3, 3], ["deal_order"]),
        ("2 3 b 2 3 b 3 2", [2, 3, "bank", 2, 3, "bank", 3], ["illegal_decision"]),
    ],
)
def test_a_deal_that_was_seen_is_judged(order, cards, found):
    settled = keyed(PURE, TWO_SEATS | {"deal_order": order, "cards_2": "K Q stand"})
    assert (dealt_to(settled), codes(settled), settled.round.unseen) == (cards, found, None)


def test_with_no_hole_card_one_turn_of_the_table_deals_the_bank_one_card():
    rules = {"game": "blackjack-31.21", "peek": "no_hole_card"}
    settled = keyed(rules, TWO_SEATS | {"deal_order": "2 3 bank"})
    assert (dealt_to(settled), codes(settled)) == ([2, 3, "bank", 2, 3, 3, "bank"], [])


def test_payouts_that_were_seen_are_judged():
    paid = TWO_SEATS | {"paid_base_2": "50", "paid_base_3": "10"}
    assert codes(keyed(PURE, paid | {"payout_order": "2 3"})) == []
    assert codes(keyed(PURE, paid | {"payout_order": "3.0:base 2"})) == ["payout_order"]
    with pytest.raises(Refusal, match="leaves out seat 3's base wager"):
        keyed(PURE, paid | {"payout_order": "2"})


def test_baccarats_seats_are_paid_once_round_the_table_for_each_kind():
    typed = {"bank_seat": "21", "bank_player": "Ann", "bank_amount": "25", "button": "14"}
    typed |= {"player_cards": "9 K", "banker_cards": "7 Q", "bet_player_2": "10"}
    typed |= {"paid_player_2": "10", "bet_banker_20": "50", "paid_banker_20": "-15"}
    rules = {"game": "ez-baccarat", "seats": 21}
    assert codes(keyed(rules, typed | {"payout_order": "20 2", "deal_order": "p b"})) == []
    wrong = {"payout_order": "20:banker 2", "deal_order": "b p"}
    assert codes(keyed(rules, typed | wrong)) == ["deal_order", "payout_order"]


def test_what_was_not_seen_leaves_only_its_own_wager_undecided():
    settled = keyed(PURE, TWO_SEATS | {"cards_3": "K ?"})
    assert [(line.seat, line.due) for line in settled.lines] == [(2, 50_00)]
    assert [line.seat for line in settled.undecided] == [3]


@pytest.mark.parametrize(
    ("typed", "found", "stake", "fees"),
    [
        ({"cards_2": "K (5S) Q", "deal_order": "2 3 bank"}, [], 50_00, 2_00),
        ({"cards_2": "K Q (5S late)", "paid_base_2": "50"}, ["late_retraction"], 50_00, 2_00),
        ({"bet_base_2": "(25) 50"}, [], 50_00, 2_00),
        ({"bet_base_2": "(75 late) 50"}, ["late_retraction"], 50_00, 2_00),
        ({"fee_2": "(2) 1", "fee_3": "1"}, [], 50_00, 2_00),
        ({"fee_2": "(1)"}, ["fee_mismatch"] * 2, 50_00, 0),
    ],
)
def test_what_was_taken_back_stays_in_the_record(typed, found, stake, fees):
    settled = keyed(PURE, TWO_SEATS | {"bank_amount": "50"} | typed)
    assert b'"retract"' in canonical(settled.round)
    assert (codes(settled), settled.lines[0].due) == (found, stake)
    assert sum(settled.fees_collected.values()) == fees


def test_a_wager_made_after_the_deal_is_returned():
    late = {"bet_buster_2": "5 late", "deal_order": "2 3 bank"}
    settled = keyed(PURE | {"buster": [1, 3, 6, 30, 100, 200]}, TWO_SEATS | late)
    assert "it came after the deal had begun" in settled.findings[0].message


def test_a_bet_for_the_dealer_owes_no_fee_and_keeps_its_note():
    toke = {"behind_9": "2", "bet_base_9": "5", "toke_9": "on", "note_9": "Red chip, 19:00:12"}
    settled = keyed(PURE, TWO_SEATS | toke)
    assert (codes(settled), settled.fees_due, settled.lines[1].due) == ([], 2_00, 5_00)
    assert settled.play.wagers[2, 1, "base"].note == "Red chip, 19:00:12"
