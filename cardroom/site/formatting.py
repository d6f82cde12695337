"""Money, days and times as the room reads them."""

from datetime import date, datetime, timedelta
from typing import Any

from django.utils import dateformat, timezone

from games import money

NOTHING = "\N{EN DASH}"


def dollars(cents: object) -> str:
    return money.dollars(cents) if isinstance(cents, int) else NOTHING


def gaming_day(day: object) -> str:
    return dateformat.format(day, "D, M j, Y") if isinstance(day, date) else NOTHING


def room_time(moment: object, pattern: str = "M j, Y, g:i A") -> str:
    """A time on the room's clock, whose zone `Page` has activated."""
    if not isinstance(moment, datetime):
        return NOTHING
    return dateformat.format(timezone.localtime(moment), pattern)


def words(code: object) -> str:
    """`bank_overpaid` as `Bank overpaid`."""
    return str(code).replace("_", " ").capitalize()


def signed_dollars(cents: object) -> str:
    return f"{'+' if isinstance(cents, int) and cents > 0 else ''}{dollars(cents)}"


def percent(share: Any) -> str:
    return NOTHING if share is None else f"{float(share):.1%}"


def exact_percent(share: Any) -> str:
    """A term of the room, which must not be rounded: 12.25%."""
    return f"{float(share * 100):.10g}%"


def thousands(number: int) -> str:
    return f"{number:,}"


def days_on(day: date, days: int) -> str:
    """The date so many days later, as YYYY-MM-DD for a link."""
    return (day + timedelta(days=days)).isoformat()
