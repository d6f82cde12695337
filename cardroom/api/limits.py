"""What one request, and one token, may ask of the server."""

import re
from time import time
from typing import TYPE_CHECKING
from urllib.parse import unquote_to_bytes

from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from games.errors import Refusal
from games.parsing import MAX_ROUND_BYTES

if TYPE_CHECKING:
    from rest_framework.views import APIView

MAX_BODY_BYTES = MAX_ROUND_BYTES
MAX_BATCH_BYTES = 2 << 20
MAX_BATCH_ITEMS = 500
REQUESTS_A_MINUTE = 3000
"""For each token in each web process. A busy table sends about 35."""

_NUL_ESCAPE = re.compile(rb"(?<!\\)(?:\\\\)*+\\u0000")
_SURROGATE = re.compile("%ED%[AB][0-9A-F]%[89AB]")
"""A UTF-16 surrogate in a path. It is not UTF-8, so Django leaves it percent-encoded."""

_requests = LocMemCache("api-requests", {"OPTIONS": {"MAX_ENTRIES": 50_000}})


class TokenRate(BaseThrottle):
    """Counts in memory, since a write for each request would cost as much as the request."""

    def allow_request(self, request: Request, view: "APIView") -> bool:
        token = getattr(request.auth, "pk", None)
        if token is None:
            return True
        minute, self._second = divmod(int(time()), 60)
        key = f"{token}:{minute}"
        _requests.add(key, 0, timeout=120)
        return _requests.incr(key) <= REQUESTS_A_MINUTE

    def wait(self) -> int:
        return 60 - self._second


def check_address(request: HttpRequest) -> None:
    """Refuse the text that PostgreSQL cannot hold, before any of it is looked up."""
    try:
        query = unquote_to_bytes(request.META.get("QUERY_STRING", "").encode("latin-1")).decode()
    except UnicodeError:
        query = "\0"
    if "\0" in query or "\0" in request.path or _SURROGATE.search(request.path):
        raise Refusal("bad_text", "the path and query must be UTF-8, with no NUL")


def read_body(request: Request, most_bytes: int = MAX_BODY_BYTES) -> bytes:
    """The JSON body. One that is too large is refused unread."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if not length and request.META.get("HTTP_TRANSFER_ENCODING"):
        raise Refusal("length_required", "send the body with a Content-Length, not in chunks")
    size = int(length) if re.fullmatch("[0-9]{1,18}", str(length)) else 0
    if size > most_bytes:
        raise Refusal("too_large", f"this body may take at most {most_bytes // 1024:,} KiB")
    if not size:
        return b"{}"
    if request.content_type.partition(";")[0].strip().lower() != "application/json":
        raise Refusal("unsupported_media_type", "send the body as Content-Type: application/json")
    body: bytes = request.read(size)
    if b"\\u0000" in body and _NUL_ESCAPE.search(body):
        raise Refusal("bad_text", "text may not hold NUL (\\u0000)")
    return body
