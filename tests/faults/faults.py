"""Each fault strikes while an import and the tables write, and says what it did."""

import errno
import json
import shutil
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.faults.installation import Broken, descendants, kill, until

OUTAGE_SECONDS = 2

_DAMAGE = [
    "UPDATE ledger_balance SET cents = cents + 1 WHERE account = 'jackpot_seed'",
    "DELETE FROM audit_finding WHERE round_position IS NOT NULL AND code = 'payout_mismatch'",
    "UPDATE ledger_round SET bank_net_cents = bank_net_cents + 100 WHERE position % 7 = 0",
    "SET cardroom.rebuilding = on",
    "DELETE FROM ledger_entry WHERE position % 11 = 0",
]


def importer(site, imports, rng):
    (process,) = imports
    helpers = psutil.Process(process.pid).children() if process.poll() is None else []
    process.kill()
    # The worker's task is what would pay the royal too soon, so it must have its turn.
    site.await_tallies()
    until(lambda: not set(helpers) & set(descendants()), "the importer's helpers to end")
    return "killed the importer"


def settler(site, imports, rng):
    """One of the processes that settle for the importer, as the kernel picks when short of RAM."""
    (process,) = imports
    while process.poll() is None:
        with suppress(psutil.Error):
            helpers = psutil.Process(process.pid).children()
            if settlers := [p for p in helpers if "--multiprocessing-fork" in p.cmdline()]:
                rng.choice(settlers).kill()
                return "killed one of the importer's processes"
        time.sleep(0.02)
    return "skipped: the import needed no other process"


def web(site, imports, rng):
    master = site.child("web")
    workers = master.children()
    what, victims = rng.choice(
        [("every process", [master, *workers]), ("the master", [master]), ("a worker", workers[:1])]
    )
    # A killed master cannot remove its folder from shared memory.
    opened = [Path(file.path) for worker in workers for file in worker.open_files()]
    scratch = {file.parent for file in opened if file.parent.name.startswith("cardroom-web-")}
    kill(victims)
    if master in victims:
        until(lambda: not set(workers) & set(descendants()), "the old web workers to end")
        for folder in scratch:
            shutil.rmtree(folder, ignore_errors=True)
    return f"killed {what} of the web server"


def worker(site, imports, rng):
    victim = site.child("worker")
    with site.connect() as connection, connection.transaction():
        # The task stops here, with its tallies written and its cursor not yet moved.
        connection.execute("LOCK ledger_tallycursor IN EXCLUSIVE MODE")
        query = "SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = 'relation'"
        until(lambda: site.ask(query), "a tally to begin")
        kill([victim, site.child("scheduler")][: rng.randint(1, 2)])
    return "killed the worker during a tally"


def postgres(site, imports, rng):
    master = site.postmaster()
    backends = master.children()
    what, victims = rng.choice(
        [
            ("every process", [master, *backends]),
            ("the postmaster", [master]),
            ("every backend", backends),
        ]
    )
    kill(victims)
    return f"killed {what} of PostgreSQL"


def broker(site, imports, rng):
    if not site.redis:
        return "skipped: redis-server is not installed"
    site.await_tallies()
    site.stop_redis()
    time.sleep(OUTAGE_SECONDS * rng.uniform(1, 3))
    site.start_redis()
    return "killed Redis, which came back empty"


def disk(site, imports, rng):
    if not site.home.is_mount():
        return _forbid_writes(site)
    ballast = site.home / "ballast"
    with ballast.open("wb", buffering=0) as file:
        _fill(file)
        # A table that cannot grow fails a transaction; a WAL that cannot stops the server.
        of_wal = rng.random() < 0.8
        while of_wal and site.ask("SELECT pg_switch_wal(), pg_logical_emit_message(true, '', '')"):
            _fill(file)
        for _ in range(10):
            time.sleep(OUTAGE_SECONDS / 5)
            _fill(file)
    ballast.unlink()
    return f"filled the disk{' until the WAL could not be written' * of_wal}"


def _fill(file):
    try:
        while True:
            file.write(bytes(1 << 20))
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise


def _forbid_writes(site):
    master = site.postmaster()
    try:
        for process in [master, *master.children()]:
            with suppress(psutil.NoSuchProcess):
                process.rlimit(psutil.RLIMIT_FSIZE, (0, 0))
    except psutil.AccessDenied:
        return "skipped: neither a tmpfs nor a limit on file size is allowed here"
    # The server that `cardroom serve` starts in its place has no limit.
    until(lambda: master not in descendants(), "PostgreSQL to give up")
    return "no tmpfs here, so made PostgreSQL's writes fail with a limit on file size"


def twice(site, imports, rng):
    for process in imports:
        site.finish(process)
    counts = [json.loads(process.output.read_text()) for process in imports]
    if (
        sum(count["recorded"] for count in counts)
        != counts[0]["recorded"] + counts[0]["duplicates"]
    ):
        raise Broken(f"two imports of one file reported {counts}")
    return f"two imports at once recorded {counts[0]['recorded']} and {counts[1]['recorded']}"


def rebuild(site, imports, rng):
    if repaired := _rebuild(site):
        raise Broken(f"a rebuild found {repaired} rows wrong in undamaged books")
    return "rebuilt sound books"


def repair(site, imports, rng):
    site.await_tallies()
    with site.connect() as connection:
        for statement in _DAMAGE:
            connection.execute(statement)
    return f"damaged the books, and a rebuild put right {_rebuild(site)} rows"


def _rebuild(site):
    return json.loads(site.finish(site.start("rebuild", "--json")))["repaired"]


FAULTS = {
    fault.__name__: fault
    for fault in (repair, rebuild, importer, settler, web, worker, postgres, disk, twice, broker)
}
