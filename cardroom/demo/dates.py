"""The demo's files are written for one day. On a clock that is not yet past it, they move back."""

import re
from datetime import UTC, date, datetime, timedelta

SAMPLE_DAY = date(2026, 12, 1)

_ALL_OVER = SAMPLE_DAY + timedelta(days=4)
"""By this date in UTC, the demo's last gaming day has ended."""
_YEAR = timedelta(weeks=52)
"""Whole weeks keep the weekday, and about a year keeps the offset from UTC."""


def sample_day_now() -> date:
    """The sample day for a demo that is loaded now. Only days that are over can be closed."""
    years_early = -((datetime.now(UTC).date() - _ALL_OVER) // _YEAR)
    return SAMPLE_DAY - max(0, years_early) * _YEAR


def redated(text: str, sample_day: date) -> str:
    """A file of the demo's, with each date moved as far as the sample day was."""
    return re.sub(
        r"\d{4}-\d\d-\d\d",
        lambda found: str(date.fromisoformat(found[0]) + (sample_day - SAMPLE_DAY)),
        text,
    )
