"""Each view names the duty that each method needs. A method with none is closed to everyone."""

from typing import TYPE_CHECKING, Any

from rest_framework.permissions import BasePermission
from rest_framework.request import Request

from cardroom.access.roles import Duty, may
from games.errors import Refusal

if TYPE_CHECKING:
    from rest_framework.views import APIView

Duties = dict[str, Duty | tuple[Duty, ...]]
"""By HTTP method. With a tuple, any one duty lets the caller in, and the view calls `require`."""


class HasDuty(BasePermission):
    message = "none of this token's roles may do that"

    def has_permission(self, request: Request, view: "APIView") -> bool:
        if request.auth is None:
            return False
        method = "GET" if request.method == "HEAD" else str(request.method)
        if method not in view.allowed_methods:
            return True  # No handler: the answer is 405.
        named: Any = getattr(view, "duties", {}).get(method, ())
        return any(may(request.user, d) for d in (named if isinstance(named, tuple) else [named]))


def require(request: Request, duty: Duty) -> None:
    if not may(request.user, duty):
        raise Refusal("forbidden", HasDuty.message)
