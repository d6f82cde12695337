"""A round at a counted table is audited, and touches no money."""

import pytest

from audit.models import Finding
from ledger import approvals
from ledger.closing import close_day
from ledger.jackpots import meters
from ledger.models import Award, BankShare, BigWin, Entry, Round
from ledger.rebuilding import compare
from ledger.rounds import corrections, make_goods
from tests import books
from tests.api import Api, ok
from tests.books import DAY, ROYAL, WIN, record, round_, rows
from tests.counted_room import OVERPAID, SAMPLED_ROOM, count_everything

TWO_PERSON = SAMPLED_ROOM.replace("[accounts]", "two_person = true\n[accounts]")


@pytest.fixture(autouse=True)
def sampled(db):
    books.set_up(TWO_PERSON)
    yield
    assert compare() == []


def codes():
    return sorted(Finding.objects.values_list("code", flat=True))


def test_a_sample_raises_its_own_findings_and_none_that_need_every_round():
    before = Entry.objects.count()
    # One player banks every round, with the same cards from one shoe, and numbers are skipped.
    played = [round_(WIN, "N1", n, shoe="S1") for n in range(1, 30, 2)]
    assert set(record(*played, round_(OVERPAID, "N1", 40))) == {"recorded"}
    assert codes() == ["payout_mismatch"]
    assert Entry.objects.count() == before
    for report in ("gaps", "rotation", "bank", "bank-shares", "fairness"):
        assert rows(report, DAY) == [], report
    assert books.columns("dealers", "rounds", "errors", day=DAY) == [(16, 1)]
    record(*(round_(WIN, "P1", n, shoe="S1") for n in range(1, 30, 2)))
    assert {"rotation", "impossible_card"} <= set(codes())


def test_a_sampled_royal_moves_no_meter_however_it_arrives():
    shown = ROYAL.replace(", deal", ", jackpot 700, deal")
    assert record(round_(f"{shown}, pay 1 600 progressive", "T1")) == ["recorded"]
    ok(Api.for_table("T1").post("live/rounds/", round_(ROYAL, "T1", 2)))
    assert list(Round.objects.order_by("number").values_list("status", "sample")) == [
        ("settled", True),
        ("incomplete", True),
    ]
    assert Finding.objects.filter(round="1", code="payout_mismatch", owed_cents=100_00).exists()
    assert not Finding.objects.filter(code__in=["meter_mismatch", "jackpot_not_posted"])
    assert (meters.meter("royal"), Award.objects.count(), BigWin.objects.count()) == (500_00, 0, 0)


def test_a_closed_day_takes_samples_and_their_corrections_with_no_change_to_its_books():
    count_everything(100_00)
    close_day(day=DAY, by="accountant", reason="No slips")
    before, entries = rows("drop", DAY, as_now=True), Entry.objects.count()
    assert record(round_(OVERPAID, "N1")) == ["recorded"]
    asked = corrections.ask_void(Round.objects.get(), reason="Misdeal", by="floor")
    approvals.decide(number=asked.position, approve=True, by="accountant")
    assert Round.objects.get().status == "void"
    assert (rows("drop", DAY, as_now=True), Entry.objects.count()) == (before, entries)


def test_a_pooled_bank_in_a_sample_is_on_no_statement():
    books.set_up(TWO_PERSON.replace('action_button = "none"', "pooled_banks = true"))
    pooled = round_(WIN, "N1")
    pooled["events"].insert(1, {"type": "bank", "seat": 1, "player": "Pat", "amount": "40"})
    assert record(pooled) == ["recorded"]
    assert (codes(), rows("bank", DAY), BankShare.objects.count()) == ([], [], 0)


def test_a_sampled_error_is_made_good_and_the_drop_stays_as_it_was():
    count_everything(100_00)
    record(round_(WIN.replace("pay 2 50", "pay 2 45"), "N1"))
    drop, balances, finding = rows("drop", DAY), books.balances(), Finding.objects.get()
    asked = make_goods.ask_make_good(
        Round.objects.get(),
        player=finding.player,
        cents=5_00,
        payer="house",
        finding=finding.ref,
        reason="Seen on video",
        by="floor",
    )
    approvals.decide(number=asked.position, approve=True, by="accountant")
    assert (Finding.objects.get().status, rows("drop", DAY)) == ("made_good", drop)
    changed = dict(books.balances().items() - balances.items())
    assert not {"fee_revenue", "over_short", "collection_box"} & changed.keys()
    assert changed["made_good"] == "5.00"
