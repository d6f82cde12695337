"""What a royal is due when a live table or a staff award was paid first. Worked out by hand."""

import json
from datetime import timedelta

import pytest
from django.db import transaction

from audit.models import Finding
from audit.projection import record as write
from games.errors import Refusal
from games.money import Cents
from games.parsing import parse_round
from ledger import closing, live, tally
from ledger.approvals import decide
from ledger.jackpots import desk, prizes
from ledger.models import Request
from ledger.rebuilding import compare
from ledger.records import AwardRevisedRecord
from ledger.rounds.corrections import ask_amend, ask_make_good, ask_retime, ask_void
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import DAY, MISS, ROOM, ROYAL, columns, prepared, record, round_, set_up

WHY = {"reason": "Seen on video", "by": "floor"}
SHARED = (
    "bet 1 10, bet 1 1 progressive, bet 2 10, bet 2 1 progressive, "
    "deal 1=T9 2=T9 bank=KsTd, flop=AsQsJsTs"
)


@pytest.fixture(autouse=True)
def big(room):
    """The meter opens at $9,000, the seed is $500, and each wager adds $0.25."""
    terms = '[jackpots.big]\nopening = "9000"\n'
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + terms)


def send(written, *, catching_up=True, **fields):
    delivery = live.read_delivery(written | {"first": 0, "finished": True} | fields)
    return live.deliver(delivery, by="table", device="1", catching_up=catching_up)


def from_table(written, *, in_parts=False):
    if in_parts:
        send(written, finished=False)
    send(written)
    tally.catch_up()


def approve(request):
    decide(number=request.position, approve=True, by="boss")
    tally.catch_up()


def retime(table, number, minutes):
    row = find_round(table, number)
    approve(ask_retime(row, at=row.at + timedelta(minutes=minutes), **WHY))


def amend(written):
    return ask_amend(parse_round(json.dumps(written).encode()), **WHY)


def awards():
    return dict(columns("awards", "round", "amount"))


def owed():
    found = Finding.objects.open().exclude(owed_cents=0).order_by("round", "player")
    return list(found.values_list("round", "player", "owed_cents"))


@pytest.mark.parametrize(
    ("later", "arrive"), [("live", record), ("staff", record), ("staff", from_table)]
)
def test_a_royal_is_owed_what_a_later_win_took_from_it(later, arrive):
    if later == "live":
        from_table(round_(ROYAL, "X2", 9))
    else:
        approve(prizes.ask_award(name="big", day=DAY, shares=[("Eve", 9000_00)], **WHY))
    arrive(round_(ROYAL, "X1", 5))
    assert (awards()["5"], owed()) == ("500.25", [("5", "P1", 8500_00)])
    record(round_(MISS, "X1", 1))
    assert (awards()["5"], owed()) == ("500.25", [("5", "P1", 8500_25)])


def test_a_replay_objects_to_a_record_that_erases_the_debt():
    from_table(round_(ROYAL, "X2", 9))
    record(round_(ROYAL, "X1", 5))
    place = {"jackpot": "big", "table": "X1", "round": "5"}
    erased = AwardRevisedRecord(amount=Cents(500_25), shortfall=Cents(0), **place)
    with transaction.atomic():
        write(erased, by="cardroom", day=DAY)
        (fault,) = compare()
        transaction.set_rollback(True)
    assert "leaves $0.00 owed, but $8,500.00 was due" in fault


@pytest.mark.parametrize("order", [(2, 5), (5, 2)])
def test_two_royals_are_not_both_owed_the_meter_that_a_table_took(order):
    record(round_(MISS, "X1", 3))
    from_table(round_(ROYAL, "X2", 9))
    for number in order:
        record(round_(ROYAL, "X1", number))
    # In the order of play, round 2 wins $9,000.25 and round 5 wins $500.50.
    assert awards() == {"2": "500.25", "5": "500.25", "9": "9000.50"}
    assert owed() == [("2", "P1", 8500_00), ("5", "P1", 25)]


@pytest.mark.parametrize(
    "arrivals",
    [
        {5: from_table, 7: from_table},
        {7: from_table, 5: from_table},
        {5: from_table, 7: record},
        {5: record, 7: from_table},
    ],
)
def test_nor_are_they_if_they_come_from_tables(arrivals):
    from_table(round_(ROYAL, "X2", 9))
    for number, arrive in arrivals.items():
        arrive(round_(ROYAL, "X1", number))
    # In the order of play, round 5 wins $9,000.25, and round 7 the $500.25 that it was paid.
    assert owed() == [("5", "P1", 8500_00)]
    record(round_(MISS, "X2", 6))
    assert owed() == [("5", "P1", 8500_00), ("7", "P1", 25)]


def test_nor_if_the_next_royal_is_paid_before_the_debts_are_worked_out():
    for table, number in (("X2", 9), ("X1", 5), ("X1", 7), ("X2", 20)):
        send(round_(ROYAL, table, number))
    tally.catch_up()
    assert owed() == [("5", "P1", 8500_00)]


def test_a_royal_is_owed_nothing_by_one_that_both_began_and_arrived_first():
    record(round_(MISS, "X2", 8))
    from_table(round_(ROYAL, "X1", 5))
    from_table(round_(ROYAL, "X2", 7))
    assert (awards(), owed()) == ({"5": "9000.50", "7": "500.25"}, [])


def test_a_table_whose_clock_is_behind_is_owed_nothing():
    from_table(round_(ROYAL, "X2", 9))
    send(round_(ROYAL, "X1", 5), catching_up=False)
    assert (awards(), owed()) == ({"5": "500.25", "9": "9000.25"}, [])


