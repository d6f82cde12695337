from datetime import date
from decimal import Decimal

import pytest

from cardroom.files import cells, dates
from games.errors import Refusal
from ledger.room.spelling import plain


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("$1,234.50", 123450),
        ("1234,50", 123450),
        ("1.234,50", 123450),
        ("1\xa0234,5 $", 123450),
        ("1,234", 123400),
        ("1,234,567", 123456700),
        ("(25.00)", -2500),
        ("$ (25.00)", -2500),
        ("-$25", -2500),
        ("\u221225", -2500),
        ("25.00-", -2500),
        ("$ -", 0),
        (".5", 50),
        (Decimal("1803.6"), 180360),
        (Decimal("3.59999999999991"), 360),
    ],
)
def test_money(cell, expected):
    assert cells.cents(cell) == expected


@pytest.mark.parametrize(
    "cell",
    [
        "1.500",
        "12.345",
        "1,23,4",
        "--5",
        "(-5)",
        "-",
        "€5",
        "NaN",
        "1.8E+03",
        True,
        Decimal("0.005"),
    ],
)
def test_not_money(cell):
    with pytest.raises(Refusal):
        cells.cents(cell)


def test_the_column_settles_a_doubtful_mark():
    assert cells.cents("1.500", cells.decimal_marks(["12.50"])) == 150
    with pytest.raises(Refusal, match="thousands or decimals"):
        cells.cents("1,500", cells.decimal_marks(["12,50"]))


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1001.0", "1001"),
        (Decimal(1001), "1001"),
        ("1,001", "1001"),
        ("007", "007"),
        ("1.10", "1.10"),
    ],
)
def test_identifiers(cell, expected):
    assert cells.identifier(cell) == expected


@pytest.mark.parametrize("cell", ["1.23E+17", Decimal("1e17"), date(2026, 1, 2), "a\x1bb"])
def test_identifiers_that_were_mangled(cell):
    with pytest.raises(Refusal, match="retype"):
        cells.identifier(cell)


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-12-01", "2026/12/1", "20261201", "12/1/2026", "12/01/26", "12/1/2026 0:00"),
        *("1-Dec-26", "Tuesday, December 1, 2026", "46357", Decimal(46357), date(2026, 12, 1)),
    ],
)
def test_days(cell):
    assert dates.day(cell) == date(2026, 12, 1)


@pytest.mark.parametrize(
    "cell", ["13/12/2026", "01.12.2026", "2026-02-30", "12/1", "308", "2026-12-01 03:00"]
)
def test_not_days(cell):
    with pytest.raises(Refusal, match="2026-12-01"):
        dates.day(cell)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("12/1/2026 2:30 PM", "2026-12-01T14:30:00"),
        ("12/1/2026 12:05:09 AM", "2026-12-01T00:05:09"),
        ("46357.604167", "2026-12-01T14:30:00"),
        ("2026-12-01 14:30:00.25-0800", "2026-12-01T14:30:00.250000-08:00"),
        ("2026-12-01T14:30:00Z", "2026-12-01T14:30:00+00:00"),
    ],
)
def test_moments(cell, expected):
    assert dates.moment(cell).isoformat() == expected


def test_a_moment_needs_a_time():
    with pytest.raises(Refusal, match="no time of day"):
        dates.moment("2026-12-01")


@pytest.mark.parametrize("reshaped", ["1451", "1451.00", "1,451.00", "$1,451.00"])
def test_a_number_that_was_formatted_as_money_is_the_same_id(reshaped):
    assert plain(reshaped) == plain("001451") != plain("1451.01")
