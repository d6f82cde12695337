import json
import logging
import sys
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import pytest
from django.db import OperationalError, connection
from prometheus_client.parser import text_string_to_metric_families

from audit.models import Checkpoint
from cardroom.installation.home import secret
from cardroom.installation.logs import JsonFormatter
from ledger import tally
from tests import books


@pytest.fixture
def scrape(client):
    def get():
        answer = client.get("/metrics", HTTP_AUTHORIZATION=f"Bearer {secret('metrics-token')}")
        families = text_string_to_metric_families(answer.text)
        return {sample.name: sample.value for family in families for sample in family.samples}

    return get


@pytest.mark.parametrize(
    ("statement", "status", "state"),
    [
        ("SELECT 1", 200, "ok"),
        ("SET LOCAL transaction_read_only = on", 503, "database_read_only"),
        ("DELETE FROM django_migrations WHERE app = 'audit'", 503, "schema_behind"),
    ],
)
def test_readiness(db, client, statement, status, state):
    with connection.cursor() as cursor:
        cursor.execute(statement)
    answer = client.get("/readyz")
    assert (answer.status_code, answer.json()) == (status, {"status": state})


def test_without_a_database_the_site_is_alive_but_not_ready(db, client, scrape):
    with connection.execute_wrapper(Mock(side_effect=OperationalError)):
        assert client.get("/healthz").status_code == 200
        assert client.get("/readyz").json() == {"status": "database_down"}
        assert scrape()["cardroom_database_up"] == 0


@pytest.mark.parametrize("header", ["", "Bearer ", "Bearer wrong", "Bearer \xe9"])
def test_metrics_are_not_public(client, header):
    assert client.get("/metrics", HTTP_AUTHORIZATION=header).status_code == 401


def test_metrics_follow_the_books(db, scrape):
    books.set_up()
    behind = scrape()
    assert behind["cardroom_log_records_total"] == behind["cardroom_tally_lag_records"] == 1
    assert behind["cardroom_tally_lag_seconds"] > 0
    assert behind["cardroom_unsigned_records"] == 1

    tally.run()
    Checkpoint.objects.create(size=1, at=datetime.now(UTC) - timedelta(days=1), note="")
    level = scrape()
    assert level["cardroom_tally_lag_records"] == level["cardroom_tally_lag_seconds"] == 0
    assert level["cardroom_unsigned_records"] == 0
    assert level["cardroom_checkpoint_age_seconds"] // 3600 == 24


def test_a_message_is_one_line_of_json_whatever_it_holds():
    try:
        raise ValueError("boom")
    except ValueError:
        record = logging.LogRecord("x", logging.ERROR, "", 0, "%s", ("a\n\ud800",), sys.exc_info())
    line = JsonFormatter().format(record).encode()
    assert b"\n" not in line
    assert json.loads(line)["message"] == "a\n\ud800"
    assert json.loads(line)["traceback"].endswith("ValueError: boom")
