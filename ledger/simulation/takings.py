"""What an invented counted table takes in a shift. No round is dealt: only the box is known.

Each figure depends on the seed, the table and the day alone, so any day can be made by itself.
The floats here only choose an amount; the amount is whole cents.
"""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from math import exp, sin, tau
from random import Random
from typing import NamedTuple

USUAL_CENTS_AN_HOUR = 110_00
NOISE = 0.15
"""The standard deviation of a table's takings by the hour, as a share of them."""

_WEEKDAYS = (0.80, 0.82, 0.88, 0.98, 1.25, 1.35, 1.05)
_SHIFTS = (0.95, 1.30, 0.70)
_CLOSED, _BROKE_EARLY, _FREAK, _HOLIDAY = 0.03, 0.25, 0.05, 0.03


class Takings(NamedTuple):
    cents: int
    hours: Decimal


def takings(
    seed: int,
    table: str,
    day: date,
    shift_number: int,
    *,
    length: int = 8,
    noise: float = NOISE,
    may_close: bool = True,
) -> Takings | None:
    """The fees of one shift of `length` hours, or None if the table stayed closed."""
    rng = _random(seed, table, day, shift_number)
    if rng.random() < _CLOSED and may_close:
        return None
    half_hours = 2 * length
    if rng.random() < _BROKE_EARLY:
        half_hours = rng.randint(length, half_hours)
    luck = rng.gauss(0, noise * (2 if rng.random() < _FREAK else 1))
    an_hour = (
        USUAL_CENTS_AN_HOUR
        * _SHIFTS[shift_number % len(_SHIFTS)]
        * _crowd(seed, day)
        * _popularity(seed, table, day)
        * exp(luck)
    )
    return Takings(round(an_hour * half_hours / 2 / 25) * 25, Decimal(half_hours) / 2)


@lru_cache(maxsize=16)
def _crowd(seed: int, day: date) -> float:
    """How busy the whole room is: the weekday, the season, chance, and now and then a holiday."""
    rng = _random(seed, day)
    season = 0.10 * sin(tau * day.toordinal() / 365)
    chance = rng.gauss(0, 0.30 if rng.random() < _HOLIDAY else 0.06)
    return _WEEKDAYS[day.weekday()] * exp(season + chance)


@lru_cache(maxsize=1024)
def _character(seed: int, table: str) -> tuple[list[float], int, float]:
    """A table's size on each weekday, and the length in days and the phase of its slow swing."""
    rng = _random(seed, table)
    size = rng.gauss(0, 0.30)
    return [size + rng.gauss(0, 0.08) for _ in _WEEKDAYS], rng.randint(60, 240), rng.random()


def _popularity(seed: int, table: str, day: date) -> float:
    sizes, swing_days, phase = _character(seed, table)
    return exp(sizes[day.weekday()] + 0.04 * sin(tau * (day.toordinal() / swing_days + phase)))


def _random(*parts: object) -> Random:
    return Random(" ".join(map(str, parts)))  # noqa: S311
