from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import pytest
from django.db import connection

from audit.models import Finding
from games.errors import Refusal
from ledger import tally
from ledger.approvals import decide
from ledger.jackpots import desk, meters
from ledger.models import Award, Round
from ledger.room.store import current_room
from ledger.rounds.corrections import ask_make_good, ask_misread, ask_void
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import (
    DAY,
    MISS,
    ROOM,
    ROYAL,
    balances,
    columns,
    prepared,
    record,
    round_,
    rows,
    set_up,
)

pytestmark = pytest.mark.usefixtures("room")


def meter():
    """By the movements and by the ledger, which must agree."""
    (row,) = rows("jackpot")
    assert int(row["meter"].replace(".", "")) == meters.meter("royal")
    return row["meter"]


def approve(request):
    decide(number=request.position, approve=True, by="approver")
    tally.catch_up()


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (2, 3, 0, 1)])
def test_a_royal_is_paid_the_meter_at_its_round_in_any_order_of_lines(order):
    played = [
        round_(MISS, "X1", 1),
        round_(MISS, "X2", 2),
        round_(ROYAL, "X1", 3),
        round_(MISS, "X2", 4),
    ]
    with meters.importing():
        for place in order:
            record_rounds([prepared(played[place])], by="importer")
    assert columns("awards", "amount", "carried") == [("500.75", "0.00")]
    assert meter() == "500.25"
    assert columns("drop", "table", "box", "expected") == [
        ("X1", "progressive", "1.00"),
        ("X2", "progressive", "2.00"),
    ]


def from_table(played):
    record(played, source="live")


def test_royals_from_files_are_put_in_the_order_of_play():
    record(round_(MISS, "X1", 1), round_(ROYAL, "X1", 9), round_(MISS, "X1", 10))
    record(round_(ROYAL, "X2", 5), round_(MISS, "X2", 7), round_(MISS, "X2", 8))
    assert columns("awards", "round", "amount") == [("5", "500.50"), ("9", "500.75")]
    assert not Finding.objects.filter(code="meter_mismatch").exists()
    assert meter() == "500.25"


def test_contributions_after_a_live_award_go_visibly_to_the_next_cycle():
    from_table(round_(ROYAL, "X1", 3))
    record(round_(MISS, "X2", 1), round_(MISS, "X2", 2))
    assert columns("awards", "amount", "carried") == [("500.25", "0.50")]
    record(round_(ROYAL, "X2", 9))
    assert columns("awards", "amount") == [("500.25",), ("500.75",)]
    assert meter() == "500.00"


def test_a_royal_that_arrives_late_is_not_paid_what_a_live_table_has_paid():
    record(round_(MISS, "X1", 1), round_(MISS, "X1", 10))
    from_table(round_(ROYAL, "X1", 9))
    record(round_(ROYAL, "X2", 5))
    assert columns("awards", "round", "amount") == [("5", "500.25"), ("9", "500.75")]
    assert Finding.objects.get(code="meter_mismatch", round="5").owed_cents == 25
    assert meter() == "500.00"


@pytest.mark.django_db(transaction=True)
def test_two_tables_that_hit_at_once_are_not_paid_the_same_money():
    record(*(round_(MISS, "X1", number) for number in range(1, 5)))

    def hit(table):
        try:
            record(round_(ROYAL, table, 9))
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(hit, ["X1", "X2"]))
    assert sorted(Award.objects.values_list("amount_cents", flat=True)) == [500_25, 501_25]
    assert meter() == "500.00"


@pytest.mark.django_db(transaction=True)
def test_an_award_waits_for_an_import_that_is_running_beside_it():
    def tally_elsewhere():
        try:
            tally.catch_up(wait=False)
        finally:
            connection.close()

    record_rounds([prepared(round_(ROYAL, "X1", 3))], by="importer")
    with meters.importing(), ThreadPoolExecutor(1) as pool:
        pool.submit(tally_elsewhere).result()
        assert Round.objects.get().status == "awaiting_award"
        record_rounds([prepared(round_(MISS, "X2", 1))], by="importer")
    assert columns("awards", "amount") == [("500.50",)]


def test_shared_royals_and_fixed_prizes_reach_the_right_accounts():
    bets = ", ".join(f"bet {seat} 10, bet {seat} 1 progressive" for seat in (1, 2))
    board = f"{bets}, deal 1=T9 2=T9 bank=KsTd, flop=AsQsJsTs"
    full_house = "bet 1 10, bet 1 1 progressive, deal 1=TT bank=TT, flop=2245"
    record(round_(full_house, "X1", 1), round_(board, "X1", 2))
    assert {name: cents for name, cents in balances().items() if "play" not in name} == {
        "tray": "16.00",
        "table_win": "-20.00",
        "progressive_win": "4.00",
        "jackpot_bank:royal": "-500.75",
        "jackpot_liability:royal": "-500.00",
        "jackpot_contributions:royal": "0.75",
        "jackpot_seed:royal": "1000.00",
        "paid_to_house": "-484.75",
    }
    assert rows("w2g") == []


