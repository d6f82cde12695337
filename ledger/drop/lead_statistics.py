"""Compares a counted box with what its table usually drops in that shift, on that weekday.

Amounts are compared as logarithms, since a busy table varies by more dollars but by a like share.
The floats are evidence, never money.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterator, Mapping
from math import copysign, exp, hypot, inf, log, log1p, sqrt
from statistics import median
from typing import NamedTuple, TypeVar

K = TypeVar("K", bound=Hashable)

HISTORY_DAYS = 84
RUN_DAYS = (7, 21)
"""A skim too small to show in one box is looked for in runs of this many days."""
DAYS_NEEDED = HISTORY_DAYS + max(RUN_DAYS)

FEWEST_BOXES = 18
"""Of history, before a box is compared."""
FEWEST_PEERS = 5
"""With fewer boxes in a shift, nothing is known of how busy the room was."""

# In standard deviations. `python -m benchmarks.leads` measures what they flag and find.
LOW_HOURLY_BOX, HIGH_BOX, LOW_RUN = -3.2, 4.5, -2.8
LOW_BOX = -3.9
"""Without hours, a game that broke early looks like a light box, so more is needed."""

# What honest takings wander by, as a share, which no number of boxes averages away: a table's
# popularity, its hours where they are not known, and the season where there are too few peers.
TABLE_DRIFT, HOURS_DRIFT, SEASON_DRIFT = 0.03, 0.04, 0.08
LEAST_SPREAD = 0.03
OUTLIER = 3.0
"""A box further than this many standard deviations from usual counts as only this far."""


class Box(NamedTuple):
    cents: int
    hours: float | None


History = Mapping[int, Box]
"""One table's box in one shift, by the ordinal of the gaming day. A closed table has none."""
Logs = dict[int, float]


class Reading(NamedTuple):
    """Takings beside the usual ones."""

    boxes: int
    """How many it is about: the day's box alone, or a run that ends with it."""
    since: int
    cents: int
    usual_cents: int
    deviations: float
    by_the_hour: bool
    is_lead: bool


def read_day(
    day: int, histories: Mapping[K, History], only: Container[K] | None = None
) -> Iterator[tuple[K, Reading]]:
    """Compare each of a day's boxes that has enough history, given all the boxes of one shift.

    With `only`, the other boxes serve just to show how busy the room was.
    """
    logs = {key: _logs(history, day) for key, history in histories.items()}
    crowd = _crowd([of_box for of_box, _ in logs.values()])
    for key, (of_box, by_the_hour) in logs.items():
        if day in of_box and (only is None or key in only):
            own = {when: value - crowd.get(when, 0) for when, value in of_box.items()}
            drift = hypot(
                TABLE_DRIFT, 0 if by_the_hour else HOURS_DRIFT, 0 if crowd else SEASON_DRIFT
            )
            if readings := list(_readings(day, own, histories[key], by_the_hour, drift)):
                yield key, next((one for one in readings if one.is_lead), readings[0])


def _logs(history: History, day: int) -> tuple[Logs, bool]:
    """Takings by the hour if enough boxes have hours, this day's included; else by the box."""
    recent = {when: history[when] for when in range(day - DAYS_NEEDED, day + 1) if when in history}
    # The added dollar gives an empty box a logarithm.
    hourly = {when: log((b.cents + 100) / b.hours) for when, b in recent.items() if b.hours}
    if len(hourly) > FEWEST_BOXES and (day in hourly or day not in recent):
        return hourly, True
    return {when: log(box.cents + 100) for when, box in recent.items()}, False


def _crowd(every_box: list[Logs]) -> Logs:
    """How much busier than usual the room was on each day: the median over its boxes."""
    above: defaultdict[int, list[float]] = defaultdict(list)
    for logs in filter(None, every_box):
        usual = median(logs.values())
        for when, value in logs.items():
            above[when].append(value - usual)
    known = {when: median(found) for when, found in above.items() if len(found) >= FEWEST_PEERS}
    # A room that is only sometimes large enough is better compared without.
    return known if 2 * len(known) > len(above) else {}


