"""What deploy/ runs, natively: two web processes, two workers and the scheduler."""

import json
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import psutil
import psycopg
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.books import SAMPLE
from tests.cli import eventually
from tests.deploy.services import free_port, on_rabbitmq, on_redis

SET_UP = """
import json, sys
from pathlib import Path
from cardroom.installation.startup import open_books
open_books()
from cardroom.access.tokens import issue_table_token
from ledger.room import definition, store
sample = definition.parse_room_file(Path(sys.argv[1]).read_text())
store.apply_room(sample, by="test")
print(json.dumps({table: issue_table_token(table, by="test") for table in sample.tables}))
"""
REPAIR_AND_VERIFY = """
from cardroom.cli import main
raise SystemExit(main(["rebuild", "--json"]) or main(["verify", "--json"]))
"""
TOTALS = """
    SELECT sum(rounds), sum(collection_cents), sum(progressive_cents), sum(contributions_cents)
    FROM ledger_shifttally
"""
EXACT = (480, 1646_50, 343_00, 92_75)
BATCH = 10

pytestmark = pytest.mark.slow


@pytest.fixture(params=[on_redis, on_rabbitmq])
def room(request, app):
    queue = f"cardroom_test_{secrets.token_hex(6)}"
    for url in request.param(queue):
        app.env |= {"CELERY_BROKER_URL": url, "CARDROOM_QUEUE": queue}
        yield app
        app.close()  # Before the queue is removed, or they would make it again.


def test_tables_send_a_day_and_the_workers_tally_it_exactly(room):
    port = free_port()
    web = room.start("web", "--bind", f"127.0.0.1:{port}")
    others = [room.start(command) for command in ("worker", "worker", "scheduler")]
    tokens = json.loads(room.python("-c", SET_UP, SAMPLE / "room.toml", check=True).stdout)

    def ask(path, token="", body=None, scheme="https"):
        headers = {
            "Authorization": f"Bearer {token}",
            "Content-Type": "application/json",
            "X-Forwarded-Proto": scheme,
        }
        with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as site:
            try:
                site.request("POST" if body else "GET", path, body, headers)
            except ConnectionRefusedError:
                return None, ""
            answer = site.getresponse()
            return answer.status, answer.read().decode()

    assert eventually(lambda: ask("/readyz", scheme="http")[0] == 200)
    assert eventually(lambda: len(psutil.Process(web.pid).children()) == 2)
    assert ask("/admin/login/", scheme="http")[0] == 301
    assert ask("/admin/login/")[0] == 200

    lines = (SAMPLE / "rounds.jsonl").read_text().splitlines()

    def send(table):
        own = [line for line in lines if json.loads(line)["table"] == table]
        batches = [",".join(own[first : first + BATCH]) for first in range(0, len(own), BATCH)]
        return [
            ask("/api/v1/live/batch/", tokens[table], f'{{"deliveries": [{batch}]}}'.encode())[0]
            for batch in [*batches, *batches[:1]]  # The first is sent twice.
        ]

    with ThreadPoolExecutor(len(tokens)) as tables:
        statuses = [status for sent in tables.map(send, tokens) for status in sent]
    assert set(statuses) == {200}

    def metrics():
        _, text = ask("/metrics", (room.home / "secrets" / "metrics-token").read_text())
        families = text_string_to_metric_families(text)
        return {sample.name: sample.value for family in families for sample in family.samples}

    assert eventually(lambda: metrics()["cardroom_tally_lag_records"] == 0)
    # Whichever process answers, it counts the other's requests too.
    assert {metrics()["cardroom_intake_seconds_count"] for _ in range(4)} == {len(statuses)}
    with psycopg.connect(room.env["DATABASE_URL"], autocommit=True) as books:
        assert books.execute(TOTALS).fetchone() == EXACT
        books.execute("UPDATE ledger_shifttally SET rounds = rounds + 1")
        mended = room.python("-c", REPAIR_AND_VERIFY)
        assert mended.returncode == 0, mended.stdout + mended.stderr
        assert books.execute(TOTALS).fetchone() == EXACT

    assert [process.poll() for process in (web, *others)] == [None] * 4
    for process in (web, *others):
        process.terminate()
    said = [line for p in (web, *others) for line in p.communicate(timeout=60)[1].splitlines()]
    logged = [json.loads(line) for line in said]
    assert [line for line in logged if line["level"] != "info"] == []
    assert ("/admin/login/", 200) in [(line.get("path"), line.get("status")) for line in logged]