def test_a_corrected_time_changes_the_debt_even_after_the_next_royal():
    from_table(round_(ROYAL, "X2", 9))
    record(round_(ROYAL, "X1", 5))
    from_table(round_(ROYAL, "X2", 20))
    retime("X2", "9", -8)
    assert owed() == []
    retime("X2", "9", 8)
    assert owed() == [("5", "P1", 8500_00)]


def test_a_winner_whom_the_round_does_not_name_is_listed_for_form_w2g():
    from_table(round_(ROYAL, "X2", 9))
    written = round_(ROYAL, "X1", 5)
    for event in written["events"]:
        event.pop("player", None)
    record(written)
    assert owed() == [("5", "", 8500_00)]
    approve(ask_make_good(find_round("X1", "5"), player="Ann", cents=8500_00, **WHY))
    assert columns("w2g", "player", "won", day=DAY, table="X1") == [("Ann", "9000.25")]


def test_a_paid_royal_whose_late_round_was_rejected_is_cleared_by_recording_the_round():
    written = round_(ROYAL, "X1", 5)
    send(written, finished=False)
    closing.close_day(day=DAY, by="boss", reason="A table is stuck", trust_rows=True)
    decide(number=send(written).request, approve=False, by="boss", note="Not ours")
    tally.catch_up()
    assert desk.funding("big")[:2] == (500_00, 9000_25)
    record_rounds([prepared(written)], by="floor", late_reason="It was played")
    approve(Request.objects.get(status=Request.Status.WAITING))
    assert desk.funding("big")[:2] == (500_00, 0)
    approve(ask_void(find_round("X1", "5"), **WHY))
    # The house takes its seed back, so the meter is as it was before the round.
    assert desk.funding("big")[:2] == (9000_00, 0)


def test_each_winner_is_owed_a_share_which_counts_for_form_w2g():
    from_table(round_(ROYAL, "X2", 9))
    record(round_(SHARED, "X1", 5))
    assert owed() == [("5", "P1", 4250_00), ("5", "P2", 4250_00)]
    row = find_round("X1", "5")
    with pytest.raises(Refusal, match=r"still owed \$4,250\.00"):
        ask_make_good(row, player="P2", cents=8500_00, **WHY)
    approve(ask_make_good(row, player="P2", cents=4250_00, **WHY))
    assert owed() == [("5", "P1", 4250_00)]
    assert columns("w2g", "player", "won", day=DAY, table="X1") == [("P2", "4500.25")]


def test_a_table_that_reached_its_flop_second_can_be_made_good():
    from_table(round_(ROYAL, "X2", 9))
    from_table(round_(ROYAL, "X1", 8), in_parts=True)
    ref = Finding.objects.get(code="meter_mismatch").ref
    approve(ask_make_good(find_round("X1", "8"), player="P1", cents=8500_00, finding=ref, **WHY))
    assert owed() == []
    assert columns("w2g", "won", day=DAY, table="X1") == [("9000.25",)]


@pytest.mark.parametrize(("table", "number", "minutes"), [("X1", "5", 10), ("X2", "9", -8)])
def test_the_debt_follows_a_correction_of_either_royals_time(table, number, minutes):
    from_table(round_(ROYAL, "X2", 9))
    record(round_(ROYAL, "X1", 5))
    retime(table, number, minutes)
    assert (awards(), owed()) == ({"5": "500.25", "9": "9000.25"}, [])
    retime(table, number, -minutes)
    assert (awards(), owed()) == ({"5": "500.25", "9": "9000.25"}, [("5", "P1", 8500_00)])
    assert dict(columns("jackpot", "name", "meter"))["big"] == "500.00"


@pytest.mark.parametrize("minutes", [-30, 30])
def test_a_live_royal_that_is_moved_keeps_its_amount_and_leaves_the_rest(minutes):
    from_table(round_(ROYAL, "X1", 60))
    record(round_(MISS, "X2", 40), round_(MISS, "X2", 80))
    retime("X1", "60", minutes)
    record(round_(ROYAL, "X2", 120))
    assert (awards(), owed()) == ({"60": "9000.25", "120": "500.75"}, [])


def test_a_live_round_that_a_correction_makes_a_royal_wins_the_meter_as_it_arrived():
    record(round_(MISS, "X2", 1))
    from_table(round_(MISS, "X1", 2))
    record(round_(MISS, "X2", 3))
    approve(amend(round_(ROYAL, "X1", 2)))
    record(round_(ROYAL, "X2", 4))
    assert (awards(), owed()) == ({"2": "9000.50", "4": "500.50"}, [])


def test_such_a_royal_is_owed_what_a_later_one_has_taken():
    from_table(round_(MISS, "X1", 2))
    record(round_(ROYAL, "X2", 4))
    approve(amend(round_(ROYAL, "X1", 2)))
    assert (awards(), owed()) == ({"2": "500.25", "4": "9000.50"}, [("2", "P1", 8500_00)])


def test_a_voided_award_that_another_royal_took_is_not_paid_again_from_the_seed():
    record(round_(ROYAL, "X1", 1), round_(MISS, "X1", 2), round_(ROYAL, "X1", 3))
    approve(ask_void(find_round("X1", "3"), **WHY))
    record(round_(ROYAL, "X2", 4))
    with pytest.raises(Refusal, match="went back on the meter"):
        amend(round_(ROYAL, "X1", 3))
