"""Pools, and banks behind."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from games.errors import Refusal
from ledger import accounts
from ledger.settlement.postings import round_postings
from tests.notation import PURE, THREE_CARD, codes, settled

SHARED = {"pooled_banks": True, "bank_behind": "anyone"}
WINS = "bet 2 60, deal 2=TT bank=T9"
cents = st.integers(1, 50_000).map(lambda amount: f"{amount // 100}.{amount % 100:02}")


def nets(settlement):
    return {share.bank.player: share.net for share in settlement.shares}


@given(
    banks=st.lists(st.tuples(st.integers(0, 3), cents), max_size=6),
    first=cents,
    wagers=st.lists(
        st.tuples(
            cents, st.sampled_from(["win", "win 7:2", "lose", "push"]), st.integers(-900, 900)
        ),
        min_size=1,
        max_size=7,
    ),
    coverage=st.sampled_from(["gross", "net"]),
)
def test_owners_risk_only_their_stakes_and_match_the_players(banks, first, wagers, coverage):
    steps = [
        f"bank 1.{line} {amount} B{at}" for at, (line, amount) in enumerate([(0, first), *banks])
    ]
    seats = list(enumerate(wagers, 2))
    steps += [f"bet {seat} {amount} ante" for seat, (amount, _, _) in seats]
    steps += [f"outcome {seat} ante {result}" for seat, (_, result, _) in seats]
    rules = THREE_CARD | SHARED | {"coverage": coverage, "fees": {"bank": 1, "bank_behind": "0.35"}}
    settlement = settled(", ".join(steps), rules)
    shares = settlement.shares
    assert all(abs(share.net) <= share.bank.amount for share in shares)
    assert sum(share.net for share in shares) == -sum(line.settled for line in settlement.lines)
    assert [share.moved for share in shares] == [share.net for share in shares]
    assert sum(share.fee for share in shares) == settlement.fees_due

    steps += [f"pay {seat} {paid} ante" for seat, (_, _, paid) in seats]
    mispaid = settled(", ".join(steps), rules)
    assert nets(mispaid) == nets(settlement)
    assert sum(share.moved for share in mispaid.shares) == -100 * sum(paid for *_, paid in wagers)
    assert sum(round_postings(mispaid, None, None).values()) == 0


def test_each_owner_is_posted_their_own_result_and_fee():
    rules = PURE | SHARED | {"fees": {"bank": 1, "bank_behind": 2}}
    settlement = settled(f"bank 1 10 A, bank 1 20 B, bank 1.1 100 C, {WINS}", rules)
    postings = round_postings(settlement, None, None)
    owners = {
        party: n for (account, party), n in postings.items() if account == accounts.PLAYER_DEALERS
    }
    assert owners == {"A": -10_34, "B": -20_66, "C": -32_00}
    (step,) = settlement.steps
    assert (step.taken, step.left) == ((30_00, 30_00), (0, 70_00))


def test_a_wrong_payout_falls_on_the_bank_in_hand():
    settlement = settled(f"bank 1 40 A, bank 1.1 100 C, {WINS}, pay 2 50", PURE | SHARED)
    assert [share.moved for share in settlement.shares] == [-40_00, -10_00]
    assert "The bank of C owes the player $10.00" in settlement.findings[0].message


@pytest.mark.parametrize(("put_up", "payer", "moved"), [(60, "C", [-60, -5]), (70, "A", [-65, 0])])
def test_a_push_that_was_paid_falls_on_the_first_bank_not_yet_spent(put_up, payer, moved):
    play = "bet 2 60, bet 3 5, deal 2=TT 3=T9 bank=T9, pay 2 60, pay 3 5"
    settlement = settled(f"bank 1 {put_up} A, bank 1.1 100 C, {play}", PURE | SHARED)
    assert [share.moved for share in settlement.shares] == [100 * amount for amount in moved]
    assert f"owes the bank of {payer} $5.00" in settlement.findings[0].message


@pytest.mark.parametrize(
    ("options", "second"),
    [({}, "1 99 Z"), ({}, "1.1 99 Z"), ({"bank_behind": "players"}, "1.1 99 provider")],
)
def test_a_bank_that_is_not_allowed_is_returned(options, second):
    rules = PURE | options | {"fees": {"bank_behind": 2}}
    settlement = settled(f"bank 1 40 A, bank {second}, {WINS}", rules)
    assert (nets(settlement), codes(settlement)) == ({"A": -40_00}, "wager_not_allowed")
    assert settlement.fees_due == 0


@pytest.mark.parametrize(
    "banks", ["bank 1.1 9 A", "bank 1 9 A, bank 3 9 B", "bank 1 9 A, bank 1 9 A"]
)
def test_banks_that_make_no_sense_are_refused(banks):
    with pytest.raises(Refusal) as refusal:
        settled(f"{banks}, {WINS}", PURE | SHARED)
    assert refusal.value.code == "bad_round"


def test_a_partner_may_not_wager_but_someone_who_banks_behind_may():
    banks, play = "bank 1 50 A, bank 1 50 P2, bank 1.1 50 P3", "deal 3=TT bank=T8"
    settlement = settled(f"{banks}, bet 2 10, bet 3 10, {play}", PURE | SHARED)
    assert [(f.code, f.player) for f in settlement.findings] == [("wager_not_allowed", "P2")]
    assert [(line.seat, line.due) for line in settlement.lines] == [(2, 0), (3, 10_00)]
