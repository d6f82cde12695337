"""People and their roles. Nobody is renamed or deleted, because the log knows them by name."""

import secrets
from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import Group, User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Lower
from django_otp.plugins.otp_totp.models import TOTPDevice

from audit import log
from audit.projection import record
from cardroom.access import tokens, usernames
from cardroom.access.models import Token
from cardroom.access.records import PersonRecord
from cardroom.access.roles import Role
from games import values
from games.errors import Refusal, quoted

PERSON_ROLES: tuple[Role, ...] = tuple(role for role in Role if role is not Role.TABLE)
PASSWORD_ADVICE = "At least 10 characters, not all digits, not common and unlike your name."  # noqa: S105


def everyone() -> QuerySet[Any]:
    """Users with their groups and `has_second_factor`, those who are disabled last."""
    enrolled = Exists(TOTPDevice.objects.filter(user=OuterRef("pk"), confirmed=True))
    users = User.objects.annotate(has_second_factor=enrolled).prefetch_related("groups")
    return users.order_by("-is_active", Lower("username"))


def person(username: str) -> User:
    if user := usernames.find(username):
        return user
    raise Refusal("not_found", f"there is nobody called {quoted(username)}", field="username")


def held_roles(user: User) -> list[Role]:
    """Return a person's roles. Unlike `roles_of`, it does so for a disabled person too."""
    return roles_among(user, [group.name for group in user.groups.all()])


def roles_among(user: User, groups: Iterable[str]) -> list[Role]:
    names = {*groups, Role.ADMINISTRATOR} if user.is_superuser else set(groups)
    return [role for role in PERSON_ROLES if role in names]


def generate_password() -> str:
    """80 bits, in letters and digits that cannot be taken for one another."""
    alphabet = "abcdefghjkmnpqrstuvwxyz23456789_"
    return "-".join("".join(secrets.choice(alphabet) for _ in range(4)) for _ in range(4))


def add_user(username: str, roles: Iterable[str], *, by: str, password: str | None = None) -> User:
    """Add a person. Without a password, they cannot log in until one is set."""
    chosen = _read_roles(roles)
    user = User(username=values.under("username", values.name, username), is_staff=True)
    _hash_password(user, password)  # Slow, so not while holding the log.
    with log.writing():
        try:
            user.username = usernames.unclaimed(username)
        except Refusal as refusal:
            raise refusal.within("username") from None
        user.save()
        _join(user, chosen)
        record(PersonRecord(action="add", user=user.username, roles=chosen), by=by)
    return user


def set_roles(user: User, roles: Iterable[str], *, by: str) -> None:
    chosen = _read_roles(roles)
    with log.writing():
        user.refresh_from_db()
        if list(chosen) == held_roles(user):
            return
        if Role.ADMINISTRATOR not in chosen:
            _keep_an_administrator(user)
            user.is_superuser = False
            user.save(update_fields=["is_superuser"])
        _join(user, chosen)
        record(PersonRecord(action="roles", user=user.username, roles=chosen), by=by)


def disable(user: User, *, by: str) -> None:
    """Shut a person out at once. Their password and tokens are gone for good."""
    with log.writing():
        user.refresh_from_db()
        if not user.is_active:
            return
        _keep_an_administrator(user)
        user.is_active = False
        user.set_unusable_password()  # Or their old sessions would wake when they are enabled.
        user.save(update_fields=["is_active", "password"])
        record(PersonRecord(action="disable", user=user.username), by=by)
        for token in Token.objects.filter(user=user, revoked_at=None):
            tokens.revoke(token.id, by=by)


def enable(user: User, password: str, *, by: str) -> None:
    _hash_password(user, password)
    with log.writing():
        disabled = User.objects.filter(pk=user.pk, is_active=False)
        if not disabled.update(is_active=True, password=user.password):
            raise Refusal("wrong_state", f"{quoted(user.username)} is not disabled")
        record(PersonRecord(action="enable", user=user.username), by=by)
    user.is_active = True


def set_password(user: User, password: str, *, by: str) -> None:
    """Set a password, which also ends the person's sessions."""
    _hash_password(user, password)
    with log.writing():
        user.save(update_fields=["password"])
        record(PersonRecord(action="password", user=user.username), by=by)


def _hash_password(user: User, password: str | None) -> None:
    if password is not None:
        try:
            password.encode()
            validate_password(password, user)
        except UnicodeError:
            raise Refusal("bad_password", "is not valid Unicode", field="password") from None
        except ValidationError as error:
            raise Refusal("bad_password", " ".join(error.messages), field="password") from None
    user.set_password(password)


def _read_roles(roles: Iterable[str]) -> tuple[str, ...]:
    read = values.one_of(*(role.value for role in PERSON_ROLES))
    names = {values.under("roles", read, str(role)) for role in roles}
    if not names:
        message = "choose at least one role; to shut a person out, disable them"
        raise Refusal("missing_field", message, field="roles")
    return tuple(role.value for role in PERSON_ROLES if role in names)


def _join(user: User, roles: Iterable[str]) -> None:
    user.groups.set([Group.objects.get_or_create(name=role)[0] for role in roles])
    vars(user).pop("cardroom_roles", None)


def _keep_an_administrator(leaving: User) -> None:
    active = User.objects.filter(is_active=True).prefetch_related("groups")
    if [user for user in active if Role.ADMINISTRATOR in held_roles(user)] == [leaving]:
        message = f"{quoted(leaving.username)} is the only administrator; appoint another first"
        raise Refusal("last_administrator", message)
