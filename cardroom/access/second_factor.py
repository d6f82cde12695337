"""Codes from an authenticator app (TOTP), after the password."""

from typing import Any

import django_otp
from django.contrib.auth.models import User
from django.http import HttpRequest
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from audit import log
from audit.projection import record
from cardroom.access import logins
from cardroom.access.records import PersonRecord
from games.errors import Refusal
from ledger.room.store import schedule

_DRAFT_KEY = "cardroom_totp_draft"


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user_id=user.pk, confirmed=True).first()


def is_required() -> bool:
    known = schedule()
    return bool(known.versions) and known.current.room.require_totp


def is_owed(user: Any) -> bool:
    """Whether the user of a session must still give a code, or enrol."""
    return not user.is_verified() and (device_of(user) is not None or is_required())


def draft_device(request: HttpRequest, user: User) -> TOTPDevice:
    """Return an unsaved device. Its key stays in the session until the app gives a right code."""
    key = request.session.setdefault(_DRAFT_KEY, default_key())
    return TOTPDevice(user=user, name="authenticator", key=key)


def enrol(request: HttpRequest, user: User, code: str) -> None:
    device = draft_device(request, user)
    with log.writing():
        if device_of(user):
            raise Refusal("wrong_state", "you already have a second factor")
        if not device.verify_token(code):  # Saves it, and the refusal rolls that back.
            raise _wrong_code()
        record(PersonRecord(action="enrol", user=user.username), by=user.username)
    del request.session[_DRAFT_KEY]
    _admit(request, device)


def verify(request: HttpRequest, user: User, device: TOTPDevice, code: str) -> None:
    """A code works once, and each wrong one doubles the wait before the next is looked at."""
    if not device.verify_is_allowed()[0]:
        raise Refusal("throttled", "too many wrong codes; wait a little and try again")
    if not django_otp.verify_token(user, device.persistent_id, code):
        logins.record_failure(request, "wrong_code", user.username)
        raise _wrong_code()
    logins.record_step(request, "second_factor", user.username)
    _admit(request, device)


def reset(user: User, *, by: str) -> None:
    """Remove a person's second factor, as after a lost phone, so that they can enrol again."""
    with log.writing():
        removed, _ = TOTPDevice.objects.filter(user=user).delete()
        if removed:
            record(PersonRecord(action="reset_second_factor", user=user.username), by=by)


def _admit(request: HttpRequest, device: TOTPDevice) -> None:
    request.session.cycle_key()
    django_otp.login(request, device)


def _wrong_code() -> Refusal:
    return Refusal("wrong_code", "that code is wrong or used; type the next one", field="code")
