import json
from collections import defaultdict
from pathlib import Path

import pytest

from audit import log
from audit.models import Finding
from cardroom.site.key_in.events import hand_numbers, read_play
from cardroom.site.key_in.form import KeyingForm
from games.errors import Refusal
from ledger import approvals, closing
from ledger.models import Request, Round
from ledger.room.definition import parse_room
from ledger.room.store import apply_room, schedule
from ledger.settlement.settle import settle_alone
from tests import books
from tests.pages import as_shown, text

CASES = Path(__file__).parents[2] / "cases"
URL = "/admin/key-in/?table=P1"
NATURAL = {
    "number": "0041",
    "at": "2025-06-02T19:00",
    "dealer": "D1",
    "bank_seat": "1",
    "bank_player": "P1",
    "bank_amount": "100",
    "player_4": "P4",
    "base_4": "50",
    "cards_4": "ah 10c",
    "bank_cards": "9S 9D",
}


def typed_from(round_):
    """What a reviewer who watched this round would type."""
    typed = {"number": round_["round"], "at": round_["at"]}
    plays = defaultdict(lambda: defaultdict(list))
    orders = defaultdict(lambda: [1])
    spots = sorted({(e["seat"], e["line"]) for e in round_["events"] if e.get("line")})
    rows = {spot: row for row, spot in enumerate(spots, 9)}
    typed |= {f"behind_{row}": seat for (seat, _), row in rows.items()}
    bank_seat = next((e["seat"] for e in round_["events"] if e["type"] == "bank"), None)
    for event in round_["events"]:
        kind, seat = event["type"], event.get("seat", event.get("to"))
        row, hand = rows.get((seat, event.get("line")), seat), event.get("hand", 1)
        if kind == "bank":
            typed |= {f"bank_{name}": event[name] for name in ("seat", "player", "amount")}
        elif kind == "wager":
            typed[f"{event['wager']}_{row}"] = event["amount"]
            typed.setdefault(f"player_{row}", event.get("player", ""))
        elif kind == "fee":
            name = "bank_fee" if seat == bank_seat else f"fee_{row}"
            typed[name] = event["amount"] + " w" * event.get("waived", False)
        elif kind == "card":
            plays[seat][hand].append(event["card"])
        elif kind == "decision":
            joins = [
                f"+{f['line']}" + f"={f.get('amount')}" * ("amount" in f)
                for f in event.get("followers", ())
            ]
            plays[seat][hand] += [event["action"].split("_")[0], event.get("amount", ""), *joins]
            if event["action"] == "split":
                orders[seat].insert(orders[seat].index(hand) + 1, len(orders[seat]) + 1)
        elif kind in {"jackpot", "void"}:
            typed |= {"meter": event["amount"]} if kind == "jackpot" else {"void": event["reason"]}
    for seat, hands in plays.items():
        name = {"bank": "bank_cards", "flop": "flop"}.get(seat, f"cards_{seat}")
        typed[name] = " / ".join(" ".join(hands[hand]) for hand in orders[seat])
    return typed, 8 + len(rows)


@pytest.mark.parametrize(("name", "step"), [("worked", 1), ("dealt", 6)])
def test_keying_in_the_cases_gives_their_settlement(db, name, step):
    rounds, expected = (
        [json.loads(line) for line in (CASES / file).read_text().splitlines()]
        for file in (f"{name}.jsonl", f"{name}.expected.jsonl")
    )
    rounds, expected = rounds[::step], expected[::step]
    room = {
        "room": {"name": "Cases", "timezone": "UTC"},
        "jackpots": {
            r["rules"]["progressive"]: {} for r in rounds if r["rules"].get("progressive")
        },
        "rules": {str(at): round_["rules"] for at, round_ in enumerate(rounds)},
        "tables": [{"id": str(at), "rules": str(at)} for at in range(len(rounds))],
    }
    apply_room(parse_room(room), by="setup")
    rooms = schedule()
    for at, (round_, right) in enumerate(zip(rounds, expected, strict=True)):
        typed, rows = typed_from(round_)
        form = KeyingForm(typed, table=str(at), rooms=rooms, rows=rows)
        assert form.is_valid(), form.errors
        got = settle_alone(form.round(), rooms.current.room.rule_sets[str(at)]).as_json()
        assert {key: got[key] for key in right} == right


