from fractions import Fraction
from math import comb

import pytest

from benchmarks.fairness import flags
from ledger.reports.fairness_statistics import Observations, p_value
from ledger.room.definition import parse_room_file
from tests.books import SAMPLE
from tests.notation import BACCARAT, TEXAS, settled

ROOM = parse_room_file((SAMPLE / "room.toml").read_text())
POKER = TEXAS | {"texas21": "A"}


@pytest.mark.parametrize(("observed", "trials"), [(0, 40), (5, 40), (12, 40), (25, 40), (40, 40)])
def test_the_p_value_is_the_binomial_tail(observed, trials):
    chance = Fraction(4, 13)
    terms = [comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)]
    tail = sum(terms[observed:] if observed > trials * chance else terms[: observed + 1])
    assert p_value(observed, trials, 4 / 13) == pytest.approx(float(min(1, 2 * tail)))


@pytest.mark.parametrize(
    ("rules", "script", "is_trial"),
    [
        (POKER, "bet 2 9, bet 2 1 texas21, burn=?, deal 2=KK bank=K9, flop=K259", True),
        (POKER, "bet 2 9, bet 2 1 texas21, deal 2=KxKx bank=Kx9x, flop=Kx2x5x9x", False),
        (BACCARAT, "bet 2 9 player, player=9x, banker=7x, player=Kx, banker=Kx", True),
    ],
)
def test_a_wager_that_was_decided_only_because_it_won_is_no_trial(rules, script, is_trial):
    seen, settlement = Observations(), settled(script, rules)
    seen.add(settlement)
    assert settlement.status == "settled"
    assert any(row.what.endswith("wins") for row in seen.compare()) == is_trial


@pytest.mark.slow
def test_honest_tables_are_rarely_flagged():
    assert sum(bool(flags(ROOM, seed, 100, 0)) for seed in range(20)) <= 1


def test_a_shoe_short_of_tens_is_flagged():
    assert flags(ROOM, 1, 1000, 12) >= {("P1", "Ten-values")}
