"""The books guard the money of an incomplete round as they do that of any other."""

import json

import pytest

from audit.models import Finding
from games.errors import Refusal
from games.parsing import parse_round
from ledger import approvals, tally
from ledger.rounds import corrections
from ledger.rounds.record import in_brief
from ledger.rounds.stored import find_round, record_of
from tests.books import columns, record, round_

# In each, the bank stops on 15 and leaves seat 2's 19 undecided.
ROYAL = (
    "bet 1 10, bet 2 10, bet 1 1 progressive, deal 1=AsKs 2=T9 bank=Qs5d, flop=JsTs2d3c, pay 1 15"
)
OVERCHARGED = "bank 1 100, bet 2 50, fee 1 2, fee 2 3, deal 2=T9 bank=T5"


def approve(request):
    approvals.decide(number=request.position, approve=True, by="manager")
    tally.catch_up()


def amend(script, table):
    amended = parse_round(json.dumps(round_(script, table=table)).encode())
    approve(corrections.ask_amend(amended, reason="Video", by="floor"))


def make_good(table, player, cents, **how):
    row = find_round(table, "1")
    approve(
        corrections.ask_make_good(row, player=player, cents=cents, reason="Owed", by="floor", **how)
    )


def test_a_royal_that_was_made_good_cannot_also_be_shown_as_paid(room):
    record(round_(ROYAL, table="X1"))
    make_good("X1", "P1", 500_25, payer="jackpot")
    with pytest.raises(Refusal, match=r"\$500\.25 that was made good for P1 would be counted"):
        amend(f"{ROYAL}, pay 1 500.25 progressive", "X1")
    amend(f"{ROYAL}, bank=4", "X1")
    assert find_round("X1", "1").status == "settled"


def test_a_void_keeps_the_debt_of_a_fee_that_was_too_high(room):
    record(round_(OVERCHARGED))
    approve(corrections.ask_void(find_round("P1", "1"), reason="Misdeal", by="floor"))
    assert columns("findings", "code", "owed") == [("fee_mismatch", "2.00")]


def test_a_make_good_leaves_an_undecided_win_on_the_tax_list(room):
    no_suits = "bet 1 10, bet 1 1 progressive, deal 1=AxKx bank=QxTx, flop=JxTx2x3x"
    record(round_(f"{no_suits}, pay 1 9000 progressive, pay 1 10", table="X1"))
    assert "paid to players $9,010.00" in in_brief(record_of(find_round("X1", "1")))
    listed = columns("w2g", "player", "won")
    make_good("X1", "P1", 5_00)
    assert columns("w2g", "player", "won") == listed == [("P1", "9000.00")]


def test_the_meter_that_stands_is_checked(room):
    record(round_(f"jackpot 1, retract 0, jackpot 900, {ROYAL}", table="X1"))
    found = Finding.objects.get(code="meter_mismatch")
    assert (found.event, found.message) == (
        2,
        "The meter showed $900.00; by the books it stood at $500.25",
    )
