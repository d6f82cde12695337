"""How the API knows who is asking."""

from typing import Any

from django.contrib.auth.models import User
from django.db import connection
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from cardroom.access.models import Token
from cardroom.access.people import PERSON_ROLES
from cardroom.access.roles import Role
from cardroom.access.tokens import digest
from cardroom.access.usernames import device_name

# Plain SQL: building this query through the ORM took longer than the rest of a table's request.
_HOLDER = """
    SELECT token.id, token."table", person.id, person.username, person.is_superuser, ARRAY(
        SELECT name FROM auth_group JOIN auth_user_groups ON group_id = auth_group.id
        WHERE user_id = person.id
    )
    FROM access_token AS token LEFT JOIN auth_user AS person ON person.id = token.user_id
    WHERE digest = %s AND revoked_at IS NULL AND person.is_active IS NOT FALSE
"""


class TokenAuthentication(BaseAuthentication):
    """`Authorization: Bearer TOKEN`, in one query and with no write. `request.auth` is the Token.

    A table's device is no account, so it can neither log in nor be given a role. Its
    `request.user` is an unsaved User with no `pk`: tell devices apart by `request.auth`.
    """

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        with connection.cursor() as cursor:
            cursor.execute(_HOLDER, [digest(secret.strip())])
            found = cursor.fetchone()
        if found:
            token_id, table, user_id, username, is_superuser, groups = found
            token = Token(id=token_id, table=table, user_id=user_id)
            if user_id is None:
                return _with_roles(User(username=device_name(table)), {Role.TABLE}), token
            roles = {role for role in PERSON_ROLES if role in groups}
            roles |= {Role.ADMINISTRATOR} if is_superuser else set()
            return _with_roles(User(id=user_id, username=username), roles), token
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
