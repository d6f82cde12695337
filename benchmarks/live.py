"""300 tables send 170 events a second, one to a request: alone, and then during an import."""

import json
import subprocess
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from http.client import HTTPConnection
from pathlib import Path
from statistics import quantiles
from threading import Lock
from typing import Any

from benchmarks import workload
from benchmarks.rig import books, show

ROUNDS = 60_000
"""The size of the import that runs while the tables send."""
EVENTS_A_SECOND = 170
SECONDS = 20
MOST_BEHIND = 500
"""With this many requests unanswered, the server has not kept up and the load stops."""


class Table:
    def __init__(self, token: str, rounds: list[dict[str, Any]], ahead: int) -> None:
        """Its first delivery holds `ahead` events, so that tables finish at different times."""
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._bodies = deliveries(map(_begun_now, rounds), ahead)
        self._one_at_a_time = Lock()
        self._connection: HTTPConnection | None = None

    def send(self, port: int, due: float) -> tuple[int, float]:
        """Send the next event. Returns the status, and the seconds since it was due to be sent."""
        with self._one_at_a_time:
            connection = self._connection or HTTPConnection("127.0.0.1", port, timeout=30)
            self._connection = connection
            connection.request("POST", "/api/v1/live/events/", next(self._bodies), self._headers)
            response = connection.getresponse()
            response.read()
        return response.status, time.perf_counter() - due


def by_table(history: Path) -> dict[str, list[dict[str, Any]]]:
    played = defaultdict(list)
    for round_ in map(json.loads, history.read_bytes().splitlines()):
        played[round_["table"]].append(round_)
    return played


def _begun_now(round_: dict[str, Any]) -> dict[str, Any]:
    return round_ | {"at": datetime.now(UTC).isoformat()}


def deliveries(rounds: Iterable[dict[str, Any]], ahead: int) -> Iterator[str]:
    for round_ in rounds:
        events, first = round_.pop("events"), 0
        while first < len(events):
            end = first + 1 + ahead % len(events)
            ids = round_ if first == 0 else {key: round_[key] for key in ("table", "round")}
            sent = {"first": first, "events": events[first:end], "finished": end == len(events)}
            yield json.dumps(ids | sent)
            first, ahead = end, 0


def main(folder: Path, rounds: int) -> None:
    backlog = workload.histories(folder, rounds)
    (today,) = workload.histories(folder, workload.TABLES * 10, start=len(backlog))
    with books(folder) as room:
        room.open_here()
        from cardroom.access.tokens import issue_table_token
        from ledger.models import Round

        tables = [
            Table(issue_table_token(table, by="benchmark"), its_rounds, ahead)
            for ahead, (table, its_rounds) in enumerate(by_table(today).items())
        ]
        with room.serving() as port:
            for table in tables:
                table.send(port, 0)
            _load("alone", tables, port)
            started = time.perf_counter()
            command = room.command("import", *backlog)
            # In a session of its own, as from another terminal.
            with subprocess.Popen(
                command, env=room.env, stdout=subprocess.DEVNULL, start_new_session=True
            ) as importer:
                _load("during an import", tables, port, importer)
                rate = Round.objects.filter(source="file").count() / (time.perf_counter() - started)
            show(
                "that import, meanwhile", f"{rate:,.0f} rounds/s, exit status {importer.returncode}"
            )
        room.run("verify")


def _load(
    label: str, tables: list[Table], port: int, beside: "subprocess.Popen[bytes] | None" = None
) -> None:
    started, requests = time.perf_counter(), list[Future[tuple[int, float]]]()
    with ThreadPoolExecutor(len(tables)) as pool:
        for number in range(EVENTS_A_SECOND * SECONDS):
            is_behind = number >= MOST_BEHIND and not requests[number - MOST_BEHIND].done()
            if is_behind or (beside and beside.poll() is not None):
                break
            due = started + number / EVENTS_A_SECOND
            time.sleep(max(0, due - time.perf_counter()))
            requests.append(pool.submit(tables[number % len(tables)].send, port, due))
    statuses, seconds = zip(*(request.result() for request in requests), strict=True)
    rate, ms = (
        len(requests) / (time.perf_counter() - started),
        [1000 * q for q in quantiles(seconds, n=100)],
    )
    figures = f"p50 {ms[49]:.0f} ms, p99 {ms[98]:.0f} ms, worst {1000 * max(seconds):.0f} ms"
    show(
        f"{len(requests):,} events, {label}", f"{rate:.0f}/s, {figures}, {dict(Counter(statuses))}"
    )
