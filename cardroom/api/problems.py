"""Every error, as an RFC 9457 problem with a documented code."""

import logging
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from msgspec import Struct
from rest_framework import exceptions

from cardroom.api.limits import check_address
from cardroom.api.media import encode
from games.errors import Refusal
from ledger.live.intake import Gap

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = 1

CODES: dict[str, tuple[int, str]] = {
    "bad_json": (400, "The body is not JSON"),
    "bad_text": (400, "Text that cannot be stored"),
    "too_deep": (400, "Nested too deeply"),
    "missing_field": (400, "A field is missing"),
    "unknown_field": (400, "A field is not known"),
    "bad_value": (400, "A value cannot be used"),
    "bad_amount": (400, "An amount cannot be used"),
    "bad_card": (400, "Not a card"),
    "bad_time": (400, "Not a time"),
    "ambiguous_time": (400, "A time that a clock change makes ambiguous"),
    "bad_total": (400, "The pieces do not add up"),
    "bad_round": (400, "The round cannot be understood"),
    "unknown_table": (400, "No rules for this table on this day"),
    "unknown_shift": (400, "Not a shift of this room"),
    "refused": (400, "Refused for the reason given"),
    "unauthenticated": (401, "No valid token"),
    "forbidden": (403, "Not this role's job"),
    "wrong_table": (403, "Another table's round"),
    "same_person": (403, "A second person is needed"),
    "not_found": (404, "Not found"),
    "method_not_allowed": (405, "Method not allowed"),
    "conflict": (409, "Already recorded with other content"),
    "gap": (409, "Earlier events are missing"),
    "round_in_play": (409, "The round is still in play"),
    "wrong_state": (409, "Not possible in this state"),
    "no_change": (409, "The correction changes nothing"),
    "not_counted": (409, "The box is not counted"),
    "day_closed": (409, "The gaming day is closed"),
    "day_not_over": (409, "The gaming day is not over"),
    "day_not_ready": (409, "The gaming day has open items"),
    "day_out_of_order": (409, "An earlier gaming day is open"),
    "no_room": (409, "No room is set up"),
    "log_damaged": (409, "The log is not the one that was signed"),
    "no_key": (409, "The signing key is missing"),
    "bad_key": (409, "The signing key is damaged"),
    "wrong_key": (409, "The signing key was retired"),
    "length_required": (411, "The body has no stated length"),
    "too_large": (413, "Too large"),
    "unsupported_media_type": (415, "The body is not marked as JSON"),
    "rate_limited": (429, "Too many requests"),
    "server_error": (500, "A fault in the server"),
    "busy": (503, "The books are busy"),
    "unavailable": (503, "The database cannot be used just now"),
}

_BY_STATUS = {
    401: "unauthenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    429: "rate_limited",
}

logger = logging.getLogger(__name__)


class Problem(Struct, omit_defaults=True):
    type: str
    title: str
    status: int
    code: str
    detail: str
    field: str = ""
    expected: int | None = None

    @classmethod
    def of(cls, refusal: Refusal) -> "Problem":
        code = refusal.code if refusal.code in CODES else "refused"
        status, title = CODES[code]
        expected = refusal.expected if isinstance(refusal, Gap) else None
        kind = f"urn:cardroom:problem:{code}"
        return cls(kind, title, status, code, str(refusal), refusal.field, expected)


def handle(error: Exception, context: Any = None) -> HttpResponse:
    problem = Problem.of(_as_refusal(error))
    response = HttpResponse(encode(problem), status=problem.status, content_type=MEDIA_TYPE)
    if problem.status == 401:
        response["WWW-Authenticate"] = "Bearer"
    elif problem.status in {429, 503}:
        response["Retry-After"] = getattr(error, "wait", RETRY_SECONDS)
    return response


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    try:
        check_address(request)
    except Refusal as refusal:
        return handle(refusal)
    message = "there is no such route; each ends in a slash, and /api/schema/ lists them"
    return handle(Refusal("not_found", message))


def _as_refusal(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case exceptions.ValidationError():
            return _first_fault(error.detail)
        case exceptions.APIException():
            return Refusal(_BY_STATUS.get(error.status_code, "refused"), str(error.detail))
        case Http404():
            return Refusal("not_found", "there is nothing with this id")
        case SuspiciousOperation():
            return Refusal("bad_value", "the request is malformed or has too many parameters")
        case OperationalError() | InterfaceError():
            # A deadlock, a lost connection or a full disk: the same request may work next time.
            logger.warning("The database failed a request: %s", error)
            return Refusal("unavailable", "the database did not answer; send this again")
    logger.error("A request failed", exc_info=error)
    return Refusal("server_error", "the server failed; its log says why")


def _first_fault(detail: Any) -> Refusal:
    if isinstance(detail, exceptions.ErrorDetail):
        code = "missing_field" if detail.code in {"required", "null", "blank"} else str(detail.code)
        return Refusal(code if code in CODES else "bad_value", str(detail))
    faults = detail.items() if isinstance(detail, dict) else enumerate(detail)
    key, fault = next((key, fault) for key, fault in faults if fault)
    if key == "non_field_errors" or isinstance(fault, exceptions.ErrorDetail):
        return _first_fault(fault)
    return _first_fault(fault).within(f"[{key}]" if isinstance(key, int) else key)
