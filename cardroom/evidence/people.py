"""Checks that the people and tokens in the database are those that the log made.

Someone who is disabled, or a token that is revoked, can do nothing and draws no complaint. So
that is how an administrator clears one that was put in by other means.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from audit.models import Record
from cardroom.access import people, tokens
from cardroom.access.models import Token
from cardroom.access.records import PersonRecord, TokenRecord
from games.errors import quoted


@dataclass
class _Person:
    roles: tuple[str, ...]
    is_active: bool = True
    has_second_factor: bool = False


def differences() -> Iterator[str]:
    """Call it inside one snapshot, so that a change made meanwhile is not half seen."""
    logged = _people_in_log()
    for user in people.everyone():
        who, person = quoted(user.username), logged.get(user.username)
        if not user.is_active:
            continue
        if person is None:
            yield f"The log never added the person {who}."
            continue
        if not person.is_active:
            yield f"The log has {who} disabled, but they can log in."
        if set(held := people.held_roles(user)) != set(person.roles):
            roles = ", ".join(held) or "none"
            yield f"{who} has the roles {roles}, but the log gives {', '.join(person.roles)}."
        if person.has_second_factor != user.has_second_factor:
            yield f"The second factor of {who} was added or removed without a record."
    yield from _token_differences()


def _people_in_log() -> dict[str, _Person]:
    found: dict[str, _Person] = {}
    for row in Record.objects.filter(kind=PersonRecord.KIND).order_by("position"):
        change = row.envelope.read(PersonRecord)
        if change.action == "add":
            found[change.user] = _Person(change.roles)
        if (person := found.get(change.user)) is None:
            continue
        if change.action == "roles":
            person.roles = change.roles
        elif change.action in {"enable", "disable"}:
            person.is_active = change.action == "enable"
        elif change.action in {"enrol", "reset_second_factor"}:
            person.has_second_factor = change.action == "enrol"
    return found


def _token_differences() -> Iterator[str]:
    rows = Record.objects.filter(kind=TokenRecord.KIND).order_by("position")
    latest = {step.token: step for step in (row.envelope.read(TokenRecord) for row in rows)}
    for token in Token.objects.filter(revoked_at=None).select_related("user").order_by("id"):
        logged, now = latest.get(token.id), tokens.record_of("issue", token)
        if logged is None or logged.action != "issue":
            how = "never issued" if logged is None else "revoked"
            yield f"Token {token.id} of {token.holder} works, but the log {how} it."
        elif (logged.table, logged.user) != (now.table, now.user):
            issued_to = logged.user or f"table {logged.table}"
            yield f"Token {token.id} was moved from {issued_to} to {token.holder}."
        elif logged.fingerprint not in {"", now.fingerprint}:
            yield f"Token {token.id} of {token.holder} was given another secret."
