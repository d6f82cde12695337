"""How far a sample's error rate may be from the true one.

These are floats: they are evidence, never money.
"""

from collections.abc import Sequence
from math import sqrt

CONFIDENCE = 0.95
_Z = 1.959964


def interval(clips: Sequence[tuple[int, int]]) -> tuple[float, float]:
    """Wilson's score interval. Each clip is a pair: its rounds, and those of them with an error.

    A clip has one dealer on one night, so its rounds say less than as many drawn one by one.
    They are counted for less by as much as the clips differ more than chance would have it.
    """
    rounds, faulty = map(sum, zip(*clips, strict=True))
    rate = faulty / rounds
    if len(clips) < 2:
        return 0.0, 1.0
    worth = rounds / max(1.0, _design_effect(clips, rounds, rate))
    pull = _student(len(clips) - 1) ** 2 / worth
    middle = (rate + pull / 2) / (1 + pull)
    reach = sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return max(0.0, middle - reach), min(1.0, middle + reach)


def _design_effect(clips: Sequence[tuple[int, int]], rounds: int, rate: float) -> float:
    """The variance of the rate, judged from clip to clip, over that of independent rounds."""
    if rate in {0, 1}:
        return 1.0
    spread = sum((faulty - rate * seen) ** 2 for seen, faulty in clips)
    return spread * len(clips) / (len(clips) - 1) / (rounds * rate * (1 - rate))


def _student(freedom: int) -> float:
    """Student's t in place of _Z, by its series, since few clips show their spread only roughly."""
    return _Z + 2.3723 / freedom + 2.8225 / freedom**2 + 2.5558 / freedom**3 + 1.5895 / freedom**4
