"""Sequences of ordinary acts that once lost or doubled money."""

import json
from datetime import date, timedelta

import pytest

from audit.models import Finding
from games.errors import Refusal
from games.parsing import parse_round
from ledger import approvals, closing, live, tally
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.drop.withdrawals import ask_withdrawal
from ledger.jackpots import desk, meters
from ledger.models import BigWin, Entry, Request, Slip
from ledger.rounds import withdrawn
from ledger.rounds.corrections import ask_amend, ask_make_good, ask_misread, ask_retime, ask_void
from ledger.rounds.record import record_rounds
from ledger.rounds.restating import review
from ledger.rounds.stored import find_round
from tests.books import (
    DAY,
    MISS,
    NEXT_DAY,
    ROOM,
    ROYAL,
    WIN,
    balances,
    columns,
    count,
    prepared,
    record,
    round_,
    set_up,
)
from tests.counted_room import COUNTED_ROOM

pytestmark = pytest.mark.usefixtures("room")

WHY = {"reason": "Seen on video", "by": "floor"}
BIG = '[jackpots.big]\nopening = "9000"\n'
UNPAID_ROYAL = f"{ROYAL}, pay 1 15"
OVERCHARGED = WIN.replace("fee 2 1", "fee 2 2")


def approve(request=None):
    request = request or Request.objects.filter(status="waiting").earliest("pk")
    approvals.decide(number=request.position, approve=True, by="boss")
    tally.catch_up()


def close(day=DAY):
    closing.close_day(day=day, by="accountant", reason="Paperwork is missing")


def slip(kind, dollars, number="1", table="X1", day=DAY, reason=""):
    place = {"day": day, "shift": "day", "table": table}
    written = TableSlip(kind=kind, number=number, amount_cents=dollars * 100, **place)
    (outcome,) = record_slips([written], by="accountant", reason=reason)
    return outcome


def make_good(cents, payer="house", table="X1", player="P1", **fields):
    row = find_round(table, "1")
    return ask_make_good(row, player=player, cents=cents, payer=payer, **WHY, **fields)


def amend(script, table="X1"):
    return ask_amend(parse_round(json.dumps(round_(script, table)).encode()), **WHY)


def debts():
    return [row for row in columns("findings", "code", "owed", "status") if row[1] != "0.00"]


def some(*accounts):
    return tuple(balances().get(account) for account in accounts)


@pytest.mark.parametrize("late", ["opener", "closer"])
@pytest.mark.parametrize(("closer", "short"), [(1010, None), (1000, "10.00")])
def test_a_late_slip_books_only_what_the_tray_still_lacks(late, closer, short):
    record(round_("bet 1 10, deal 1=T7 bank=K9", "X1"))
    amounts = {"opener": 1000, "closer": closer}
    slip(*next((kind, dollars) for kind, dollars in amounts.items() if kind != late))
    close()
    slip(late, amounts[late], reason="Found")
    approve()
    assert some("tray", "over_short") == (None, short)
    moved = [entry.cents_in("over_short") for entry in Entry.objects.filter(kind="variance")]
    assert moved == ([10_00] if short else [])


def test_a_closer_that_moves_to_its_right_table_takes_the_write_off_back():
    slip("opener", 1000)
    slip("opener", 700, "2", "X2")
    slip("closer", 700)
    close()
    assert some("tray", "over_short") == ("700.00", "300.00")
    slip("closer", 700, table="X2", reason="Wrong table")
    approve()
    assert some("tray", "over_short") == ("1000.00", None)


@pytest.mark.parametrize("payer", ["jackpot", "house"])
def test_a_correction_cannot_show_as_paid_what_was_made_good(payer):
    record(round_(UNPAID_ROYAL, "X1"))
    paid = f"{ROYAL}, pay 1 500.25 progressive, pay 1 15"
    asked_first = amend(paid)
    approve(make_good(500_25, payer))
    for act in (lambda: approve(asked_first), lambda: amend(paid)):
        with pytest.raises(Refusal, match=r"counted twice.* -500\.25"):
            act()
    approve(make_good(-500_25, payer))
    assert debts() == [("payout_mismatch", "500.25", "open")]
    approve(asked_first)
    assert columns("jackpot", "won_unpaid", "funding") == [("0.00", "-500.25")]
    assert (debts(), some("made_good", "cage")) == ([], (None, None))


@pytest.mark.parametrize("payers", [("house", "jackpot"), ("jackpot", "house"), ("house",) * 2])
def test_every_payment_counts_against_the_award(payers):
    record(round_(UNPAID_ROYAL, "X1"))
    first, second = make_good(500_25, payers[0]), make_good(500_24, payers[1])
    approve(first)
    for act in (lambda: approve(second), lambda: make_good(1, payers[1])):
        with pytest.raises(Refusal):
            act()
    assert columns("jackpot", "won_unpaid") == [("0.00",)]
    assert some("made_good") == (None,)
    assert debts() == [("payout_mismatch", "500.25", "made_good")]


