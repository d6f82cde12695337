"""The room's clock: which gaming day and shift an instant belongs to."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from games import values
from games.parsing import FIRST_YEAR, LAST_YEAR

ONE_DAY = timedelta(days=1)


def parse_day(value: object) -> date:
    day = value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip(), re.ASCII):
        try:
            day = date.fromisoformat(value.strip())
        except ValueError:
            day = None
    if (
        isinstance(day, date)
        and not isinstance(day, datetime)
        and (FIRST_YEAR <= day.year <= LAST_YEAR)
    ):
        return day
    raise values.wrong(value, f"a date from {FIRST_YEAR} to {LAST_YEAR}, as 2026-12-01")


class Clock:
    """Days and shifts are compared in UTC, so daylight saving causes no overlap or gap."""

    def __init__(self, zone: ZoneInfo, day_starts: time, shifts: Mapping[str, time]) -> None:
        self.zone = zone
        self.day_starts = day_starts
        self.shifts = dict(sorted(shifts.items(), key=lambda s: (s[1] < day_starts, s[1])))
        """In the order in which they start within a gaming day."""
        self._names = list(self.shifts)
        self._shift_starts: dict[date, list[datetime]] = {}

    def start_of(self, day: date) -> datetime:
        return self._instant(day, self.day_starts)

    def end_of(self, day: date) -> datetime:
        return self.start_of(day + ONE_DAY)

    def day_of(self, moment: datetime) -> date:
        day = moment.astimezone(self.zone).date()
        return day if moment >= self._starts(day)[0] else day - ONE_DAY

    def today(self) -> date:
        return self.day_of(datetime.now(UTC))

    def place(self, moment: datetime) -> tuple[date, str]:
        """The gaming day and shift. Before the first shift starts, the last one is still on."""
        day = self.day_of(moment)
        begun = bisect_right(self._starts(day), moment) - 1
        return day, self._names[begun - 1]

    def last_moment(self, day: date, shift: str = "") -> datetime:
        """The instant before a shift of the day ends or, with no such shift, the day itself."""
        ends = dict(zip(self.shifts, self._starts(day)[2:], strict=False))
        return ends.get(shift, self.end_of(day)) - timedelta.resolution

    def _starts(self, day: date) -> list[datetime]:
        """The start of the day, then of each shift."""
        starts = self._shift_starts.get(day)
        if starts is None:
            times = (self.day_starts, *self.shifts.values())
            starts = self._shift_starts[day] = [self._instant(day, start) for start in times]
        return starts

    def _instant(self, day: date, wall: time) -> datetime:
        calendar_day = day if wall >= self.day_starts else day + ONE_DAY
        return datetime.combine(calendar_day, wall, self.zone).astimezone(UTC)
