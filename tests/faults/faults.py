"""Each fault strikes while an import, the clerk and the tables write, and says what it did."""

import errno
import json
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil

from tests.faults import brokers
from tests.faults.processes import Broken, descendants, ended, kill, until
from tests.faults.upgrade import COPY, RELEASE, released_code

OUTAGE_SECONDS = 2

_DAMAGE = [
    "UPDATE ledger_balance SET cents = cents + 1 WHERE account = 'jackpot_seed'",
    "DELETE FROM audit_finding WHERE round_position IS NOT NULL AND code = 'payout_mismatch'",
    "UPDATE ledger_round SET bank_net_cents = bank_net_cents + 100 WHERE position % 7 = 0",
    "SET cardroom.rebuilding = on",
    "DELETE FROM ledger_entry WHERE position % 11 = 0",
]


def importer(site, work, rng):
    (process,) = work.imports
    helpers = psutil.Process(process.pid).children() if process.poll() is None else []
    process.kill()
    # The worker's task is what would pay the royal too soon, so it must have its turn.
    site.await_tallies()
    until(lambda: not set(helpers) & set(descendants()), "the importer's helpers to end")
    return "killed the importer"


def settler(site, work, rng):
    """One of the processes that settle for the importer, as the kernel picks when short of RAM."""
    (process,) = work.imports
    while process.poll() is None:
        with suppress(psutil.Error):
            helpers = psutil.Process(process.pid).children()
            if settlers := [p for p in helpers if "--multiprocessing-fork" in p.cmdline()]:
                rng.choice(settlers).kill()
                return "killed one of the importer's processes"
        time.sleep(0.02)
    return "skipped: the import needed no other process"


def web(site, work, rng):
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


def worker(site, work, rng):
    victim = site.child("worker")
    # The task stops here, with its tallies written and its cursor not yet moved.
    with site.holding("LOCK ledger_tallycursor IN EXCLUSIVE MODE") as await_a_writer:
        await_a_writer()
        kill([victim, site.child("scheduler")][: rng.randint(1, 2)])
    return "killed the worker during a tally"


def postgres(site, work, rng):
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


def count(site, work, rng):
    table = rng.choice(["ledger_count", "ledger_slip"])
    return f"{_half_way(site, work.start_clerk, table, rng)} half way through a sheet"


def prize(site, work, rng):
    table = rng.choice(["ledger_request", "ledger_prize"])
    doing = "asked for" if table == "ledger_request" else "approved"
    return f"{_half_way(site, work.start_clerk, table, rng)} as a bad beat was {doing}"


def close(site, work, rng):
    if not site.ask("SELECT count(*) FROM ledger_request"):
        return count(site, work, rng)  # No day is there to close yet.
    return f"{_half_way(site, work.start_clerk, 'ledger_closedday', rng)} half way through a close"


def royal(site, work, rng):
    """Whoever comes to award one first: the importer, the worker, or the site for a live table."""
    with site.holding("LOCK ledger_award IN EXCLUSIVE MODE") as await_a_writer:
        work.start_import()
        await_a_writer()
        if rng.random() < 0.5:
            return f"{postgres(site, work, rng)} as a royal was awarded"
        work.imports[0].kill()
        kill([site.child("worker")])
        return f"killed the importer and the worker, and {web(site, work, rng)}, during an award"


def _half_way(site, start, table, rng):
    """Stop a command where its record is written and its row in `table` is not."""
    with site.holding(f"LOCK {table} IN EXCLUSIVE MODE") as await_a_writer:
        command = start()
        await_a_writer()
        return _kill_it_or_postgres(site, command, rng)


def _kill_it_or_postgres(site, command, rng):
    if rng.random() < 0.5:
        return postgres(site, None, rng)
    command.kill()
    return "killed the command"


def upgrade(site, work, rng):
    from audit.log import LOG_LOCK

    if not released_code():
        return f"skipped: commit {RELEASE} is not in this checkout's history"
    # The day's commands end first, since PostgreSQL may be killed. The tables go on.
    for process in (*work.imports, work.clerk):
        site.finish(process)
    released = site.released_books
    released.copy()
    table = rng.choice(released.altered_tables)
    where, lock = rng.choice(
        [
            (f"as it altered {table}", f"LOCK {table} IN ACCESS SHARE MODE"),
            ("before it mended old errors", f"SELECT pg_advisory_xact_lock({LOG_LOCK})"),
            ("as it mended old errors", "LOCK audit_record IN EXCLUSIVE MODE"),
        ]
    )
    with site.holding(lock, COPY) as await_a_writer:
        command = released.upgrade()
        await_a_writer()
        told = _kill_it_or_postgres(site, command, rng)
        ended(command)
    site.await_database()
    released.check_recovery()
    return f"{told} in an upgrade, {where}"


