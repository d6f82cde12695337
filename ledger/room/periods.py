"""Spans of gaming days, and the earlier span that each is fairly compared with."""

from calendar import monthrange
from datetime import date
from typing import NamedTuple

from ledger.room.clock import ONE_DAY

TO_DATE = ("month", "year")


class Period(NamedTuple):
    """Gaming days from `first` to `last`, both included."""

    first: date
    last: date
    months_back: int = 0
    """How far back the period before it lies; 0 if that is the same number of days just before."""

    @classmethod
    def to_date(cls, unit: str, day: date) -> "Period":
        """The month or the year, from its first day to `day`."""
        if unit == "year":
            return cls(day.replace(month=1, day=1), day, 12)
        return cls(day.replace(day=1), day, 1)

    @classmethod
    def between(cls, first: date, last: date) -> "Period":
        """Whole months are compared with whole months, and any other span with as many days."""
        if first.day == 1 and last == month_end(last):
            return cls(first, last, _month_number(last) - _month_number(first) + 1)
        return cls(first, last)

    @property
    def before(self) -> "Period":
        if not self.months_back:
            return Period(self.first - (self.last - self.first) - ONE_DAY, self.first - ONE_DAY)
        last = _months_on(self.last, -self.months_back)
        if self.last == month_end(self.last):
            last = month_end(last)
        return Period(_months_on(self.first, -self.months_back), last)

    def counterpart(self, earlier_day: date) -> date:
        """The day of this period that a day of the period before is set beside."""
        if self.months_back:
            return _months_on(earlier_day, self.months_back)
        return earlier_day + (self.first - self.before.first)


def _month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def _months_on(day: date, months: int) -> date:
    """The same day of another month, or that month's last day if it is shorter."""
    year, month = divmod(_month_number(day) + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
