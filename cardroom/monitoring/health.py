"""The /healthz and /readyz probes, for a supervisor or a load balancer."""

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from cardroom.installation.startup import schema_is_behind


@require_safe
@never_cache
def liveness(request: HttpRequest) -> JsonResponse:
    """Whether the site is up. It ignores the database, which restarting the site would not mend."""
    return JsonResponse({"status": "ok"})


@require_safe
@never_cache
def readiness(request: HttpRequest) -> JsonResponse:
    """Whether a round could be recorded now. That needs the database, but no broker."""
    state = _database_state()
    return JsonResponse({"status": state}, status=200 if state == "ok" else 503)


def _database_state() -> str:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SHOW transaction_read_only")
            if cursor.fetchone() == ("on",):
                return "database_read_only"
        return "schema_behind" if schema_is_behind() else "ok"
    except Error:
        return "database_down"
