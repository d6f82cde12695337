"""Counts and logs each request."""

import logging
import time

from django.http import HttpRequest, HttpResponseBase
from prometheus_client import CollectorRegistry, Counter, Histogram

from cardroom.access.middleware import View
from cardroom.access.throttling import client_address
from cardroom.installation import logs

PROBES = ("/healthz", "/readyz", "/metrics")

THIS_PROCESS = CollectorRegistry()
RESPONSES = Counter("cardroom_responses", "Answers given.", ["status"], registry=THIS_PROCESS)
INTAKE = Histogram(
    "cardroom_intake_seconds",
    "Time taken to answer a table's device.",
    ["status"],
    buckets=(0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10),
    registry=THIS_PROCESS,
)

logger = logging.getLogger(logs.REQUESTS)


def observe(get_response: View) -> View:
    def respond(request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        response = get_response(request)
        seconds, status = time.perf_counter() - started, response.status_code
        from_table = bool(getattr(getattr(request, "auth", None), "table", ""))
        RESPONSES.labels(status).inc()
        if from_table:
            INTAKE.labels(status).observe(seconds)
        # What a table sends is in the audit log already, and would drown everything else.
        if status >= 400 or not (from_table or request.path in PROBES):
            _log(request, status, seconds)
        return response

    return respond


def _log(request: HttpRequest, status: int, seconds: float) -> None:
    if logger.isEnabledFor(logging.INFO):
        facts = {
            "method": request.method,
            "path": request.path,  # Not the query, which may hold a player's name.
            "status": status,
            "ms": round(seconds * 1000, 1),
            "address": client_address(request),
        }
        logger.info("request", extra={"facts": facts})
