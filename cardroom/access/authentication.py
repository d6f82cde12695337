"""How the API knows who is asking."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.postgres.aggregates import ArrayAgg
from django.db import connection
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from cardroom.access.models import Token
from cardroom.access.people import roles_among
from cardroom.access.roles import Role
from cardroom.access.tokens import digest
from cardroom.access.usernames import device_name

# Plain SQL: building a query through the ORM takes longer than the rest of a table's request.
_LOOKUP = 'SELECT id, "table", user_id FROM access_token WHERE digest = %s AND revoked_at IS NULL'


class TokenAuthentication(BaseAuthentication):
    """Reads `Authorization: Bearer TOKEN`, and sets `request.auth` to the Token.

    A table's device has no account, so it can neither log in nor be given a role. Its
    `request.user` is an unsaved User with no `pk`: tell devices apart by `request.auth`.
    """

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        with connection.cursor() as cursor:
            cursor.execute(_LOOKUP, [digest(secret.strip())])
            found = cursor.fetchone()
        if found:
            token = Token(id=found[0], table=found[1], user_id=found[2])
            if token.user_id is None:
                return _with_roles(User(username=device_name(token.table)), {Role.TABLE}), token
            holder = User.objects.filter(pk=token.user_id, is_active=True)
            for user in holder.annotate(names=ArrayAgg("groups__name")):
                return _with_roles(user, set(roles_among(user, user.names))), token
        raise AuthenticationFailed("this token is unknown or has been revoked")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _with_roles(user: User, roles: set[Role]) -> User:
    vars(user)["cardroom_roles"] = frozenset(roles)  # Where `roles_of` looks before it queries.
    return user


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "From `cardroom token`."}
