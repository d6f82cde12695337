"""The geometry of a bar for each day or month. cardroom/parts/chart.html draws it as SVG."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import NamedTuple

from cardroom.site.formatting import gaming_day

LEFT, RIGHT, TOP, BOTTOM = 64, 476, 10, 126
WIDEST_BAR = 34
MOST_LABELS = 7


class Bar(NamedTuple):
    day: date
    name: str
    text: str
    link: str
    x: int
    y: int
    width: int
    height: int
    middle: int
    is_negative: bool
    is_labelled: bool
    earlier_text: str
    earlier_y: int | None
    """Where the same bar of an earlier period is marked, if that had one."""


class Tick(NamedTuple):
    y: int
    text: str


@dataclass(frozen=True)
class Chart:
    title: str
    bars: list[Bar]
    ticks: list[Tick]
    earlier_label: str
    by_month: bool


def bar_chart(
    title: str,
    days: Sequence[date],
    values: Mapping[date, int],
    *,
    show: Callable[[int], str],
    link: Callable[[date], str],
    earlier: tuple[str, Mapping[date, int]] = ("", {}),
    by_month: bool = False,
) -> Chart:
    """`earlier` is a label, and values to mark across the bars."""
    heights = [values.get(day, 0) for day in days]
    marks = {day: earlier[1][day] for day in days if day in earlier[1]}
    low, high = min(0, *heights, *marks.values()), max(0, *heights, *marks.values())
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
            name=f"{day:%B %Y}" if by_month else gaming_day(day),
            text=show(value),
            link=link(day),
            x=LEFT + place * slot + (slot - width) // 2,
            y=min(y(value), y(0)),
            width=width,
            height=max(1, abs(y(value) - y(0))),
            middle=LEFT + place * slot + slot // 2,
            is_negative=value < 0,
            is_labelled=(len(days) - 1 - place) % every == 0,
            earlier_text=show(marks[day]) if day in marks else "",
            earlier_y=y(marks[day]) if day in marks else None,
        )
        for place, (day, value) in enumerate(zip(days, heights, strict=True))
    ]
    ticks = [Tick(y(at), show(at).removesuffix(".00")) for at in range(low, high + 1, step)]
    return Chart(title, bars, ticks, earlier[0] if marks else "", by_month)


def _round_step(span: int) -> int:
    """The gap between grid lines: the least of 1, 2, 5, 10, 20... of which four cover `span`."""
    steps: Iterator[int] = (unit * 10**power for power in count() for unit in (1, 2, 5))
    return next(step for step in steps if step * 4 >= span)
