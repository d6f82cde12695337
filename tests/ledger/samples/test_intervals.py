import random

import pytest

from ledger.samples.intervals import interval


def test_many_clips_of_one_round_give_wilsons_interval():
    # 81 of 263 is 0.2553 to 0.3662 by Wilson's formula; t and the spread widen it a little.
    low, high = interval([(1, 1)] * 81 + [(1, 0)] * 182)
    assert (low, high) == pytest.approx((0.2553, 0.3662), abs=0.0005)


def test_errors_in_one_clip_say_less_than_errors_in_many():
    bunched, spread = interval([(10, 10), *[(10, 0)] * 9]), interval([(10, 1)] * 10)
    assert bunched[0] < spread[0] < 0.1 < spread[1] < bunched[1]
    assert interval([(50, 0)]) == (0, 1)


@pytest.mark.parametrize("clips", [5, 20, 60])
@pytest.mark.parametrize("rate", [0.01, 0.05, 0.2])
@pytest.mark.parametrize("likeness", [0.001, 0.05])
def test_the_range_holds_the_true_rate(clips, rate, likeness):
    """`likeness` is the correlation between two rounds of one clip."""
    chance, weight = random.Random(clips), 1 / likeness - 1

    def clip():
        own_rate = chance.betavariate(rate * weight, (1 - rate) * weight)
        rounds = chance.randint(5, 14)
        return rounds, sum(chance.random() < own_rate for _ in range(rounds))

    ranges = [interval([clip() for _ in range(clips)]) for _ in range(500)]
    assert sum(low <= rate <= high for low, high in ranges) >= 0.92 * 500
