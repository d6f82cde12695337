"""A round stays under the edition that booked it, until a correction moves it forward."""

import pytest
from msgspec.structs import replace

from audit.envelope import decode
from games.errors import Refusal
from ledger import approvals, tally
from ledger.records import RoundRecord
from ledger.reports import Query
from ledger.reports.what_if import what_if
from ledger.room.store import schedule
from ledger.rounds import corrections
from ledger.rounds.prepare import Prepared
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import DAY, WIN, balances, columns, prepared, record, round_

# The bank stands on 15. Seat 2's natural is decided all the same, and was paid $10 too much.
OVERPAID = "bank 1 500, bet 2 50, bet 3 20, deal 2=AK 3=T9 bank=96, pay 2 70, pay 3 20"
ROYAL = "bet 1 10, bet 2 10, bet 1 1 progressive, deal 1=AsKs 2=T9 bank=Qs5d, flop=JsTs2d3c"


def record_under_edition_one(round_):
    data = replace(decode(prepared(round_).draft.data, RoundRecord), edition=1)
    item = Prepared.of(data, DAY, schedule())
    assert b"edition" not in item.draft.data
    record_rounds([item], by="importer")
    tally.catch_up()


def resettle(table, number="1"):
    request = corrections.ask_resettle(find_round(table, number), reason="Mended", by="floor")
    approvals.decide(number=request.position, approve=True, by="manager")
    tally.catch_up()


def test_the_report_lists_only_rounds_that_would_differ(room):
    record_under_edition_one(round_(OVERPAID))
    record_under_edition_one(round_(WIN, number=2))
    record(round_(OVERPAID.replace("bank 1 500", "bank 1 500 Z"), number=3))
    assert columns("editions", "round", "edition", "owed", "owed_now", "difference") == [
        (
            *("1", 1, "0.00", "-10.00"),
            (
                "one wager is settled anew; fees due are $4.00, not $0.00; "
                "it raises bank_draw, payout_mismatch"
            ),
        )
    ]


def test_settling_again_gives_the_books_of_a_new_round(room):
    record_under_edition_one(round_(OVERPAID))
    assert columns("findings", "code") == [("incomplete",)]
    assert record(round_(OVERPAID)) == ["duplicate"]
    resettle("P1")
    assert sorted(columns("findings", "code", "owed")) == [
        ("bank_draw", "0.00"),
        ("incomplete", "0.00"),
        ("payout_mismatch", "-10.00"),
    ]
    assert balances()["fee_revenue"] == "-4.00"
    assert columns("editions", "round") == []
    with pytest.raises(Refusal, match="already recorded just so"):
        resettle("P1")


def test_a_royal_that_the_first_edition_lost_is_awarded(room):
    record_under_edition_one(round_(ROYAL, table="X1"))
    assert columns("awards", "amount") == []
    assert columns("editions", "difference") == [("a royal flush wins the jackpot",)]
    resettle("X1")
    assert columns("awards", "amount") == [("500.25",)]


def test_what_if_keeps_each_round_in_its_edition(room):
    record_under_edition_one(round_("bank 1 100, bet 2 50, deal 2=T6 bank=T9, 2=T, 2 surrender"))
    same = schedule().current.room.rule_sets["pure"]
    (row,) = what_if(Query(first=DAY, last=DAY), lambda table, day: same).rows
    assert (row["compared"], row["changed"]) == (1, 0)


def test_a_misread_correction_reaches_a_card_that_the_table_mended(room):
    record(round_("bank 1 100, bet 2 50, deal 2=T5 bank=T8, retract 4 7d"))
    request = corrections.ask_misread(
        find_round("P1", "1"), event=4, card="9D", reason="Video", by="floor"
    )
    assert "was 9D, not 7D" in request.summary
    approvals.decide(number=request.position, approve=True, by="manager")
    assert columns("bank", "won") == [("-50.00",)]


def test_a_mended_card_counts_against_its_shoe(room):
    script = "bank 1 100 P{0}, bet 2 50, deal 2=T5 bank=T8, retract 4 7d"
    record(*(round_(script.format(n), number=n, shoe="S") for n in range(1, 8)))
    assert ("7", "impossible_card") in columns("findings", "round", "code")
