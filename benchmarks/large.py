"""A million rounds: import as the log grows, memory, the pages, and the nightly check."""

import json
from pathlib import Path

from benchmarks import workload
from benchmarks.rig import Books, books, show

ROUNDS = 1_000_200
A_DAY = 60_000
"""A sixth of the yardstick's day, so that any cost of the history shows six times as much."""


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
        for command in ("rebuild", "verify"):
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
        next_day = workload.histories(folder, min(A_DAY, rounds // 2), start=len(paths))
        with books(folder) as empty_room:
            empty_room.run("verify")
            alone = time_a_night(empty_room, next_day, "on empty books")
        on_top = time_a_night(room, next_day, f"on top of {stored:,}")
        show("the second over the first", f"{on_top / alone:.2f} times")


def time_a_night(room: Books, day: list[Path], where: str) -> float:
    room.run("import", *day)
    run = room.run("verify", "--new", "--json")
    if not json.loads(run.printed)["since"]:
        raise RuntimeError("verify --new checked everything, so its time says nothing")
    label = f"verify --new of {workload.count_rounds(day):,} rounds {where}"
    show(label, f"{run.seconds:.1f} s, {run.peak_mb} MB")
    return run.seconds


def time_pages(room: Books) -> None:
    room.open_here()
    from django.urls import reverse

    from ledger.models import Round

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
    room.time_pages(pages)
