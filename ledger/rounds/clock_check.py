"""A round's own time, set against the server's clock when the round arrived."""

from datetime import datetime, timedelta

from games.findings import Finding

TOLERANCE = timedelta(minutes=4)
"""A whole round arrives only after it was played, which can take a few minutes."""
FAR_AHEAD = timedelta(hours=2)
"""More than a clock that missed the change to standard time."""

_UNITS = {
    "year": timedelta(days=365),
    "day": timedelta(days=1),
    "hour": timedelta(hours=1),
    "minute": timedelta(minutes=1),
}


def is_ahead(at: datetime, now: datetime) -> bool:
    return at - now > TOLERANCE


def is_behind(at: datetime, now: datetime) -> bool:
    return now - at > TOLERANCE


def holds_royal(at: datetime, arrived: datetime | None) -> bool:
    """Whether a royal must wait for a person, because it is dated long after it arrived."""
    return arrived is not None and at - arrived > FAR_AHEAD


def meter_time(at: datetime, arrived: datetime | None) -> datetime:
    """When a round's wagers reached the meter, which cannot be after the round arrived."""
    return min(at, arrived) if arrived else at


def finding(at: datetime, arrived: datetime, *, awaits_award: bool) -> Finding:
    way = "ahead of" if at > arrived else "behind"
    span = _roughly(abs(at - arrived))
    message = f"The round's time was {span} {way} the server's clock when it arrived"
    if awaits_award and holds_royal(at, arrived):
        message += ". Its royal flush is not paid until a correction gives it its right time"
    return Finding("clock", message)


def _roughly(span: timedelta) -> str:
    name = next((name for name, unit in _UNITS.items() if span >= 2 * unit), "minute")
    return f"{round(span / _UNITS[name])} {name}s"
