"""The hooks through which django-axes slows down the guessing of passwords."""

from collections.abc import Mapping
from ipaddress import ip_address
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from audit import log
from audit.projection import record
from cardroom.access.records import PersonRecord
from cardroom.access.usernames import comparable

TRIES_FOR_A_NAME = 5
TRIES_FROM_AN_ADDRESS = 50


def client_address(request: HttpRequest) -> str | None:
    """Behind the proxy, the last forwarded address: the client may have written the others."""
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.PRODUCTION else ""
    for address in forwarded.rpartition(",")[2], request.META.get("REMOTE_ADDR", ""):
        try:
            return str(ip_address(address.strip().partition("%")[0]))
        except ValueError:
            continue
    return None


def name_tried(request: HttpRequest, credentials: Mapping[str, Any] | None) -> str:
    return _fingerprint((credentials or request.POST).get("username") or "")


def failure_limit(request: HttpRequest, credentials: object) -> int:
    """Return the tries allowed for one name: none, if this address has failed too often."""
    recent = AccessAttempt.objects.filter(
        ip_address=client_address(request),
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME,
    )
    failures = recent.aggregate(sum=Sum("failures_since_start"))["sum"] or 0
    return TRIES_FOR_A_NAME if failures < TRIES_FROM_AN_ADDRESS else 0


def locked_out(request: HttpRequest, page: HttpResponse, credentials: object) -> HttpResponse:
    """Give the login page, which already explains the lockout, the status 429."""
    page.status_code = 429
    page["Retry-After"] = int(settings.AXES_COOLOFF_TIME.total_seconds())
    return page


def unlock(user: User, *, by: str) -> None:
    """Forget a person's failed logins, so that they need not wait."""
    with log.writing():
        forgotten, _ = AccessAttempt.objects.filter(username=_fingerprint(user.username)).delete()
        if forgotten:
            record(PersonRecord(action="unlock", user=user.username), by=by)


def _fingerprint(username: str) -> str:
    # Not the name itself: people type their password into the wrong box.
    name = comparable(username).encode(errors="replace")
    return salted_hmac("cardroom.login", name, algorithm="sha256").hexdigest()
