import pytest

from audit import log
from audit.models import Finding
from audit.reviews import review
from games.catalogue import parse_rules
from ledger.reports import Query
from ledger.reports.what_if import what_if
from tests.books import NEXT_DAY, ROYAL, WIN, columns, record, round_, rows
from tests.ledger.rounds.test_checks import turn

pytestmark = pytest.mark.usefixtures("room")


def paying(number, amount, dealer):
    banker = f"bank {3 + number % 2} 100"
    return round_(
        f"{banker}, bet 2 50, deal 2=TT bank=T8, pay 2 {amount}", number=number, dealer=dealer
    )


def test_errors_by_dealer_and_overpayments_that_repeat():
    paid = [(55, "D1"), (60, "D1"), (49, "D1"), (50, "D1"), (70, "D2"), (51, "D2"), (50, "D3")]
    record(*(paying(number, *how) for number, how in enumerate(paid, 1)))
    review(ref=Finding.objects.get(round="6").ref, action="dismissed", note="A tip", by="floor")
    assert columns("dealers", "dealer", "rounds", "errors", "overpaid", "underpaid") == [
        ("D2", 2, 1, "20.00", "0.00"),
        ("D1", 4, 3, "15.00", "1.00"),
        ("D3", 1, 0, "0.00", "0.00"),
    ]
    assert columns("pairs", "dealer", "player", "times", "overpaid", "together") == [
        ("D1", "P2", 2, "15.00", 4)
    ]


def test_shares_of_the_bank_and_the_timed_rule_while_it_is_off():
    banks = [1, 1, 2, 1, 1, 2, 1, 1]
    record(
        *(turn(n, bank, minute=10 * n, third_party=bank == 1) for n, bank in enumerate(banks, 1))
    )
    assert columns("bank-shares", "player", "third_party", "share") == [
        ("P1", True, "0.750000"),
        ("P2", False, "0.250000"),
    ]
    assert columns("rotation", "longest_run", "findings", "rule_on", "lapses") == [(2, 0, False, 1)]


def test_gaps_count_from_the_last_round_before_the_period():
    record(round_(WIN, number=8), *(round_(WIN, number=n, day=NEXT_DAY) for n in (10, 11, 15)))
    assert columns("gaps", "after", "before", "missing", day=NEXT_DAY) == [
        ("8", "10", 1),
        ("11", "15", 3),
    ]


def test_the_fairness_report_reads_the_books():
    record(*(round_(ROYAL, "X1", number) for number in range(3)))
    flagged = {row["what"]: row["observed"] for row in rows("fairness") if row["flagged"]}
    assert flagged["progressive wins of 50:1 or more"] == 3


def test_what_if_shows_the_money_and_counts_apart_what_cannot_be_played():
    hands = ["2=AK bank=T8", "2=TT bank=T8", "2=T6 bank=T8, 2 surrender"]
    record(
        *(round_(f"bank 1 100, bet 2 50, deal {hand}", number=n) for n, hand in enumerate(hands))
    )
    size = log.size()
    other = parse_rules(
        {"game": "pure-21.5", "natural_pays": "3:2", "surrender": "none", "fees": {"bank": 5}}
    )
    assert what_if(Query(), lambda table, day: other).rows == [
        {
            "table": "P1",
            "compared": 2,
            "changed": 2,
            "unplayable": 1,
            "bank_net": -110_00,
            "bank_net_if": -125_00,
            "bank_net_change": -15_00,
            "fees": 6_00,
            "fees_if": 10_00,
            "fees_change": 4_00,
        }
    ]
    assert log.size() == size
