"""Rotation and shoes, which span a table's rounds."""

import random

import pytest

from audit.models import Finding
from ledger.rounds import checks
from tests.books import ROOM, record, round_, set_up

pytestmark = pytest.mark.usefixtures("room")


def turn(number, bank, offers="", *, seats=(1, 2, 3), third_party=False, void=False, **fields):
    """`offers` is seats in order, each with y or n: `2n 3y`."""
    players = sorted(set(seats) - {bank}, key=lambda seat: (seat - bank) % 8)
    bets = ", ".join(f"bet {seat} 10" for seat in players)
    hands = " ".join(f"{seat}=T9" for seat in players)
    played = round_(
        f"bank {bank} 100, {bets}, deal {hands} bank=T8" + ", void" * void, number=number, **fields
    )
    played["events"][0]["third_party"] = third_party
    played["events"][:0] = [
        {"type": "offer", "seat": int(seat), "player": f"P{seat}", "accepted": answer == "y"}
        for seat, answer in offers.split()
    ]
    return played


def flagged():
    return [int(n) for n in Finding.objects.order_by("at").values_list("round", flat=True)]


@pytest.mark.parametrize(
    ("option", "turns", "expected"),
    [
        ("", [(1,), (1,), (2, "2y"), (2,), (3, "3y")], []),
        ("", [(1,), (1,), (1,)], [3]),
        ("", [(1,), (1,), (1, "2n")], [3]),
        ("", [(1,), (1,), (1, "2n 3n"), (1,), (1,)], [5]),
        ("must_pass_bank = true", [(1,), (1,), (1, "2n 3n")], [3]),
        ("", [(1,), (1,), (3, "2n 3y")], []),
        ("", [(1,), (1,), (3, "3y")], [3]),
        ("", [(3,), (3,), (2, "2y")], [3]),
    ],
)
def test_rotation(option, turns, expected):
    set_up(ROOM.replace("[rules.texas]", f"{option}\n[rules.texas]"))
    record(*(turn(number, *spec) for number, spec in enumerate(turns, 1)))
    assert flagged() == expected


def test_a_newcomer_need_not_be_offered_the_bank_and_a_void_round_is_no_turn():
    record(turn(1, 1), turn(2, 1, void=True), turn(3, 1), turn(4, 1, "2n 3n", seats=(1, 2, 3, 4)))
    assert flagged() == []


def test_a_late_round_withdraws_the_finding_that_its_absence_caused():
    record(turn(1, 1), turn(2, 1), turn(4, 1))
    assert flagged() == [4]
    record(turn(3, 2))
    assert flagged() == []


@pytest.mark.parametrize("page", [1, 2, 3])
def test_a_page_may_end_among_rounds_that_began_together(monkeypatch, page):
    monkeypatch.setattr(checks, "PAGE", page)
    banks = {8: 2, 9: 1, 10: 1, 11: 1, 12: 2, 13: 2, 14: 2}
    record(*(turn(n, bank, minute=1 if n < 12 else n) for n, bank in reversed(banks.items())))
    assert flagged() == [11, 14]


def test_a_late_round_leaves_the_findings_beyond_its_reach(monkeypatch):
    monkeypatch.setattr(checks, "REACH", 2)
    banks = {1: 1, 2: 1, 4: 1, 5: 2, 6: 3, 7: 3, 8: 3}
    record(*(turn(number, bank) for number, bank in banks.items()))
    assert flagged() == [4, 8]
    record(turn(3, 2))
    assert flagged() == [8]


def test_two_players_besides_a_provider_must_bank_every_40_minutes():
    set_up(ROOM.replace("[rules.texas]", "rotation_minutes = 40\n[rules.texas]"))
    banks = [1, 2, 1, 2, 1, 2, 3, 1, 2, 1, 2, 1, 2, 1]
    turns = [turn(n, bank, minute=10 * n, third_party=bank == 1) for n, bank in enumerate(banks, 1)]
    random.Random(1).shuffle(turns)
    for one in turns:
        record(one)
    assert flagged() == [5, 12]


def test_a_shoe_cannot_give_more_copies_than_it_holds():
    set_up(ROOM.replace('progressive = "royal"', "decks = 1"))
    hands = ["Ts9s bank=Th8h", "Ks9d bank=Kh8d", "Qs9c bank=Ts8c", "Ts9s bank=Th8h"]
    for number in (3, 1, 4, 2):
        script = f"bet 1 10, deal 1={hands[number - 1]}"
        record(round_(script, "X1", number, shoe="B" if number == 4 else "A"))
    assert list(Finding.objects.values_list("round", "code", "event")) == [
        ("3", "impossible_card", 2)
    ]