def witness(site, work, rng):
    """Tables, the import and the tallies must all get on without it."""
    outside = site.witness
    if is_silent := rng.random() < 0.5:
        for process in outside.processes():
            process.suspend()
    else:
        # With a reader in its file it cannot commit, and is killed with a checkpoint half stored.
        with closing(sqlite3.connect(outside.file, timeout=60)) as reader:
            reader.execute("BEGIN").execute("SELECT * FROM room").fetchall()
            site.start("checkpoint", "--send")
            until(Path(f"{outside.file}-journal").exists, "the witness to store", pause=0.01)
            outside.kill()
    for process in (*work.imports, work.clerk):
        site.finish(process)
    site.await_tallies()
    if is_silent:
        for process in outside.processes():
            process.resume()
    else:
        outside.serve()
    site.finish(site.start("checkpoint", "--send"))
    return "made the witness hang" if is_silent else "killed the witness as it stored a checkpoint"


def logout(site, work, rng):
    """Delete what the installation keeps in shared memory, as systemd does at a logout."""
    kept = set()
    for process in site.processes():
        with suppress(psutil.Error):
            kept |= {Path(used.path) for used in (*process.open_files(), *process.memory_maps())}
    shared = Path("/dev/shm")
    tops = {shared / path.parts[3] for path in kept if shared in path.parents and path.exists()}
    for path in tops:
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    return f"deleted {len(tops)} files and folders from shared memory"


def redis(site, work, rng):
    if not isinstance(site.broker, brokers.Redis):
        return "skipped: redis-server is not installed"
    site.await_tallies()
    site.broker.stop()
    time.sleep(OUTAGE_SECONDS * rng.uniform(1, 3))
    site.broker.start()
    return "killed Redis, which came back empty"


def rabbitmq(site, work, rng):
    if not isinstance(site.broker, brokers.Rabbit):
        return "skipped: no RabbitMQ on 127.0.0.1:5672 lets `guest` in"
    site.await_tallies()
    is_silent, is_emptied = rng.random() < 0.5, rng.random() < 0.5
    if is_silent:
        site.broker.is_silent = True
        time.sleep(4 * OUTAGE_SECONDS)  # The scheduler sends a task meanwhile.
    site.broker.stop()
    if is_emptied:
        site.broker.lose_the_queue()
    time.sleep(OUTAGE_SECONDS * rng.uniform(1, 3))
    site.broker.start()
    return f"cut RabbitMQ off{' after a silence' * is_silent}{', and lost its queue' * is_emptied}"


def disk(site, work, rng):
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


def twice(site, work, rng):
    for process in work.imports:
        site.finish(process)
    counts = [json.loads(process.output.read_text()) for process in work.imports]
    if (
        sum(count["recorded"] for count in counts)
        != counts[0]["recorded"] + counts[0]["duplicates"]
    ):
        raise Broken(f"two imports of one file reported {counts}")
    return f"two imports at once recorded {counts[0]['recorded']} and {counts[1]['recorded']}"


def rebuild(site, work, rng):
    if repaired := _rebuild(site):
        raise Broken(f"a rebuild found {repaired} rows wrong in undamaged books")
    return "rebuilt sound books"


def repair(site, work, rng):
    site.await_tallies()
    with site.connect() as connection:
        for statement in _DAMAGE:
            connection.execute(statement)
    return f"damaged the books, and a rebuild put right {_rebuild(site)} rows"


def _rebuild(site):
    return json.loads(site.finish(site.start("rebuild", "--json")))["repaired"]


BROKERS = {"redis": brokers.Redis, "rabbitmq": brokers.Rabbit}
FAULTS = {
    fault.__name__: fault
    for group in (
        (importer, settler, twice, web, worker, postgres, disk, logout, redis, rabbitmq),
        (count, prize, royal, close, witness, upgrade, rebuild, repair),
    )
    for fault in group
}
