"""How the API knows who is asking."""

from typing import Any

from django.contrib.auth.models import User
from django.contrib.postgres.aggregates import ArrayAgg
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from cardroom.access.models import Token
from cardroom.access.people import PERSON_ROLES
from cardroom.access.roles import Role
from cardroom.access.tokens import digest
from cardroom.access.usernames import device_name


class TokenAuthentication(BaseAuthentication):
    """`Authorization: Bearer TOKEN`, in one query and with no write. `request.auth` is the Token.

    A table's device is no account, so it can neither log in nor be given a role. Its
    `request.user` is an unsaved User with no `pk`: tell devices apart by `request.auth`.
    """

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        live = Token.objects.filter(digest=digest(secret.strip()), revoked_at=None)
        for token in live.select_related("user").annotate(groups=ArrayAgg("user__groups__name")):
            if token.user is None:
                return _with_roles(User(username=device_name(token.table)), {Role.TABLE}), token
            if token.user.is_active:
                roles = {role for role in PERSON_ROLES if role in token.groups}
                roles |= {Role.ADMINISTRATOR} if token.user.is_superuser else set()
                return _with_roles(token.user, roles), token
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