def test_hands_are_typed_in_the_order_of_play():
    moves = read_play("8h 8c p 8d p 3s d 10 +1=5 10s / 9h / td", 2)
    assert hand_numbers(moves) == [1, 3, 2]
    assert [(move.hand, move.card) for move in moves[-3:]] == [(1, "TS"), (3, "9H"), (2, "TD")]
    assert (moves[-4].amount, moves[-4].followers[0].amount) == (10_00, 5_00)


@pytest.mark.parametrize("play", ["KH 9X", "KH / 9C", "KH double 9C", "KH 9C 20", "5H 6C d 0 9C"])
def test_a_play_that_cannot_be_read_is_refused(play):
    with pytest.raises(Refusal):
        read_play(play, 2)


def test_a_round_is_checked_and_then_recorded_as_keyed_in(room, as_):
    floor, typed = as_("floor"), NATURAL | {"paid_base_4": "+65"}
    checked = floor.post(URL, typed)
    assert "Seat 4 was paid $65.00; $60.00 was due" in text(checked)
    assert not Round.objects.exists()

    page = floor.post(URL, typed | {"record": checked.context["seal"]}, follow=True)
    assert "Keyed in by floor" in text(page)
    assert Finding.objects.get().owed_cents == -5_00

    size = log.size()
    again = floor.post(URL, typed | {"record": checked.context["seal"], "next": "on"})
    assert log.size() == size
    assert "number=0042" in again.url


def test_only_what_was_checked_is_recorded(room, as_):
    floor = as_("floor")
    seal = floor.post(URL, NATURAL).context["seal"]
    changed = floor.post(URL, NATURAL | {"base_4": "500", "record": seal})
    assert "The form changed after it was checked" in text(changed)
    assert not Round.objects.exists()


def test_a_recorded_round_is_never_overwritten(room, as_):
    books.record(books.round_(books.WIN, number="0041", minute=1))
    floor = as_("floor")
    checked = floor.post(URL, NATURAL)
    assert "is already in the books" in text(checked)
    refused = floor.post(URL, NATURAL | {"record": checked.context["seal"]})
    assert "never overwritten" in refused.context["form"].errors["number"][0]
    assert Round.objects.get().source == "file"


def test_blanks_are_filled_with_the_right_amounts_and_typed_ones_kept(room, as_):
    split = {"base_2": "10", "cards_2": "8H 8C split TS / 9S", "paid_base_4": "65", "fill": ""}
    filled = as_("floor").post(URL, NATURAL | split).context
    shown = as_shown(filled["form"])
    assert [shown[name] for name in ("paid_base_2", "paid_base_4", "fee_2", "bank_fee")] == [
        *("0 / -10", "65", "1", "2")
    ]
    assert [finding.title for finding in filled["replay"].findings] == ["Wrong payout"]


@pytest.mark.parametrize(
    ("field", "value", "at_fault"),
    [
        ("cards_4", "AH 11C", "cards_4"),
        ("base_4", "50.005", "base_4"),
        ("paid_base_4", "5 / 5", "paid_base_4"),
        ("fee_4", "-1", "fee_4"),
        ("at", "2025-11-02T01:30", "at"),
        ("at", "2020-01-01T12:00", "at"),
        ("at", "0001-01-01T00:00", "at"),
        ("bank_amount", "", "bank_amount"),
        ("bank_cards", "9S 9D split", "bank_cards"),
        ("base_9", "5", "behind_9"),
        ("base_11", "5", "behind_11"),
        ("declined", "3", "declined"),
        ("number", "4\x001", "number"),
    ],
)
def test_a_slip_is_shown_beside_its_field(room, as_, field, value, at_fault):
    response = as_("floor").post(URL, NATURAL | {field: value})
    errors = response.context["form"].errors
    assert list(errors) == [at_fault]
    assert errors[at_fault][0] in text(response)


def test_a_round_of_a_closed_day_waits_for_approval(room, as_):
    books.record(books.round_(books.WIN))
    closing.close_day(day=books.DAY, by="accountant", reason="Nothing was counted")
    floor = as_("floor")
    typed = NATURAL | {"record": floor.post(URL, NATURAL).context["seal"]}
    assert "reason" in floor.post(URL, typed).context["form"].errors
    floor.post(URL, typed | {"reason": "Found on video"})
    assert Round.objects.count() == 1
    approvals.decide(number=Request.objects.get().position, approve=True, by="accountant")
    assert Round.objects.get(number="0041").source == "keyed"
