"""A million rounds: import as the log grows, memory, and the pages that people wait for."""

from pathlib import Path

from benchmarks import workload
from benchmarks.rig import Books, books, show

ROUNDS = 1_000_200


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