def test_an_underpaid_royal_stays_owed_and_is_a_reportable_win():
    set_up(ROOM.replace("[accounts]", 'w2g_threshold = "400"\n[accounts]'))
    record(round_(f"{ROYAL}, pay 1 450 progressive, pay 1 15", "X1"))
    assert columns("jackpot", "won_unpaid", "liability") == [("50.25", "550.25")]
    assert columns("w2g", "player", "stake", "won") == [("P1", "1.00", "450.00")]
    rest = {"player": "P1", "payer": "jackpot", "reason": "Owed", "by": "floor"}
    with pytest.raises(Refusal, match=r"left of this round's award: \$50.25"):
        ask_make_good(find_round("X1", "1"), cents=50_26, **rest)
    approve(ask_make_good(find_round("X1", "1"), cents=50_25, **rest))
    assert columns("jackpot", "won_unpaid") == [("0.00",)]


def test_losing_wagers_may_go_to_the_cash_box():
    set_up(ROOM.replace("[jackpots.royal]", '[jackpots.royal]\nbox = "cash"\nrate = "0.30"'))
    record(round_(MISS, "X1"))
    assert (columns("drop", "box", "expected"), meter()) == ([("cash", "1.00")], "500.30")


def test_voiding_a_royal_puts_the_meter_back():
    record(round_(MISS, "X1", 1), round_(ROYAL, "X1", 2), round_(MISS, "X1", 3))
    approve(ask_void(find_round("X1", "2"), reason="Misdeal", by="floor"))
    assert meter() == "500.50"
    assert columns("jackpot", "won_unpaid", "funding") == [("0.00", "0.00")]
    (forward,) = rows("roll-forward", DAY)
    parts = ("opening", "contributions", "seeds", "adjustments", "awards", "taken_back")
    assert sum(int(forward[part].replace(".", "")) for part in parts) == 500_50


def test_a_misread_card_can_make_a_royal():
    record(round_(ROYAL.replace("Js", "Jh"), "X1"))
    approve(ask_misread(find_round("X1", "1"), event=6, card="JS", reason="Video", by="floor"))
    assert (columns("awards", "amount"), meter()) == ([("500.25",)], "500.00")
    assert columns("fees", "rounds", "contributions") == [(1, "0.25")]


def test_a_live_meter_is_compared_with_the_books_as_they_stood():
    mismatches = Finding.objects.filter(code="meter_mismatch").values_list("round", flat=True)
    record(round_(f"jackpot 500.50, {MISS}", "X1", 2), round_(f"jackpot 9000, {ROYAL}", "X1", 3))
    assert sorted(mismatches) == ["2", "3"]
    record(round_(MISS, "X2", 1))
    assert list(mismatches.all()) == ["3"]
    assert columns("awards", "amount") == [("500.75",)]


def test_a_table_that_opens_unposted_is_a_finding_of_the_day():
    record(round_(MISS, "X1", 10), round_(MISS, "X2", 60))
    assert columns("findings", "table", "round") == [("X1", None), ("X2", None)]
    zone = current_room().room.clock.zone
    sign = desk.post(name="royal", at=datetime(2025, 6, 2, 6, 30, tzinfo=zone), by="keeper")
    assert (sign.day, sign.amount_cents, sign.by) == (DAY, 500_25, "keeper")
    assert columns("findings", "table", "code") == [("X1", "jackpot_not_posted")]
    with pytest.raises(Refusal, match="say why"):
        desk.post(name="royal", day=DAY, cents=1, by="keeper")


def test_an_adjustment_needs_a_lawful_cause_and_a_second_person():
    def ask(cents, cause="seed_recovery"):
        return desk.ask_adjustment(
            name="royal", cents=cents, cause=cause, reason="Why", by="keeper"
        )

    record(round_(MISS, "X1"))
    for cents, cause, words in [
        (-1, "marketing", "one of malfunction"),
        (1, "above_cap", "must be negative"),
        (-500_26, "malfunction", "holds only"),
        (-500_01, "seed_recovery", "left to recover"),
    ]:
        with pytest.raises(Refusal, match=words):
            ask(cents, cause)
    first, second = ask(-300_00, "above_cap"), ask(-250_00, "above_cap")
    with pytest.raises(Refusal, match="another person"):
        decide(number=first.position, approve=True, by=" KEEPER")
    assert meter() == "500.25"
    approve(first)
    with pytest.raises(Refusal, match="holds only"):
        approve(second)
    second.refresh_from_db()
    assert (meter(), second.status) == ("200.25", "waiting")


def test_deposits_fund_the_liability_and_each_is_recorded_once():
    for _ in range(2):
        desk.deposit(name="royal", cents=300_00, reference="D1", day=DAY, by="keeper")
    assert columns("jackpot", "funding", "shortfall") == [("300.00", "200.00")]
    with pytest.raises(Refusal, match="already recorded"):
        desk.deposit(name="royal", cents=1, reference="D1", day=DAY, by="keeper")
    with pytest.raises(Refusal, match="still to come"):
        desk.deposit(name="royal", cents=1, reference="D2", day=date(2199, 1, 1), by="keeper")
