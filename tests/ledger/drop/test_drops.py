import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit import log
from games.errors import Refusal
from ledger import tally
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.drop.counts import BoxCount, explain, record_counts
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.models import Request
from ledger.rounds.record import ask_late_round
from tests.books import DAY, MISS, WIN, balances, columns, count, prepared, record, round_, rows

pytestmark = pytest.mark.usefixtures("room")


@pytest.mark.parametrize("count_first", [False, True])
def test_over_and_short_reach_the_ledger_whichever_comes_first(count_first):
    steps = [lambda: record(round_(WIN), round_(WIN, number=2)), lambda: count(5_50)]
    for step in reversed(steps) if count_first else steps:
        step()
    assert columns("drop", "expected", "counted", "variance", "status") == [
        ("6.00", "5.50", "-0.50", "short")
    ]
    books = balances()
    assert (books["cage"], books["over_short"], "collection_box" in books) == (
        "5.50",
        "0.50",
        False,
    )


def test_an_uncounted_box_and_one_with_no_play_stand_out():
    record(round_(WIN))
    count(1_00, "p1", shift="GRAVE")
    assert columns("drop", "table", "shift", "counted", "variance", "status") == [
        ("P1", "day", None, None, "not counted"),
        ("P1", "grave", "1.00", "1.00", "no play"),
    ]


def test_a_recount_supersedes_and_the_first_sheet_cannot_undo_it():
    record(round_(WIN))
    assert [count(2_00), count(3_00), count(2_00)] == ["recorded", "recounted", "duplicate"]
    assert columns("counts", "amount", "superseded") == [("2.00", True), ("3.00", False)]
    assert (balances()["cage"], "over_short" in balances()) == ("3.00", False)
    assert count(2_00, recount=True) == "recounted"


@pytest.mark.parametrize(
    ("name", "outcome", "cage"),
    [
        ("Ruiz, Jose", "duplicate", "3.00"),
        ("RUIZ,JOSÉ", "duplicate", "3.00"),
        ("Ruiz Jose", "recounted", "2.00"),
        ("Ruiz, Josefa", "recounted", "2.00"),
    ],
)
def test_nor_can_that_sheet_with_the_surname_first(name, outcome, cage):
    count(2_00, counted_by="José Ruiz")
    count(3_00)
    assert (count(2_00, counted_by=name), balances()["cage"]) == (outcome, cage)


def test_a_sheet_goes_in_whole_or_not_at_all():
    def row(**changes):
        fields = {"day": DAY, "shift": "day", "table": "P1", "box": "collection", "amount_cents": 1}
        return BoxCount(**fields | {"counted_by": "A", "verified_by": "B"} | changes)

    size = log.size()
    sheet = [row(), row(table="Q"), row(shift="noon"), row(verified_by="a"), row(pieces={100: 2})]
    outcomes = record_counts(sheet, by="accountant")
    assert [getattr(outcome, "field", outcome) for outcome in outcomes] == [
        "recorded",
        "table",
        "shift",
        "verified_by",
        "amount",
    ]
    assert record_counts([row()], by="accountant", dry_run=True) == ["recorded"]
    assert log.size() == size


def test_an_explanation_is_needed_above_the_threshold_and_lapses_with_the_variance():
    record(round_(WIN))
    count(8_00)
    assert columns("drop", "explanation") == [(None,)]
    count(8_01)
    assert columns("drop", "explanation") == [("NEEDED",)]
    explain(day=DAY, table="P1", shift="day", box="collection", text="A tip", by="accountant")
    assert columns("drop", "explanation") == [("A tip",)]
    count(20_00)
    assert columns("drop", "explanation") == [("NEEDED",)]
    count(30_00, explanation="Two tips")
    assert columns("drop", "explanation") == [("Two tips",)]
    with pytest.raises(Refusal, match="not counted"):
        explain(day=DAY, table="P1", shift="swing", box="collection", text="x", by="accountant")