def test_a_royal_that_falls_after_it_was_made_good_is_the_houses_loss_and_a_finding():
    record(round_(UNPAID_ROYAL, "X1"))
    approve(make_good(500_25, "jackpot"))
    approve(ask_void(find_round("X1", "1"), **WHY))
    assert columns("jackpot", "meter", "won_unpaid") == [("500.00", "0.00")]
    assert some("made_good") == ("500.25",)
    assert debts() == [("made_good_mismatch", "-500.25", "open")]
    ref = Finding.objects.get(code="made_good_mismatch").ref
    approve(make_good(-500_25, "jackpot", finding=ref))
    assert some("made_good", "jackpot_bank:royal") == (None, None)
    assert Finding.objects.get(ref=ref).status == "made_good"


def test_a_voided_royal_cannot_come_back_once_another_has_won_its_money():
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + BIG)
    record(round_(ROYAL, "X1"))
    approve(ask_void(find_round("X1", "1"), **WHY))
    record(round_(ROYAL, "X2", 2))
    with pytest.raises(Refusal, match="went back on the meter"):
        amend(ROYAL)


def test_an_adjustment_lapses_when_the_meter_is_won():
    asked = desk.ask_adjustment(name="royal", cents=-1, cause="malfunction", **WHY)
    record(round_(ROYAL, "X1"))
    with pytest.raises(Refusal, match="have changed since"):
        approve(asked)


def test_a_debt_that_grows_reopens_for_the_difference():
    short = "bank 1 100, bet 2 20, fee 1 2, fee 2 1, deal 2=T9 bank=T8, pay 2 19"
    record(round_(short))
    ref = Finding.objects.get(code="payout_mismatch").ref
    approve(make_good(1_00, table="P1", player="P2", finding=ref))
    approve(amend(short.replace("bet 2 20", "bet 2 60"), "P1"))
    assert debts() == [("payout_mismatch", "40.00", "open")]
    with pytest.raises(Refusal, match=r"it takes 40\.00"):
        make_good(41_00, table="P1", player="P2", finding=ref)
    approve(make_good(40_00, table="P1", player="P2", finding=ref))
    assert debts() == [("payout_mismatch", "41.00", "made_good")]


def test_a_dismissal_holds_only_for_the_amount_that_was_dismissed():
    record(round_(WIN.replace("pay 2 50", "pay 2 49")))
    ref = Finding.objects.get(code="payout_mismatch").ref
    review(ref=ref, action="dismissed", note="The player waved it away", by="floor")
    approve(ask_misread(find_round("P1", "1"), event=4, card="KS", **WHY))
    assert debts() == [("payout_mismatch", "1.00", "dismissed")]
    approve(amend(WIN.replace("pay 2 50", "pay 2 9"), "P1"))
    assert debts() == [("payout_mismatch", "41.00", "open")]


def test_money_recovered_in_error_is_owed_back():
    overpaid = WIN.replace("deal 2=TT bank=T8", "deal 2=T8 bank=T8")
    record(round_(overpaid))
    approve(make_good(-50_00, "player_dealer", "P1", "P2"))
    approve(amend(WIN, "P1"))
    assert debts() == [("made_good_mismatch", "50.00", "open")]


def test_a_void_keeps_the_fee_and_so_keeps_the_overcharge_owed():
    record(round_(OVERCHARGED))
    ref = Finding.objects.get(code="fee_mismatch").ref
    close()
    approve(ask_void(find_round("P1", "1"), **WHY))
    assert debts() == [("fee_mismatch", "1.00", "open")]
    approve(make_good(1_00, table="P1", player="P2", finding=ref))
    assert debts() == [("fee_mismatch", "1.00", "made_good")]


def test_a_withdrawn_finding_stays_readable_with_why():
    record(round_(WIN.replace("pay 2 50", "pay 2 49")), round_(MISS, "X1"))
    refs = dict(Finding.objects.values_list("code", "ref"))
    close()
    approve(ask_void(find_round("P1", "1"), **WHY))
    gone = withdrawn.find(refs["payout_mismatch"])
    assert gone.finding.owed_cents == 1_00
    assert all(words in gone.why for words in ("Void P1 round 1", "boss", "Seen on video"))
    assert withdrawn.find(refs["jackpot_not_posted"]).finding.table == "X1"
    assert withdrawn.find("0" * 20) is None


