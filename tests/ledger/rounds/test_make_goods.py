"""Make-goods in rounds with several debts, players or banks. Worked out by hand."""

import json

import pytest

from audit.models import Finding
from games.errors import Refusal
from games.parsing import parse_round
from ledger import tally
from ledger.approvals import decide
from ledger.rounds.corrections import ask_amend, ask_make_good
from ledger.rounds.stored import find_round
from tests.books import ROOM, ROYAL, WIN, balances, columns, record, round_, set_up

pytestmark = pytest.mark.usefixtures("room")

WHY = {"reason": "Seen on video", "by": "floor"}


def approve(request):
    decide(number=request.position, approve=True, by="boss")
    tally.catch_up()


def pay(player, cents, table="X1", **fields):
    approve(ask_make_good(find_round(table, "1"), player=player, cents=cents, **WHY, **fields))


def amend(script):
    approve(ask_amend(parse_round(json.dumps(round_(script)).encode()), **WHY))


def owed():
    found = Finding.objects.open().exclude(owed_cents=0)
    return sorted(found.values_list("player", "owed_cents"))


@pytest.mark.parametrize(
    ("cents", "left", "won_unpaid", "house_loss"),
    [
        (10_00, [500_25], "500.25", "10.00"),  # Just the other debt.
        (100_00, [10_00, 400_25], "400.25", None),  # Otherwise the award comes first.
        (504_25, [6_00], "0.00", "4.00"),
        (510_25, [], "0.00", "10.00"),
    ],
)
def test_one_payment_is_split_between_an_award_and_another_debt(
    cents, left, won_unpaid, house_loss
):
    record(round_(f"{ROYAL}, pay 1 5", "X1"))  # $500.25 is unpaid, and $10 of the base wager's $15.
    pay("P1", cents)
    assert owed() == [("P1", debt) for debt in left]
    assert columns("jackpot", "won_unpaid") == [(won_unpaid,)]
    assert balances().get("made_good") == house_loss


def test_a_shared_award_is_paid_once_to_each_winner():
    bets = ", ".join(f"bet {seat} 10, bet {seat} 1 progressive" for seat in (1, 2))
    record(round_(f"{bets}, deal 1=T9 2=T9 bank=KsTd, flop=AsQsJsTs, pay 1 -10, pay 2 -10", "X1"))
    pay("P1", 250_25, payer="jackpot")
    for payer in ("jackpot", "house"):
        with pytest.raises(Refusal, match=r"\$0\.00"):
            pay("P1", 250_25, payer=payer)
    assert (owed(), columns("jackpot", "won_unpaid")) == ([("P2", 250_25)], [("250.25",)])
    pay("P2", 250_25)
    assert (owed(), columns("jackpot", "won_unpaid", "funding")) == ([], [("0.00", "-250.25")])


def test_a_player_whom_a_correction_removed_can_pay_back():
    short = WIN.replace("pay 2 50", "pay 2 40")
    record(round_(short))
    pay("P2", 10_00, "P1")
    amend(short.replace("bet 2 50", "bet 2 50 base Ann"))
    assert owed() == [("Ann", 10_00), ("P2", -10_00)]
    pay("P2", -10_00, "P1")
    pay("Ann", 10_00, "P1")
    assert (owed(), balances()["made_good"]) == ([], "10.00")


def test_a_correction_cannot_remove_an_owner_whose_bank_has_made_good():
    set_up(ROOM.replace('action_button = "none"', 'action_button = "none"\npooled_banks = true'))
    short = "bank 1 100 A, bank 1 100 B, bet 2 50, deal 2=TT bank=T8, pay 2 40"
    record(round_(short))
    pay("P2", 10_00, "P1", bank="B")
    with pytest.raises(Refusal, match=r"bank of B .* first take it back"):
        amend(short.replace("100 B", "100 C"))
    pay("P2", -10_00, "P1", bank="B")
    amend(short.replace("100 B", "100 C"))
    pay("P2", 10_00, "P1", bank="C")
    assert columns("bank", "player", "made_good") == [("A", "0.00"), ("C", "-10.00")]
