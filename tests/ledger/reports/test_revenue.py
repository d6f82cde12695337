from datetime import date, timedelta

import pytest

from games.errors import Refusal
from ledger import reports
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.exports.values import displayed
from ledger.models import Request
from ledger.rebuilding import compare
from ledger.room.periods import Period
from tests.books import DAY, MISS, NEXT_DAY, WIN, columns, count, record, round_, rows, set_up
from tests.counted_room import COUNTED_ROOM


def earned(group, **query):
    return dict(columns("revenue", "name", "revenue", group=group, **query))


def test_every_grouping_adds_up_the_same_revenue_before_over_and_short(counted_room):
    record(round_(WIN), round_(MISS, "X1"))
    count(1_00)  # $2 short of the $3 of fees.
    count(500_00, "BAC1", shift="swing")
    count(300_00, "PK1", day=NEXT_DAY)
    count(100_00, "PK1", "jackpot", day=NEXT_DAY)
    span = {"first": DAY, "last": NEXT_DAY}

    by_table = {"BAC1": "500.00", "P1": "3.00", "PK1": "310.00", "X1": "1.00"}
    assert earned("table", **span) == by_table | {"T1": "0.00", "X2": "0.00"}
    assert sorted(earned("game", **span).values()) == ["1.00", "3.00", "310.00", "500.00"]
    assert earned("game", **span)["Hold'em"] == "310.00"
    assert earned("shift", **span) == {"day": "314.00", "swing": "500.00"}
    assert earned("day", **span) == {"2025-06-02": "504.00", "2025-06-03": "310.00"}
    assert earned("month", **span) == {"2025-06": "814.00"}
    parts = columns("revenue", "fees", "win", "admin_fees", table="pk1", **span)
    assert parts == [("300.00", "0.00", "10.00")]


def test_tables_are_listed_by_their_numbers(db):
    more = "".join(f'[[tables]]\nid="PK{number}"\ndrop="counted"\n' for number in (10, 2))
    set_up(COUNTED_ROOM + more)
    assert [name for name in earned("table", day=DAY) if "PK" in name] == ["PK1", "PK2", "PK10"]


def test_a_table_that_changes_its_game_earns_for_each_in_turn(db):
    set_up(f'{COUNTED_ROOM}[[tables]]\nid="BAC1"\ndrop="counted"\ngame="Pai Gow"\nfrom={NEXT_DAY}')
    count(5_00, "BAC1")
    count(7_00, "BAC1", day=NEXT_DAY)
    assert earned("game", first=DAY, last=NEXT_DAY) == {"Baccarat": "5.00", "Pai Gow": "7.00"}


def test_a_recount_after_the_close_is_revenue_of_the_day_that_takes_it(counted_room):
    count(500_00, "BAC1")
    close_day(day=DAY, by="accountant", reason="Test")
    count(480_00, "BAC1", reason="A bill was counted twice")
    decide(number=Request.objects.get().position, approve=True, by="controller")
    assert earned("day", first=DAY, last=NEXT_DAY) == {str(DAY): "500.00", str(NEXT_DAY): "-20.00"}
    assert compare() == []


def test_with_no_earlier_revenue_the_total_has_no_change(counted_room):
    count(50_00, "BAC1")
    count(70_00, "BAC1", day=NEXT_DAY)
    for day, total in ((DAY, ["$50.00", "", ""]), (NEXT_DAY, ["$70.00", "$50.00", "$20.00"])):
        (report,) = reports.build("revenue", reports.Query(day, day))
        assert displayed(report)[1][4:7] == total


def test_to_date_stands_beside_the_same_days_of_the_period_before(counted_room):
    for day, cents in {
        date(2024, 6, 2): 1_00,
        date(2024, 6, 3): 2_00,
        date(2025, 5, 2): 40_00,
        date(2025, 5, 3): 80_00,
        DAY: 50_00,
    }.items():
        count(cents, "BAC1", day=day)
    keys = "name", "revenue", "previous", "change", "change_rate"
    assert columns("revenue", *keys, to_date="month", group="day") == [
        ("2025-06-02", "50.00", "40.00", "10.00", "0.250000")
    ]
    assert columns("revenue", *keys[:3], to_date="year", group="month", day=DAY) == [
        ("2025-05", "120.00", "0.00"),
        ("2025-06", "50.00", "1.00"),
    ]
    assert columns("revenue", "previous", group="day", day=date(2024, 6, 2)) == [(None,)]


@pytest.mark.parametrize(
    ("period", "before"),
    [
        (Period.to_date("month", date(2026, 3, 30)), "2026-02-01 2026-02-28"),
        (Period.to_date("month", date(2026, 4, 30)), "2026-03-01 2026-03-31"),
        (Period.to_date("month", date(2026, 1, 9)), "2025-12-01 2025-12-09"),
        (Period.to_date("year", date(2024, 2, 29)), "2023-01-01 2023-02-28"),
        (Period.between(date(2026, 4, 1), date(2026, 6, 30)), "2026-01-01 2026-03-31"),
        (Period.between(date(2026, 4, 6), date(2026, 4, 12)), "2026-03-30 2026-04-05"),
    ],
)
def test_the_period_before(period, before):
    first, last, _ = period.before
    assert f"{first} {last}" == before
    days = [first + timedelta(days=number) for number in range((last - first).days + 1)]
    assert all(period.first <= period.counterpart(day) <= period.last for day in days)


@pytest.mark.parametrize(
    ("name", "query", "words"),
    [
        ("revenue", {"group": "dealer"}, "write one of table, game"),
        ("drop", {"group": "table"}, "cannot be grouped"),
        ("revenue", {"to_date": "month", "first": DAY, "last": NEXT_DAY}, "only its end"),
    ],
)
def test_refused(counted_room, name, query, words):
    with pytest.raises(Refusal, match=words):
        rows(name, **query)
