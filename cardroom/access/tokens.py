"""Tokens for the API: shown once, kept as hashes, and revocable."""

import secrets
from hashlib import sha256

from django.contrib.auth.models import User

from audit import log
from audit.projection import record
from cardroom.access.models import Token
from cardroom.access.records import TokenRecord
from games import values
from games.errors import Refusal, quoted


def digest(secret: str) -> str:
    """A fast hash is enough, because a token is 256 random bits and not a password."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def id_of(secret: str) -> str:
    return secret.split("_")[1]


def issue_table_token(table: str, *, by: str) -> str:
    return _issue(Token(table=values.under("table", values.name, table)), by)


def issue_user_token(user: User, *, by: str) -> str:
    """Return a new token for a person. It has whatever roles they have when it is used."""
    with log.writing():
        if not User.objects.filter(pk=user.pk, is_active=True).exists():
            message = f"{quoted(user.username)} is disabled; enable them first"
            raise Refusal("wrong_state", message, field="user")
        return _issue(Token(user=user), by)


def revoke(token: str, *, by: str) -> Token:
    """Stop a token, given by its id or in full. Doing so again changes nothing."""
    given = token.strip()
    with log.writing():
        found = Token.objects.filter(digest=digest(given)).first()
        if found is None and given.isascii() and given.isalnum():
            found = Token.objects.filter(id=given.lower()).first()
        if found is None:
            # Not quoted back: it may be a live token with one wrong character.
            raise Refusal("not_found", "there is no such token", field="token")
        if found.revoked_at is None:
            found.revoked_at = record(record_of("revoke", found), by=by).at
            found.save(update_fields=["revoked_at"])
    return found


def _issue(token: Token, by: str) -> str:
    token.id = secrets.token_hex(6)
    secret = f"cardroom_{token.id}_{secrets.token_hex(32)}"
    token.digest = digest(secret)
    with log.writing():
        issued = record(record_of("issue", token), by=by)
        token.issued_at, token.issued_by = issued.at, issued.by
        token.save(force_insert=True)
    return secret


def record_of(action: str, token: Token) -> TokenRecord:
    user = token.user.username if token.user else ""
    holder = {"table": token.table, "user": user}
    return TokenRecord(action=action, token=token.id, fingerprint=digest(token.digest), **holder)