def test_a_variance_leads_to_findings_and_to_its_twin():
    record(round_(WIN.replace("fee 2 1", "fee 2 2"), number=7), round_(WIN, number=8, minute=600))
    count(3_00)
    count(4_00, shift="swing")
    leads = [(row["round"], row["lead"]) for row in rows("variances") if row["shift"] == "day"]
    assert leads[0] == (None, "The P1 collection box, swing shift is over by the same amount")
    assert leads[1][0] == "7"
    assert leads[1][1].startswith("Seat 2 was charged $2.00")


def slips(*written, reason="", table="X1"):
    sheet = [
        TableSlip(
            day=DAY, shift="day", table=table, kind=kind, number=number, amount_cents=100 * dollars
        )
        for kind, number, dollars in written
    ]
    return record_slips(sheet, by="accountant", reason=reason)


def test_the_master_games_report_sets_the_counted_win_beside_the_hands():
    record(round_(MISS.replace("1=T9", "1=T8"), "X1"))
    slips(
        ("opener", "O1", 1000),
        ("fill", "F1", 500),
        ("credit", "C1", 100),
        ("buy_in", "B1", 200),
        ("closer", "K1", 1205),
    )
    count(200_00, "X1", "cash")
    count(1_00, "X1", "progressive")
    assert columns("games", "drop", "win", "hold", "history_win", "difference") == [
        ("201.00", "6.00", "0.029851", "11.00", "-5.00")
    ]
    close_day(day=DAY, by="accountant")
    assert (balances()["over_short"], "tray" in balances()) == ("5.00", False)


def test_missing_slips_are_listed_and_a_shared_pad_is_not():
    slips(
        ("fill", "F008", 1),
        ("fill", "F011", 1),
        ("fill", "100", 1),
        ("credit", "101", 1),
        ("fill", "102", 0),
    )
    assert columns("missing-slips", "first", "last", "missing", day=DAY) == [("F009", "F010", 2)]


def test_a_changed_slip_needs_approval_and_leaves_the_first_legible():
    assert slips(("fill", "F1", 500)) + slips(("fill", "F1", 500)) == ["recorded", "duplicate"]
    assert slips(("fill", "F1", 50))[0].code == "conflict"
    assert slips(("fill", "F2", 50), table="P1")[0].field == "table"
    assert slips(("fill", "F1", 50), reason="Typo") == ["held"]
    decide(number=Request.objects.get().position, approve=True, by="controller")
    assert columns("slips", "amount", "superseded", day=DAY) == [("500.00", True), ("50.00", False)]
    assert balances()["tray"] == "50.00"
    assert slips(("fill", "F1", 500)) + slips(("fill", "F1", 500), reason="No") == [
        "duplicate",
        "held",
    ]


def test_a_short_tray_stops_the_close_and_a_late_round_can_explain_it():
    slips(("opener", "O1", 1000), ("opener", "O2", 1000), ("closer", "K1", 985))
    with pytest.raises(Refusal, match="X1 lacks a closer"):
        close_day(day=DAY, by="accountant")
    slips(("closer", "K2", 1000))
    with pytest.raises(Refusal, match=r"X1 closed with \$15.00 less"):
        close_day(day=DAY, by="accountant")
    close_day(day=DAY, by="accountant", reason="Looking into it")
    late = prepared(round_("bet 1 10, deal 1=AK bank=T8", "X1"))
    decide(
        number=ask_late_round(late, reason="Found", by="floor").position, approve=True, by="boss"
    )
    assert balances().keys().isdisjoint({"tray", "over_short"})


def test_the_planner_expects_few_late_entries_and_so_uses_their_index():
    record(*(round_(WIN, number=number) for number in range(200)))
    with connection.cursor() as cursor, CaptureQueriesContext(connection) as queries:
        cursor.execute("ANALYZE ledger_entry")
        assert tally.late(DAY, DAY) == []
        cursor.execute(f"EXPLAIN {queries[-1]['sql']}")
        (scan,) = (line for (line,) in cursor if " on ledger_entry " in line)
    assert int(re.search("rows=([0-9]+)", scan)[1]) < 10