def _readings(
    day: int, logs: Logs, history: History, by_the_hour: bool, drift: float
) -> Iterator[Reading]:
    """The day's box alone, and then each run that ends with it."""
    low_box = LOW_HOURLY_BOX if by_the_hour else LOW_BOX
    for length in (1, *RUN_DAYS):
        start = day - length + 1
        usual = _Usual({when: logs[when] for when in logs if start - HISTORY_DAYS <= when < start})
        run = {when: logs[when] for when in logs if when >= start and usual.knows(when)}
        if day not in run or 2 * len(run) < length:
            continue
        deviations = usual.deviations(run, drift)
        low, high = (low_box, HIGH_BOX) if length == 1 else (LOW_RUN, inf)
        cents = {when: history[when].cents for when in run}
        would_be = sum((cents[when] + 100) / exp(usual.off(when, run[when])) for when in run)
        yield Reading(
            boxes=len(run),
            since=min(run),
            cents=sum(cents.values()),
            usual_cents=max(0, round(would_be / 100 - len(run))) * 100,
            deviations=deviations,
            by_the_hour=by_the_hour,
            is_lead=not low < deviations < high,
        )


class _Usual:
    """A level for each weekday, and one spread about those levels."""

    def __init__(self, logs: Logs) -> None:
        weekdays: defaultdict[int, list[float]] = defaultdict(list)
        for when, value in logs.items():
            weekdays[when % 7].append(value)
        self._seen = {weekday: seen for weekday, seen in weekdays.items() if len(seen) > 1}
        self._freedom = sum(len(seen) - 1 for seen in self._seen.values())
        if len(logs) < FEWEST_BOXES:
            self._seen = {}
            return
        self._tame_outliers()
        self._levels = {weekday: sum(seen) / len(seen) for weekday, seen in self._seen.items()}
        squares = sum((v - self._levels[w]) ** 2 for w, seen in self._seen.items() for v in seen)
        self._spread = max(LEAST_SPREAD, sqrt(squares / self._freedom))

    def _tame_outliers(self) -> None:
        """Pull in wild boxes, so that one theft or miskeyed count does not hide the next."""
        middles = {weekday: median(seen) for weekday, seen in self._seen.items()}
        off = sorted(abs(v - middles[w]) for w, seen in self._seen.items() for v in seen)
        # Four fifths of a bell curve lie within 1.28 standard deviations.
        reach = OUTLIER * max(LEAST_SPREAD, off[len(off) * 4 // 5] / 1.28)
        for weekday, middle in middles.items():
            low, high = middle - reach, middle + reach
            self._seen[weekday] = [min(high, max(low, v)) for v in self._seen[weekday]]

    def knows(self, when: int) -> bool:
        return when % 7 in self._seen

    def off(self, when: int, value: float) -> float:
        return value - self._levels[when % 7]

    def deviations(self, run: Logs, drift: float) -> float:
        """How far the run's mean is from usual, in standard deviations of a bell curve."""
        off = [self.off(when, value) for when, value in run.items()]
        # The levels are estimates too, each from that weekday's boxes.
        weekdays = Counter(when % 7 for when in run)
        unsure = sum(times**2 / len(self._seen[weekday]) for weekday, times in weekdays.items())
        variance = self._spread**2 * (len(run) + unsure) / len(run) ** 2
        if len(run) > 1:
            # One wild box is a lead of its own, and must not flag the weeks after it.
            reach = OUTLIER * self._spread
            off = [min(reach, max(-reach, value)) for value in off]
            variance += drift**2
        t, freedom = sum(off) / len(off) / sqrt(variance), self._freedom
        # Wallace's approximation of Student's t, since a short history gives a rough spread.
        size = sqrt(freedom * log1p(t * t / freedom)) * (8 * freedom + 1) / (8 * freedom + 3)
        return copysign(size, t)
