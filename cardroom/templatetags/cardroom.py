"""Money, days and times as the room reads them. `{% load cardroom %}`."""

from datetime import date, datetime, timedelta

from django import template
from django.contrib.auth.models import User
from django.utils import dateformat, timezone

from cardroom.access import roles
from cardroom.site.links import link
from games import money

register = template.Library()
NOTHING = "\N{EN DASH}"

register.simple_tag(link)


@register.filter
def dollars(cents: object) -> str:
    return money.dollars(cents) if isinstance(cents, int) else NOTHING


@register.filter
def gaming_day(day: object) -> str:
    return dateformat.format(day, "D, M j, Y") if isinstance(day, date) else NOTHING


@register.filter
def room_time(moment: object, pattern: str = "M j, Y, g:i A") -> str:
    """Pages are rendered with the room's time zone active."""
    if not isinstance(moment, datetime):
        return NOTHING
    return dateformat.format(timezone.localtime(moment), pattern)


@register.filter
def words(code: object) -> str:
    """`bank_overpaid` as `Bank overpaid`."""
    return str(code).replace("_", " ").capitalize()


@register.filter
def may(user: User, duty: str) -> bool:
    """`{% if request.user|may:"close_day" %}`"""
    return roles.may(user, roles.Duty(duty))


@register.filter
def signed_dollars(cents: object) -> str:
    return f"{'+' if isinstance(cents, int) and cents > 0 else ''}{dollars(cents)}"


@register.filter
def thousands(number: int) -> str:
    return f"{number:,}"


@register.filter
def days_on(day: date, days: int) -> str:
    """Another day, as a query takes it."""
    return (day + timedelta(days=days)).isoformat()
