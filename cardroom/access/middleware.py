"""Security headers and the second-factor check, applied to every request."""

from collections.abc import Callable

from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from cardroom.access import second_factor

View = Callable[[HttpRequest], HttpResponseBase]

_POLICY = (
    "default-src 'self'",
    # Unfold's Alpine evaluates its attributes, and both it and Swagger UI style inline.
    "script-src 'self' 'unsafe-eval'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_BEFORE_THE_CODE = ("admin:second_factor", "admin:login", "admin:logout")


def security_headers(get_response: View) -> View:
    def respond(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        for name, value in _HEADERS.items():
            response.setdefault(name, value)
        return response

    return respond


def second_factor_gate(get_response: View) -> View:
    """Treat a session as logged out until it has given its second-factor code."""

    def respond(request: HttpRequest) -> HttpResponseBase:
        if (
            request.session.session_key
            and request.user.is_authenticated
            and second_factor.is_owed(request.user)
            and request.path not in map(reverse, _BEFORE_THE_CODE)
        ):
            if request.path.startswith(reverse("admin:index")):
                return redirect_to_login(request.get_full_path(), "admin:second_factor")
            request.user = AnonymousUser()
        return get_response(request)

    return respond
