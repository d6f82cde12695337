"""The geometry of a bar for each gaming day. cardroom/parts/chart.html draws it as SVG."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import NamedTuple

LEFT, RIGHT, TOP, BOTTOM = 64, 476, 10, 126
WIDEST_BAR = 34
MOST_LABELS = 7


class Bar(NamedTuple):
    day: date
    text: str
    link: str
    x: int
    y: int
    width: int
    height: int
    middle: int
    is_negative: bool
    is_labelled: bool


class Tick(NamedTuple):
    y: int
    text: str


@dataclass(frozen=True)
class Chart:
    title: str
    bars: list[Bar]
    ticks: list[Tick]


def bar_chart(
    title: str,
    days: Sequence[date],
    values: Mapping[date, int],
    *,
    show: Callable[[int], str],
    link: Callable[[date], str],
) -> Chart:
    heights = [values.get(day, 0) for day in days]
    low, high = min(0, *heights), max(0, *heights)
    step = _round_step(high - low)
    low, high = low // step * step, -(-high // step) * step
    high = high if high > low else step

    def y(value: int) -> int:
        return BOTTOM - (value - low) * (BOTTOM - TOP) // (high - low)

    slot = (RIGHT - LEFT) // len(days)
    width, every = min(WIDEST_BAR, slot * 2 // 3), -(-len(days) // MOST_LABELS)
    bars = [
        Bar(
            day=day,
            text=show(value),
            link=link(day),
            x=LEFT + place * slot + (slot - width) // 2,
            y=min(y(value), y(0)),
            width=width,
            height=max(1, abs(y(value) - y(0))),
            middle=LEFT + place * slot + slot // 2,
            is_negative=value < 0,
            is_labelled=(len(days) - 1 - place) % every == 0,
        )
        for place, (day, value) in enumerate(zip(days, heights, strict=True))
    ]
    ticks = [Tick(y(at), show(at).removesuffix(".00")) for at in range(low, high + 1, step)]
    return Chart(title, bars, ticks)


def _round_step(span: int) -> int:
    """The gap between grid lines: the least of 1, 2, 5, 10, 20... of which four cover `span`."""
    steps: Iterator[int] = (unit * 10**power for power in count() for unit in (1, 2, 5))
    return next(step for step in steps if step * 4 >= span)
