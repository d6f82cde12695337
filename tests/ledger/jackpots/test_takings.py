"""What a royal takes, when play and corrections reach the books in any order."""

import pytest
from django.db import connection

from ledger.approvals import decide
from ledger.jackpots import meters, takings
from ledger.models import Taking
from ledger.rounds.corrections import ask_void
from ledger.rounds.record import record_rounds
from ledger.rounds.stored import find_round
from tests.books import MISS, NEXT_DAY, ROYAL, columns, count, prepared, record, round_

pytestmark = pytest.mark.usefixtures("counted_room")


def test_an_award_reads_and_changes_none_of_the_wagers_that_it_takes():
    def touched():
        with connection.cursor() as cursor:
            cursor.execute("""
                SELECT seq_tup_read + idx_tup_fetch, n_tup_upd FROM pg_stat_xact_user_tables
                WHERE relid = 'ledger_movement'::regclass
            """)
            return cursor.fetchone()

    record(*(round_(MISS, "X1", number) for number in range(1, 301)))
    record_rounds([prepared(round_(ROYAL, "X2", 301))], by="importer")
    connection.cursor().execute("ANALYZE ledger_movement")  # Earlier tests left other statistics.
    connection.cursor().execute("SET LOCAL enable_seqscan = off")  # The table is still tiny.
    read, updated = touched()
    meters.award_round(find_round("X2", "301"))
    now_read, now_updated = touched()
    assert now_read - read < 30
    assert now_updated == updated
    assert columns("awards", "amount") == [("575.25",)]


def test_what_was_added_up_before_the_lock_is_brought_up_to_date():
    record(round_(MISS, "X1", 1), round_(MISS, "X1", 7))
    win = Taking(jackpot="royal", at=find_round("X1", "1").at.replace(minute=5))
    known = takings.leftover(win)
    record(round_(MISS, "X2", 2), round_(MISS, "X2", 3), round_(MISS, "X2", 8))
    assert takings.winnable(win, known) == takings.winnable(win) == 500_75
    record(round_(ROYAL, "X1", 9))
    assert takings.winnable(win, known) == takings.winnable(win) == 500_00


def test_a_first_count_reaches_the_royal_after_it_and_a_recount_goes_to_the_next():
    record(round_(ROYAL, "X1", day=NEXT_DAY))
    count(100_00, "T1", "progressive")
    assert columns("awards", "amount") == [("525.25",)]
    count(140_00, "T1", "progressive")
    assert columns("awards", "amount") == [("525.25",)]
    assert meters.meter("royal") == 510_00


def test_a_correction_that_an_earlier_royal_took_is_not_left_out_of_the_later_one_too():
    record(round_(MISS, "X1", 1), round_(ROYAL, "X1", 9))
    void = ask_void(find_round("X1", "1"), reason="Misdeal", by="kim")
    decide(number=void.position, approve=True, by="ann")
    record(round_(ROYAL, "X2", 5))
    assert columns("awards", "round", "amount") == [("5", "500.25"), ("9", "500.25")]
    assert meters.meter("royal") == 500_00


def test_one_import_can_bring_late_play_and_the_next_royal():
    record(round_(ROYAL, "X1", 5))
    record(
        round_(MISS, "X2", 1), round_(ROYAL, "X2", 3), round_(MISS, "X2", 4), round_(ROYAL, "X2", 9)
    )
    assert columns("awards", "round", "amount") == [
        ("3", "500.50"),
        ("5", "500.50"),
        ("9", "500.25"),
    ]
