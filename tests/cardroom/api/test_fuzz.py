"""Seeded requests made from the OpenAPI document, both valid and not."""

import hypothesis
import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from audit.models import Finding
from ledger import rebuilding
from ledger.models import OpenRound, Round
from ledger.rounds import corrections
from tests.api import DAY, DEALT, ROYAL, from_file, round_of

EXAMPLES = 3
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture
def schema(db, settings, tmp_path, monkeypatch):
    settings.SIGNING_FOLDER = tmp_path
    # Closing the connection after a request would end the test's transaction.
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return schemathesis.openapi.from_wsgi("/api/schema/", WSGIHandler())


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
@pytest.mark.slow
def test_no_request_is_a_server_error(schema, table, administrator, mode):
    from_file(round_of(f"{DEALT}, pay 2 1"), round_of(ROYAL, table="X1"))
    table.begin(round_of(DEALT, "2"))
    row = Round.objects.get(table="P1")
    ids = {
        "rounds": row.position,
        "open-rounds": OpenRound.objects.get().position,
        "findings": Finding.objects.first().ref,
        "requests": corrections.ask_void(row, reason="Misdeal", by="Flo").position,
    }
    statuses = set()

    def fuzz(operation):
        area = operation.path.split("/")[3]
        token = (table if area == "live" else administrator).token

        @hypothesis.seed(1)
        @hypothesis.settings(
            max_examples=EXAMPLES,
            deadline=None,
            database=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(operation.as_strategy(generation_mode=mode))
        def send(case):
            # With made-up ids, few requests would get past a 404 or a 403.
            real = {"id": ids.get(area), "day": DAY}
            case.path_parameters = {
                name: real.get(name, made_up) if operation.method == "post" or is_valid else made_up
                for name, made_up in (case.path_parameters or {}).items()
            }
            if area == "live" and isinstance(case.body, dict) and "table" in case.body:
                case.body["table"] = "P1"
            response = case.call(headers={"Authorization": f"Bearer {token}"})
            statuses.add(response.status_code)
            case.validate_response(response, checks=CHECKS)

        send()

    is_valid = mode == schemathesis.GenerationMode.POSITIVE
    for result in schema.get_all_operations():
        fuzz(result.ok())
    assert (200 if is_valid else 400) in statuses
    assert rebuilding.compare() == []
