"""What a supervisor or a load balancer asks."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe


@require_safe
@never_cache
def liveness(request: HttpRequest) -> JsonResponse:
    """Asks nothing of the database: restarting the site would not mend that."""
    return JsonResponse({"status": "ok"})
