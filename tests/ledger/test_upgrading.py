"""Books in which an earlier release left errors. Each is made by writing that release's records."""

import json
from datetime import date

import pytest

from audit import log
from audit.models import Finding
from audit.projection import record as write
from audit.reviews import ReviewRecord
from games.money import Cents
from games.parsing import parse_round
from ledger import records, reports
from ledger.closing import close_day
from ledger.rounds.stored import find_round, record_of
from ledger.upgrading import mend_books
from tests.books import (
    DAY,
    NEXT_DAY,
    ROYAL,
    WIN,
    balances,
    columns,
    record,
    round_,
)

pytestmark = pytest.mark.usefixtures("room")

UNPAID_ROYAL = f"{ROYAL}, pay 1 15"
UNDERPAID = WIN.replace("pay 2 50", "pay 2 49")


def old(payload, day=DAY):
    write(payload, by="floor", day=day)


def make_good(cents, payer, table="X1", player="P1"):
    old(
        records.MakeGoodRecord(
            table=table, round="1", player=player, amount=Cents(cents), payer=payer
        )
    )


def correct(script, table):
    row = find_round(table, "1")
    was = record_of(row)
    was.round = parse_round(json.dumps(round_(script, table, at=row.at.isoformat())).encode())
    kept = {name: getattr(was, name) for name in was.__struct_fields__}
    old(records.CorrectionRecord(corrects=row.position, **kept))


def close_as(action):
    found = Finding.objects.exclude(owed_cents=0).get()
    about = {"table": found.table, "round": found.round, "code": found.code}
    old(ReviewRecord(finding=found.ref, action=action, note="Done", **about))


def packet():
    return [list(report.rows) for report in reports.build("day", reports.Query(DAY, DAY))]


def close():
    close_day(day=DAY, by="accountant", reason="Test")


def upgrade():
    """What it says. The closed day stays, the next shows it, and a second run does nothing."""
    signed, notes = packet(), mend_books()
    assert packet() == signed
    shown = columns("earlier-days", "figure", "why", day=NEXT_DAY)
    assert [why for figure, why in shown if figure == "Upgrade"] == notes
    size = log.size()
    assert (mend_books(), log.size()) == ([], size)
    return " ".join(notes)


def debts():
    return [row for row in columns("findings", "code", "owed", "status") if row[1] != "0.00"]


def test_a_closer_that_went_to_over_and_short_comes_back():
    slip = {"table": "X1", "shift": "day", "number": "1", "amount": Cents(15267_00)}
    old(records.SlipRecord(kind="opener", **slip))
    close()
    old(records.SlipRecord(kind="closer", **slip))
    assert balances()["over_short"] == "-15267.00"
    assert "$15,267.00 in the tray of X1" in upgrade()
    assert not balances().keys() & {"tray", "over_short"}


def test_a_jackpot_that_paid_twice_is_paid_back():
    record(round_(UNPAID_ROYAL, "X1"))
    make_good(500_25, "jackpot")
    correct(f"{UNPAID_ROYAL}, pay 1 500.25 progressive", "X1")
    close()
    assert columns("jackpot", "won_unpaid", "funding") == [("-500.25", "-1000.50")]
    assert "paid $500.25 twice" in upgrade()
    assert columns("jackpot", "won_unpaid", "funding") == [("0.00", "-500.25")]
    assert debts() == []


@pytest.mark.parametrize("payers", [["house"], ["house", "jackpot"]])
def test_what_the_house_paid_counts_against_the_award(payers):
    record(round_(UNPAID_ROYAL, "X1"))
    for payer in payers:
        make_good(500_25, payer)
    close()
    assert "Form W-2G" in upgrade()
    assert columns("jackpot", "won_unpaid") == [("0.00",)]
    assert [debt for debt in debts() if debt[2] == "open"] == [
        ("made_good_mismatch", "-500.25", "open")
    ] * (len(payers) - 1)


@pytest.mark.parametrize(
    ("action", "paid", "left"), [("made_good", 1, "40.00"), ("dismissed", 0, "41.00")]
)
def test_a_debt_that_grew_after_it_was_closed_reopens(action, paid, left):
    record(round_(UNDERPAID))
    if paid:
        make_good(1_00, "house", "P1", "P2")
    close_as(action)
    correct(WIN.replace("pay 2 50", "pay 2 9"), "P1")
    close()
    assert f"${left} is still owed" in upgrade()
    assert debts() == [("payout_mismatch", left, "open")]


def test_a_finding_made_good_with_no_money_reopens():
    record(round_(UNDERPAID))
    close_as("made_good")
    close()
    upgrade()
    assert debts() == [("payout_mismatch", "1.00", "open")]


def test_a_debt_that_a_void_erased_comes_back():
    overcharged = WIN.replace("fee 2 1", "fee 2 2")
    record(round_(overcharged))
    close()
    correct(f"{overcharged}, void", "P1")
    assert debts() == []
    assert "a finding now reads: Seat 2 was charged $2.00" in upgrade()
    assert debts() == [("fee_mismatch", "1.00", "open")]


def test_sound_books_are_left_alone_and_a_future_count_is_named():
    record(round_(UNDERPAID))
    make_good(1_00, "house", "P1", "P2")
    close_as("made_good")
    close()
    assert upgrade() == ""
    box = {"table": "P1", "shift": "day", "box": "collection", "amount": Cents(1)}
    old(records.CountRecord(counted_by="a", verified_by="b", **box), date(2062, 6, 2))
    fill = {"table": "X1", "shift": "day", "kind": "fill", "number": "F7", "amount": Cents(1)}
    old(records.SlipRecord(**fill), date(2062, 6, 2))
    count, slip = mend_books()
    assert count.endswith("shift of 2062-06-02 is dated in the future; ask to withdraw it")
    assert slip.startswith("Fill F7 is dated 2062-06-02, in the future; record it again")
