"""Figures for Prometheus. Those of the books are read from the database, so all servers agree."""

import os
from collections.abc import Iterator
from datetime import datetime

from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from audit import checkpoints, log, verdicts
from audit.models import Record
from cardroom.installation.home import secret
from cardroom.monitoring import middleware
from ledger import tally
from ledger.models import OpenRound


@require_safe
def scrape(request: HttpRequest) -> HttpResponse:
    """Serve /metrics. Its token is a file in the home, so it works while the database is down."""
    given = request.headers.get("Authorization", "")
    if not constant_time_compare(given, f"Bearer {secret('metrics-token')}"):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_Books())
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(middleware.THIS_PROCESS)
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Books(Collector):
    def collect(self) -> list[Metric]:
        try:
            figures = list(_figures())
        except Error:
            figures = []
        return [_gauge("database_up", "1 if the database answered.", bool(figures)), *figures]


def _figures() -> Iterator[Metric]:
    # The log's size is read last, so that the lags below are never negative.
    tallied, checkpoint, size = tally.tallied(), checkpoints.latest(), log.size()
    signed = checkpoint.size if checkpoint else 0
    yield CounterMetricFamily("cardroom_log_records", "Records in the log.", size)
    yield _gauge("open_rounds", "Rounds in play.", OpenRound.objects.count())
    yield _gauge("tally_lag_records", "Records not yet tallied.", size - tallied)
    yield _gauge("tally_lag_seconds", "Age of the oldest of those.", _age_of_record(tallied))
    yield _gauge("unsigned_records", "Records that no checkpoint covers.", size - signed)
    yield _gauge("unsigned_seconds", "Age of the oldest of those.", _age_of_record(signed))
    if checkpoint:
        yield _gauge("checkpoint_age_seconds", "Age of the last checkpoint.", _age(checkpoint.at))
    if last := verdicts.latest():
        passed = last.ok and last.is_recorded
        yield _gauge("verification_ok", "1 if the last verification passed.", passed)
        yield _gauge("verification_age_seconds", "Age of the last verification.", _age(last.at))


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"cardroom_{name}", meaning, value)


def _age_of_record(position: int) -> float:
    at = Record.objects.filter(position=position).values_list("at", flat=True).first()
    return _age(at) if at else 0


def _age(moment: datetime) -> float:
    return max(0, (timezone.now() - moment).total_seconds())
