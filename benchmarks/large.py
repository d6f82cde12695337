"""A million rounds: import as the log grows, memory, and the pages that people wait for."""

import time
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from benchmarks import workload
from benchmarks.rig import Books, books, show

ROUNDS = 1_000_200
REPEATS = 7


def main(folder: Path, rounds: int) -> None:
    paths = workload.histories(folder, rounds)
    with books(folder) as room:
        stored, empty = 0, room.bytes_stored()
        for path in paths:
            size, run = workload.count_rounds([path]), room.run("import", path)
            show(
                f"import of {size:,} rounds onto {stored:,}",
                f"{size / run.seconds:,.0f} rounds/s, {run.peak_mb} MB",
            )
            stored += size
        show(
            "disk, with postings and indexes",
            f"{(room.bytes_stored() - empty) // stored:,} B/round",
        )
        time_pages(room)
        for command in ("verify", "rebuild"):
            run = room.run(command)
            show(
                f"{command} of {stored:,} rounds",
                f"{stored / run.seconds:,.0f} rounds/s, {run.peak_mb} MB",
            )
        bundle = folder / "evidence.zip"
        run = room.run("evidence", "--day", workload.FIRST_DAY, "--out", bundle)
        show(
            "evidence of the first day",
            f"{run.seconds:.0f} s, {run.peak_mb} MB, {bundle.stat().st_size >> 20} MB zipped",
        )
        bundle.unlink()


def time_pages(room: Books) -> None:
    room.open_here()
    from django.conf import settings
    from django.test import Client
    from django.urls import reverse

    from cardroom.access.people import add_user
    from ledger.models import Round

    client = Client()
    client.force_login(add_user(f"accountant-{time.time_ns()}", ["accountant"], by="benchmark"))
    cookie = {
        "Cookie": client.cookies[settings.SESSION_COOKIE_NAME].output(attrs=[], header="").strip()
    }
    # An early round, so that a list which starts from the newest has furthest to look.
    row = Round.objects.exclude(bank_player="").order_by("position")[1000]
    search = reverse("admin:ledger_round_changelist")
    pages = {
        "dashboard": (reverse("admin:index"), {"day": row.day}),
        "rounds, the newest": (search, {}),
        "rounds of a day": (search, {"day": row.day}),
        "rounds of a table and day": (search, {"day": row.day, "table": row.table}),
        "rounds of a dealer": (search, {"dealer": row.dealer}),
        "rounds with a finding": (search, {"code": "bank_draw"}),
        "round by its number": (search, {"q": row.number}),
        "a player's history": (search, {"player": row.bank_player}),
        "a day's drop": (reverse("admin:drop"), {"day": row.day}),
        "findings inbox": (reverse("admin:audit_finding_changelist"), {}),
        "audit trail": (reverse("admin:audit_record_changelist"), {}),
        "replay": (reverse("admin:round", args=[row.position]), {}),
    }
    with room.serving() as port:
        for label, (path, query) in pages.items():
            ms = [_get(port, f"{path}?{urlencode(query)}", cookie) for _ in range(REPEATS)]
            show(label, f"median {median(ms):.0f} ms, worst {max(ms):.0f} ms")


def _get(port: int, address: str, headers: dict[str, str]) -> float:
    started = time.perf_counter()
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", address, headers=headers)
    response = connection.getresponse()
    response.read()
    connection.close()
    if response.status != 200:
        raise RuntimeError(f"{address} answered {response.status}")
    return 1000 * (time.perf_counter() - started)
