"""Logging in and out, each with its record."""

from datetime import UTC, datetime

from django.contrib import auth
from django.contrib.auth.models import User
from django.http import HttpRequest

from audit import log
from audit.authors import SYSTEM
from audit.envelope import make_key
from audit.projection import record
from cardroom.access.records import LoginRecord
from cardroom.access.throttling import client_address

FAILURES_AN_HOUR = 10
"""The limit for each person and kind of failure. All unknown names share one limit."""
WAIT_MS = 5_000


def log_in(request: HttpRequest, user: User) -> None:
    """Record the login and then start the session, so that nobody gets in unrecorded."""
    record_step(request, "login", user.username)
    auth.login(request, user)
    request.session.clear_expired()


def log_out(request: HttpRequest) -> None:
    """End the session and then record it, so that logging out works while the log is busy."""
    username = request.user.get_username()
    auth.logout(request)
    if username:
        record_step(request, "logout", username)


def record_step(request: HttpRequest, action: str, username: str) -> None:
    record(_step(request, action, username), by=username)


def record_failure(request: HttpRequest, action: str, username: str) -> None:
    """Record a failed login, up to FAILURES_AN_HOUR, so that a stranger cannot fill the log."""
    if not log.size():
        return  # Empty books may be waiting for a restore, which a record would prevent.
    hour = f"{datetime.now(UTC):%Y-%m-%dT%H}"
    keys = [make_key("login", action, username, hour, n) for n in range(FAILURES_AN_HOUR)]
    if len(log.find(keys)) == len(keys):
        return  # Without taking the lock, which the tables need.
    with log.writing(WAIT_MS):
        if unused := keys[len(log.find(keys)) :]:
            record(_step(request, action, username), by=SYSTEM, key=unused[0])


def _step(request: HttpRequest, action: str, username: str) -> LoginRecord:
    return LoginRecord(action=action, user=username, address=client_address(request) or "")
