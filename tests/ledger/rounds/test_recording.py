import pytest
from django.db import IntegrityError, connection, transaction

from audit.models import Finding, Record
from audit.reviews import review
from games.errors import Refusal
from ledger.models import Round
from ledger.rounds.stored import settlement_of
from tests.books import (
    DAY,
    NEXT_DAY,
    ROOM,
    WIN,
    balances,
    columns,
    record,
    round_,
    rows,
    set_up,
)

pytestmark = pytest.mark.usefixtures("room")


def test_a_round_keeps_the_players_money_out_of_the_houses_accounts():
    record(round_(WIN))
    assert set(Round.objects.get().entries.get().postings) == {
        ("players", "P2", 49_00),
        ("player_dealers", "P1", -52_00),
        ("paid_to_house", "", 3_00),
        ("collection_box", "", 3_00),
        ("fee_revenue", "", -3_00),
    }


def test_the_books_follow_what_moved_and_the_statement_shows_both():
    record(round_("bank 1 40, bet 2 50, deal 2=TT bank=T8, pay 2 50"))
    (statement,) = rows("bank")
    assert statement == {
        "player": "P1",
        "rounds": 1,
        "largest_bank": "40.00",
        "covered": "40.00",
        "uncovered": "10.00",
        "should_have_won": "-40.00",
        "won": "-50.00",
        "made_good": "0.00",
        "fees": "2.00",
        "net": "-52.00",
    }
    assert columns("bank-rounds", "put_up", "worst_case", player="P1") == [("40.00", "60.00")]
    assert rows("bank", player="P2") == []


def test_a_round_with_no_payouts_or_fees_is_marked_as_computed():
    record(round_("bank 1 100, bet 2 50, deal 2=TT bank=T8"), round_(WIN, number=2))
    marks = Round.objects.order_by("number").values_list("payouts_computed", "fees_computed")
    assert list(marks) == [(True, True), (False, False)]
    assert balances()["players"] == "98.00"


def test_a_waived_fee_is_due_and_stays_out_of_the_drop():
    record(round_("bank 1 100, bet 2 50, fee 1 2, fee 2 1 waived, deal 2=TT bank=T8"))
    assert columns("drop", "fees_due", "fees_waived", "expected") == [("3.00", "1.00", "2.00")]


def test_a_void_round_posts_only_its_recorded_fees():
    record(round_("bank 1 100, bet 2 50, fee 1 2, deal 2=TT bank=T8, pay 2 50, void"))
    assert {k: v for k, v in balances().items() if "jackpot" not in k} == {
        "collection_box": "2.00",
        "fee_revenue": "-2.00",
        "player_dealers": "-2.00",
        "paid_to_house": "2.00",
    }


def test_the_same_round_in_other_words_is_a_duplicate_and_other_content_a_conflict():
    first = round_(WIN)
    respelled = round_(WIN.replace("50", "50.0"), at="2025-06-02T13:01:00Z")
    other = round_(WIN.replace("pay 2 50", "pay 2 55"))
    assert record(first, respelled) == ["recorded", "duplicate"]
    again, conflict = record(respelled, other)
    assert (again, conflict.code) == ("duplicate", "conflict")
    assert Record.objects.filter(kind="round").count() == 1


def test_awkward_ids_reach_every_table_unharmed():
    player = 'a"b\\c,{NULL} é🂡'
    odd = round_(WIN, number=1, round="7/é \\N", dealer="=1+1")
    odd["events"][1]["player"] = player
    assert record(odd, odd) == ["recorded", "duplicate"]
    row = Round.objects.get(players__contains=[player], number="7/é \\N")
    assert ("players", player, 49_00) in row.entries.get().postings


def test_rounds_keep_their_rules_when_the_room_changes():
    natural = "bank 1 100, bet 2 50, deal 2=AK bank=T8"
    record(round_(natural))
    assert set_up() is False
    assert set_up(ROOM.replace('action_button = "none"', 'natural_pays = "3:2"')) is True
    assert record(round_(natural), round_(natural, number=2)) == ["duplicate", "recorded"]
    assert [settlement_of(r).bank_net for r in Round.objects.order_by("number")] == [-60_00, -75_00]


def test_a_table_changes_rules_on_a_gaming_day_and_earlier_days_keep_the_old_ones():
    later = '[rules.rich]\ngame = "pure-21.5"\nnatural_pays = "3:2"\n'
    set_up(ROOM.replace('"pure"\nfrom = 2025-01-01', f'"rich"\nfrom = {NEXT_DAY}') + later)
    record(round_(WIN, minute=24 * 60 - 1), round_(WIN, number=2, minute=24 * 60))
    placed = Round.objects.order_by("at").values_list("day", "shift", "rule_set")
    assert list(placed) == [(DAY, "grave", "pure"), (NEXT_DAY, "day", "rich")]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"table": "P11"}, "check it, or add the table"),
        ({"table": "p-01"}, "write it as 'P1'"),
        ({"at": "2024-01-01T12:00:00Z"}, "has rules from 2025-01-01"),
        ({"at": "2025-11-02T01:30:00"}, "comes twice"),
        ({"at": "2025-03-09T02:30:00"}, "does not exist"),
    ],
)
def test_a_round_that_has_no_place_is_refused(change, words):
    with pytest.raises(Refusal, match=words):
        record(round_(WIN) | change)


def test_a_jackpot_cannot_be_dropped_from_the_room():
    without = ROOM.replace("[jackpots.royal]", "").replace('progressive = "royal"', "")
    with pytest.raises(Refusal, match="held in trust"):
        set_up(without)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE ledger_entry SET shift = ''",
        "DELETE FROM ledger_entry",
        "TRUNCATE ledger_entry",
        (
            "INSERT INTO ledger_entry SELECT (jsonb_populate_record(e, "
            """'{"id": 999999, "amounts": [500, -499]}')).* FROM ledger_entry e"""
        ),
    ],
)
def test_the_database_keeps_entries_balanced_and_unchanged(statement):
    refused = pytest.raises(IntegrityError, match=r"append-only|entry_balances")
    with refused, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_a_review_moves_step_by_step():
    record(round_(WIN.replace("pay 2 50", "pay 2 55")))
    ref = Finding.objects.get().ref
    review(ref=ref, action="assign", assignee="floor", by="accountant")
    with pytest.raises(Refusal, match="blank"):
        review(ref=ref, action="confirmed", by="floor")
    review(ref=ref, action="confirmed", note="Seen on video", by="floor")
    assert not Finding.objects.open().exists()
    with pytest.raises(Refusal, match="reopen it first"):
        review(ref=ref, action="dismissed", note="No", by="floor")
    review(ref=ref, action="reopen", note="Wrong tape", by="floor")
    finding = Finding.objects.open().get()
    assert (finding.review.assignee, finding.review_steps.count()) == ("floor", 3)