def test_a_request_is_refused_once_its_subject_has_changed():
    record(round_(WIN))
    close()
    slip("fill", 500, "F7", reason="Found")
    slip("fill", 900, "F7", "X2", NEXT_DAY)
    with pytest.raises(Refusal, match=r"changed since .*Fill F7: \$900\.00 at X2"):
        approve()
    assert Slip.objects.get().superseded_by is None
    slip("fill", 500, "F7", reason="Found")
    assert "in place of $900.00 at X2" in Request.objects.latest("pk").summary

    count(3_00, reason="Found")
    first = Request.objects.latest("pk")
    count(2_00, reason="Found")
    approve(Request.objects.latest("pk"))
    with pytest.raises(Refusal, match=r"changed since .*\$2\.00"):
        approve(first)
    count(3_00, reason="Found")
    approve(Request.objects.latest("pk"))
    assert columns("drop", "counted", day=DAY, as_now=True) == [("3.00",)]


def test_one_reference_on_two_days_is_two_deposits_and_a_repeat_says_so():
    days = DAY, NEXT_DAY, DAY
    made = [
        desk.deposit(name="royal", cents=500_00, reference="Transfer", day=d, by="a") for d in days
    ]
    assert [one.is_repeat for one in made] == [False, False, True]
    assert columns("jackpot", "funding") == [("1000.00",)]


def test_linked_tables_may_come_one_file_at_a_time():
    record(round_(f"jackpot 500.75, {ROYAL}, pay 1 500.75 progressive, pay 1 15", "X1", 3))
    close()
    assert len(debts()) == 1
    late = [prepared(round_(MISS, "X2", number)) for number in (1, 2, 4)]
    record_rounds(late, by="floor", late_reason="The second file")
    for _ in late:
        approve()
    assert columns("awards", "amount", "carried") == [("500.75", "0.00")]
    assert columns("jackpot", "meter", "won_unpaid") == [("500.25", "0.00")]
    assert not Finding.objects.exclude(round="").exists()


def test_paperwork_cannot_be_dated_in_the_future():
    far = date(2062, 6, 2)
    for outcome in (count(1, day=far), slip("fill", 1, day=far)):
        assert "still to come" in outcome.message


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_count_can_be_withdrawn(is_closed):
    record(round_(WIN))
    before = balances()
    count(2_00)
    if is_closed:
        close()
    approve(ask_withdrawal(day=DAY, table="p1", shift="day", box="collection", **WHY))
    assert balances() == before
    assert columns("drop", "status", day=DAY, as_now=True) == [("not counted",)]
    assert "was withdrawn" in count(2_00).message
    count(2_00, recount=True, reason="It was right after all")
    if is_closed:
        approve()
    assert some("cage", "over_short", "collection_box") == ("2.00", "1.00", None)


def test_a_jackpot_account_cannot_be_overdrawn_on_any_day():
    desk.deposit(name="royal", cents=786_00, reference="In", day=NEXT_DAY, by="a")
    for cents, day in ((-786_01, NEXT_DAY), (-1, DAY)):
        with pytest.raises(Refusal, match="holds only"):
            desk.deposit(name="royal", cents=cents, reference="Out", day=day, by="a")
    desk.deposit(name="royal", cents=-786_00, reference="Out", day=NEXT_DAY, by="a")


def test_a_backdated_withdrawal_overdraws_no_day_since():
    for later, cents in enumerate((786_00, -700_00, 700_00)):
        desk.deposit(name="royal", cents=cents, reference="T", day=DAY + timedelta(later), by="a")
    with pytest.raises(Refusal, match=r"holds only \$86\.00"):
        desk.deposit(name="royal", cents=-86_01, reference="Out", day=DAY, by="a")


def test_seed_money_is_recovered_only_from_above_the_seed():
    record(round_(MISS, "X1"))
    with pytest.raises(Refusal, match=r"only \$0\.25 above"):
        desk.ask_adjustment(name="royal", cents=-26, cause="seed_recovery", **WHY)
    approve(desk.ask_adjustment(name="royal", cents=-25, cause="seed_recovery", **WHY))


def test_a_finding_is_made_good_only_by_money():
    record(round_(OVERCHARGED))
    ref = Finding.objects.get(code="fee_mismatch").ref
    with pytest.raises(Refusal, match=r"\$1\.00 is still owed"):
        review(ref=ref, action="made_good", note="Done", by="floor")
    approve(make_good(1_00, table="P1", player="P2"))
    assert debts() == [("fee_mismatch", "1.00", "made_good")]
    review(ref=ref, action="reopen", note="Was it?", by="floor")
    with pytest.raises(Refusal, match="already made good"):
        make_good(1_00, table="P1", player="P2", finding=ref)
    review(ref=ref, action="made_good", note="It was", by="floor")


