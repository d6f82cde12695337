from fractions import Fraction
from math import comb

import pytest

from benchmarks.fairness import flags
from ledger.reports.fairness_statistics import p_value
from ledger.room.definition import parse_room_file
from tests.books import SAMPLE

ROOM = parse_room_file((SAMPLE / "room.toml").read_text())


@pytest.mark.parametrize(("observed", "trials"), [(0, 40), (5, 40), (12, 40), (25, 40), (40, 40)])
def test_the_p_value_is_the_binomial_tail(observed, trials):
    chance = Fraction(4, 13)
    terms = [comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)]
    tail = sum(terms[observed:] if observed > trials * chance else terms[: observed + 1])
    assert p_value(observed, trials, 4 / 13) == pytest.approx(float(min(1, 2 * tail)))


def test_honest_tables_are_rarely_flagged():
    assert sum(bool(flags(ROOM, seed, 100, 0)) for seed in range(20)) <= 1


def test_a_shoe_short_of_tens_is_flagged():
    assert flags(ROOM, 1, 1000, 12) >= {("P1", "Ten-values")}
