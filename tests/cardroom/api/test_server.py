"""Against a real server, whose broker is down throughout."""

import json
import random
import re
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from django.db import connection

from audit import log
from audit.models import Record
from cardroom.demo.loading import SAMPLE
from games.parsing import parse_round
from ledger import rebuilding, tally
from ledger.jackpots import meters
from ledger.models import Award, OpenRound, Round, ShiftTally
from ledger.rounds.stored import record_of
from tests.api import PAID, ROYAL, Api, deliveries, ok, open_room, round_of
from tests.cli import Cli
from tests.rooms import ROOM_FILE

TABLES = 20


@pytest.fixture(scope="module")
def site(postgres, django_db_setup):
    """The port of two web processes on the tests' own database."""
    with socket.create_server(("127.0.0.1", 0), backlog=128) as listener, socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        env = Cli(postgres.home, DATABASE_URL=postgres.url(connection.settings_dict["NAME"])).env
        env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{dead.getsockname()[1]}"
        command = [sys.executable, "-m", "gunicorn", "cardroom.wsgi", "--preload", "--workers=2"]
        command += ["--threads=10", "--no-control-socket", f"--bind=fd://{listener.fileno()}"]
        with subprocess.Popen(command, env=env, pass_fds=[listener.fileno()]) as server:
            yield listener.getsockname()[1]
            server.terminate()


def post(port, token, path, body, *, hang_up=False):
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    while True:
        with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as http:
            http.request("POST", f"/api/v1/live/{path}/", json.dumps(body), headers)
            if hang_up:
                return None
            response = http.getresponse()
            answer = json.loads(response.read())
        # Any other 503 would be a deadlock or a lost connection.
        if answer.get("code") != "busy":
            assert response.status == 200, answer
            return answer


@pytest.mark.slow
def test_twenty_tables_at_once_with_retries(site, transactional_db):
    games = {f"T{n}": "texas" if n % 4 == 0 else "pure" for n in range(TABLES)}
    entry = '[[tables]]\nid = "{}"\nrules = "{}"\nfrom = 2026-01-01\n'
    open_room(ROOM_FILE + "".join(entry.format(*table) for table in games.items()))
    tokens = {name: Api.for_table(name).token for name in games}
    rounds = {
        name: [round_of(ROYAL if game == "texas" else PAID, n, name) for n in "12"]
        for name, game in games.items()
    }

    def play(name):
        rng, (streamed, whole) = random.Random(name), rounds[name]
        *parts, last = deliveries(streamed)
        sends = [*(("events", p) for p in parts), ("events", {**last, "finished": True})]
        for path, body in [*sends, ("rounds", whole)]:
            if rng.random() < 0.3 or path == "rounds":
                post(site, tokens[name], path, body, hang_up=True)
            answer = post(site, tokens[name], path, body)
            if rng.random() < 0.1:
                assert post(site, tokens[name], path, body) == answer
        return answer

    with ThreadPoolExecutor(TABLES) as pool:
        assert {answer["state"] for answer in pool.map(play, games)} == {"finished"}

    tally.catch_up()
    for row in Round.objects.all():
        sent = rounds[row.table][int(row.number) - 1]
        assert record_of(row).round == parse_round(json.dumps(sent).encode())
    assert (Round.objects.filter(status="settled").count(), OpenRound.objects.count()) == (40, 0)
    events = sum(len(streamed["events"]) for streamed, _ in rounds.values())
    assert Record.objects.filter(kind="events").count() == events
    assert Record.objects.count() == log.size()
    assert sum(ShiftTally.objects.values_list("collection_cents", flat=True)) == 30 * 3_00
    # Ten royals raced for one meter: each got a seed and its own contribution, and no more.
    assert list(Award.objects.values_list("amount_cents", flat=True)) == [500_25] * 10
    assert meters.meter("royal") == 500_00
    assert rebuilding.compare() == []


def includes(whole, part):
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], item) for key, item in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(includes, whole, part))
    return whole == part


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is absent")
def test_the_manuals_walk_through(site, transactional_db):
    open_room((SAMPLE / "room.toml").read_text())
    manual = (Path(__file__).parents[3] / "docs/api.md").read_text()
    steps = re.findall(r"(?s)```sh\n(.*?)```\n```json\n(.*?)```", manual)
    assert len(steps) == manual.count("```sh") > 0
    accountant = Api.for_person("ana", "accountant")
    variables = {
        "PATH": str(Path(shutil.which("curl")).parent),
        "API": f"http://127.0.0.1:{site}/api/v1",
        "TABLE": Api.for_table("P1").token,
        "PERSON": accountant.token,
    }
    script = "printf '\\0'\n".join(commands for commands, _ in steps)
    ran = subprocess.run(
        ["/bin/sh", "-ec", script], env=variables, capture_output=True, check=True, timeout=120
    )
    for output, (_, shown) in zip(ran.stdout.split(b"\0"), steps, strict=True):
        assert includes(json.loads(output), json.loads(shown)), output
    assert ok(accountant.get("open-rounds/"))["results"] == []
