"""Import beside the last release, the peer stack and COPY; then the other bulk commands."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import islice
from operator import truediv
from pathlib import Path
from statistics import median

from benchmarks import workload
from benchmarks.rig import RELEASE, Books, Run, books, released_code, show
from cardroom.installation.database import django_settings
from games.parsing import parse_round
from ledger.room.definition import parse_room_file
from ledger.room.standalone_rules import rules_to_settle
from ledger.settlement import fees
from ledger.settlement.postings import round_postings
from ledger.settlement.settle import Settlement, settle_alone

ROUNDS = 60_000
PEER = Path(__file__).with_name("peer")
PEER_ROUNDS = 1000
PEERS = {"a round at a time": 1, "20 at a time, netted": 20}
"""How many rounds the peers save at once. At 200, eventsourcing 9.5 hung in its pipeline."""
LAPS = 3
"""Import and the peers take turns, so that a slow spell of the machine affects them alike."""
COPIED = ("audit_record", "ledger_round", "ledger_entry", "ledger_movement")


def main(folder: Path, rounds: int) -> None:
    paths = workload.histories(folder, rounds)
    rounds = workload.count_rounds(paths)
    laps = []
    for lap in range(1, LAPS + 1):
        with books(folder, released_code(folder)) as room:
            released = rounds / room.run("import", *paths).seconds
            if lap == LAPS:
                _export_and_check(folder, room, f"release {RELEASE}: ")
        with books(folder) as room:
            empty = room.bytes_stored()
            imported = room.run("import", *paths)
            peers = [_peer(folder, room, paths[0], batch) for batch in PEERS.values()]
            laps.append([rounds / imported.seconds, released, *(rate for rate, _ in peers)])
            show(f"lap {lap}: import, the release, then each peer", _rates(laps[-1]))
            if lap == LAPS:
                _compare(laps, [postings for _, postings in peers], imported)
                stored = (room.bytes_stored() - empty) // rounds
                show("disk, with postings and indexes", f"{stored:,} B/round")
                _verify_rebuild_and_export(folder, room, rounds)
                _settle(folder, room, paths[0])


def _rates(rates: list[float]) -> str:
    return ", ".join(f"{rate:,.0f}" for rate in rates) + " rounds/s"


def _compare(laps: list[list[float]], postings: list[float], imported: Run) -> None:
    ours, released, *peers = zip(*laps, strict=True)
    show("import, median", f"{median(ours):,.0f} rounds/s, {imported.peak_mb} MB")
    times = median(map(truediv, ours, released))
    show(f"release {RELEASE}", f"{median(released):,.0f} rounds/s: import is {times:.2f} times")
    for label, theirs, each in zip(PEERS, peers, postings, strict=True):
        times = median(map(truediv, ours, theirs))
        show(
            f"peer stack, {label} ({each:.0f} postings)",
            f"{median(theirs):,.0f} rounds/s: import is {times:.1f} times",
        )


def _verify_rebuild_and_export(folder: Path, room: Books, rounds: int) -> None:
    def report(label: str, run: Run) -> None:
        show(label, f"{rounds / run.seconds:,.0f} rounds/s, {run.peak_mb} MB")

    report("verify", room.run("verify"))
    report("rebuild", room.run("rebuild"))
    _export_and_check(folder, room)
    show("COPY of the same rows, ready made", f"{rounds / _copy_seconds(room):,.0f} rounds/s")


def _export_and_check(folder: Path, room: Books, whose: str = "") -> None:
    bundle = folder / "evidence.zip"
    export = room.run("evidence", "--day", workload.FIRST_DAY, "--out", bundle)
    show(f"{whose}evidence of the first day", f"{export.seconds:.1f} s, {export.peak_mb} MB")
    checked = room.run("verify", bundle, "--key", room.run("key").printed.decode().strip())
    show(f"{whose}verify of that bundle", f"{checked.seconds:.1f} s, {checked.peak_mb} MB")
    bundle.unlink()


def _settle(folder: Path, room: Books, history: Path) -> None:
    options = "--room", workload.room_file(folder), "--json"
    run = room.run("settle", history, *options)
    show(
        "settle --json, one process",
        f"{workload.count_rounds([history]) / run.seconds:,.0f} rounds/s",
    )
    with history.open("rb") as lines:
        (one := folder / "one.json").write_bytes(next(lines))
    show(
        "settle, one round from a cold start", f"{room.run('settle', one, *options).seconds:.2f} s"
    )


def _copy_seconds(room: Books) -> float:
    """The least that storing could take: a binary COPY into empty, indexed copies of the tables."""
    seconds = 0.0
    with room.connect() as connection, connection.cursor() as cursor:
        for table in COPIED:
            with cursor.copy(f"COPY {table} TO STDOUT (FORMAT binary)".encode()) as copy:
                rows = b"".join(copy)
            cursor.execute(f"CREATE TABLE twin (LIKE {table} INCLUDING ALL)".encode())
            started = time.perf_counter()
            with cursor.copy("COPY twin FROM STDIN (FORMAT binary)") as copy:
                copy.write(rows)
            seconds += time.perf_counter() - started
            cursor.execute("DROP TABLE twin")
    return seconds


def _peer(folder: Path, room: Books, history: Path, batch: int) -> tuple[float, float]:
    """Rounds a second, and postings a round, on the same server as the product."""
    python = folder / "peer" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder / "peer"], check=True)
        install = ["-m", "pip", "install", "--quiet", "-r", str(PEER / "requirements.txt")]
        subprocess.run([python, *install], check=True)
    lines = list(_peer_lines(folder, history, netted=batch > 1))
    (path := folder / "peer.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    with room.connect() as connection:
        connection.execute("CREATE DATABASE peer")
        database = django_settings(room.server.url("peer"))
        address = {key: str(database[key]) for key in ("NAME", "USER", "PASSWORD", "HOST", "PORT")}
        address["PORT"] = address["PORT"] or "5432"
        printed = subprocess.check_output(
            [python, PEER / "load.py", path, str(batch)],
            input=json.dumps(address),
            text=True,
            timeout=600,
        )
        connection.execute("DROP DATABASE peer WITH (FORCE)")
    postings = sum(len(line["postings"]) for line in lines)
    return len(lines) / sum(json.loads(printed)), postings / len(lines)


def _peer_lines(folder: Path, history: Path, *, netted: bool) -> Iterator[dict[str, list[object]]]:
    room = parse_room_file(workload.room_file(folder).read_text())
    with history.open("rb") as lines:
        for line in islice(lines, PEER_ROUNDS):
            round_ = parse_round(line)
            settled = settle_alone(round_, rules_to_settle(round_, room))
            if netted:
                postings = [
                    (*key, cents) for key, cents in round_postings(settled, None, None).items()
                ]
            else:
                postings = list(_gross_postings(settled))
            yield {**json.loads(line), "postings": postings}


def _gross_postings(settled: Settlement) -> Iterator[tuple[str, str, int]]:
    for line in settled.lines:
        if line.paid:
            yield from (("players", line.player or "", line.paid), ("bank", "", -line.paid))
    for position, cents in settled.fees_collected.items():
        if cents:
            yield from (
                ("players", fees.payer(settled.play, position) or "", -cents),
                ("box", "", cents),
            )
