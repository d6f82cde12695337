"""The site's template filters. `{% load cardroom %}`."""

from django import template
from django.contrib.auth.models import User

from cardroom.access import roles
from cardroom.site import formatting
from cardroom.site.links import link

register = template.Library()
register.simple_tag(link)
for name in (
    "dollars",
    "signed_dollars",
    "thousands",
    "percent",
    "exact_percent",
    "words",
    "gaming_day",
    "room_time",
    "days_on",
):
    register.filter(getattr(formatting, name))


@register.filter
def may(user: User, duty: str) -> bool:
    """`{% if request.user|may:"close_day" %}`"""
    return roles.may(user, roles.Duty(duty))