@pytest.mark.parametrize("payer", ["jackpot", "house"])
def test_a_win_paid_afterwards_is_listed_for_w2g_on_the_day_that_takes_it(payer):
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + BIG)
    record(round_(UNPAID_ROYAL, "X1"))
    close()
    approve(make_good(9000_25, payer))
    assert columns("w2g", "player", "won", day=DAY) == []
    assert columns("w2g", "player", "won", day=NEXT_DAY) == [("P1", "9000.25")]


def test_a_dismissed_debt_that_is_paid_after_all_is_made_good():
    record(round_(OVERCHARGED))
    ref = Finding.objects.get(code="fee_mismatch").ref
    review(ref=ref, action="dismissed", note="The player has left", by="floor")
    approve(make_good(1_00, table="P1", player="P2"))
    assert debts() == [("fee_mismatch", "1.00", "made_good")]


def test_what_a_royal_lost_to_a_later_one_is_owed_only_while_it_stands():
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + BIG)
    told = parse_round(json.dumps(round_(ROYAL, "X2", 2)).encode())
    live.deliver(live.whole_round(told), by="table", device="1", catching_up=True)
    record(round_(ROYAL, "X1"))
    assert debts() == [("meter_mismatch", "8500.00", "open")]
    approve(ask_void(find_round("X1", "1"), **WHY))
    assert debts() == []
    approve(amend(ROYAL))
    assert debts() == [("meter_mismatch", "8500.00", "open")]


def test_making_a_sampled_royal_good_touches_no_jackpot():
    set_up(COUNTED_ROOM)
    record(round_(f"jackpot 777, {UNPAID_ROYAL}", "T1"))
    before = balances()
    approve(make_good(777_00, table="T1"))
    moved = {name: cents for name, cents in balances().items() if name not in before}
    assert (moved["made_good"], moved["cage"]) == ("777.00", "-777.00")
    assert not [name for name in moved if name.startswith("jackpot")]
    assert not BigWin.objects.exists()


def test_a_royal_wins_a_linked_box_that_is_counted_after_it_is_recorded():
    set_up(COUNTED_ROOM)
    record(round_(ROYAL, "X1", minute=600))
    count(100_00, "T1", "progressive")
    assert columns("awards", "amount") == [("525.25",)]
    count(200_00, "T1", "progressive")
    assert columns("awards", "amount") == [("525.25",)]


def test_a_royal_does_not_win_a_box_again_that_is_withdrawn_and_counted_again():
    set_up(COUNTED_ROOM)
    count(100_00, "T1", "progressive")
    record(round_(ROYAL, "X1", minute=600))
    approve(ask_withdrawal(day=DAY, table="T1", shift="day", box="progressive", **WHY))
    count(104_00, "T1", "progressive")
    assert columns("awards", "amount") == [("525.25",)]
    assert meters.meter("royal") == 501_00


def test_a_voided_award_that_an_earlier_royal_wins_is_not_taken_from_a_later_one():
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + BIG)
    record(round_(ROYAL, "X1", 1), round_(ROYAL, "X1", 3))
    approve(ask_void(find_round("X1", "1"), **WHY))
    record(round_(ROYAL, "X2", 2))
    assert columns("awards", "round", "amount")[1:] == [("2", "9000.25"), ("3", "500.25")]


def test_the_jackpot_does_not_pay_again_what_its_winner_handed_to_the_house():
    record(round_(UNPAID_ROYAL, "X1"))
    approve(make_good(300_00, "jackpot"))
    approve(make_good(-100_00))
    with pytest.raises(Refusal, match=r"left of this round's award: \$200\.25"):
        make_good(300_25, "jackpot")
    approve(make_good(200_25, "jackpot"))
    approve(make_good(100_00))
    left = balances()
    assert left["jackpot_bank:royal"] == "-500.25"
    assert not {"jackpot_payable:royal", "made_good"} & left.keys()


def test_the_jackpot_pays_nothing_on_a_round_that_did_not_win_it():
    record(round_(f"{MISS}, pay 1 5 progressive", "X1"))
    approve(make_good(-6_00))
    with pytest.raises(Refusal, match=r"left of this round's award: \$0\.00"):
        make_good(1_00, "jackpot")


def test_a_royal_wins_the_reseed_of_one_that_was_moved_before_it():
    set_up(ROOM.replace('progressive = "royal"', 'progressive = "big"') + BIG)
    record(round_(ROYAL, "X1", minute=90))
    row = find_round("X1", "1")
    approve(ask_retime(row, at=row.at - timedelta(hours=1), **WHY))
    record(round_(MISS, "X2", 2, minute=40), round_(ROYAL, "X2", 3, minute=60))
    assert columns("awards", "amount") == [("9000.25",), ("500.50",)]
