"""How long a royal's award holds the log, after a short cycle and a long one."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import psycopg

from benchmarks import rig, workload
from cardroom.installation.embedded_postgres import NAME
from cardroom.installation.startup import open_books

ROUNDS = 60_000
TURNS = 5
START = datetime(2026, 1, 5, 20, tzinfo=UTC)
JACKPOTS = "".join(
    f'[jackpots.{name}]\n[rules.{name}]\ngame = "texas-21"\nprogressive = "{name}"\n'
    f'[[tables]]\nid = "{name}"\nrules = "{name}"\n'
    for name in ("timed", "warm")
)
TO = (1, "bank", 1, "bank", "flop", "flop", "flop", "flop")
MISS, ROYAL = "TC KS 9D 9H 2C 4D 5S 7H", "AS QS KS TD JS TS 2D 3C"


def dealt(table: str, number: int, cards: str) -> str:
    """A round with one progressive wager. Round N is played N seconds after the start."""
    events = [
        {"type": "wager", "seat": 1, "player": "A", "amount": "10", "wager": "base"},
        {"type": "wager", "seat": 1, "player": "A", "amount": "1", "wager": "progressive"},
        *(
            {"type": "card", "to": to, "card": card}
            for to, card in zip(TO, cards.split(), strict=True)
        ),
    ]
    at = (START + timedelta(seconds=number)).isoformat()
    return json.dumps({"table": table, "round": str(number), "at": at, "events": events})


def main(folder: Path, rounds: int) -> None:
    (room := folder / "award.toml").write_text(
        workload.room_file(folder).read_text() + JACKPOTS, encoding="utf-8"
    )
    for size in (rounds // 100, rounds):
        history = folder / f"cycle-{size}.jsonl"
        history.write_text("\n".join(dealt("timed", 1 + n, MISS) for n in range(size)))
        with rig.books(folder) as books:
            books.run("setup", room)
            books.run("import", history)
            for place, number in (("after", size + 1), ("before", 0)):
                held = [_on_a_copy(books, number) for _ in range(TURNS)]
                figure = f"{median(held):.1f} ms ({min(held):.1f} to {max(held):.1f})"
                rig.show(f"A royal {place} {size:,} wagers", figure)


def _on_a_copy(books: rig.Books, number: int) -> float:
    """Only the first royal has the whole cycle before it, so each turn needs books of its own."""
    with psycopg.connect(books.server.url("postgres"), autocommit=True) as server:
        server.execute("DROP DATABASE IF EXISTS turn")
        server.execute(f"CREATE DATABASE turn TEMPLATE {NAME} STRATEGY file_copy")
    command = [sys.executable, "-P", __file__, str(number)]
    env = books.env | {"DATABASE_URL": books.server.url("turn")}
    return float(subprocess.check_output(command, env=env))


def _longest_hold(number: int) -> float:
    """Milliseconds from asking for the log to the end of the commit, in a warmed process."""
    open_books()
    from audit import log
    from games.parsing import parse_round
    from ledger import tally
    from ledger.models import Award
    from ledger.room.store import schedule
    from ledger.rounds.prepare import prepare
    from ledger.rounds.record import record_rounds

    writing, holds = log.writing, []

    @contextmanager
    def timed(wait_ms: int = log.WAIT_MS) -> Iterator[None]:
        began = time.perf_counter()
        with writing(wait_ms):
            yield
        holds.append(time.perf_counter() - began)

    log.writing = timed
    for table in ("warm", "timed"):
        royal = parse_round(dealt(table, number, ROYAL).encode())
        record_rounds([prepare(royal, schedule(), "file")], by="benchmark")
        holds.clear()
        tally.catch_up()
    if (won := Award.objects.get(table="timed").amount_cents) != 500_00 + 25 * max(1, number):
        raise SystemExit(f"the royal won {won} cents, which is wrong")
    return 1000 * max(holds)


if __name__ == "__main__":
    sys.stdout.write(str(_longest_hold(int(sys.argv[1]))))
