"""Plays each day under one fault, and holds the result against the undisturbed run."""

import shutil
import time
from random import Random

from tests.faults import books
from tests.faults.faults import FAULTS
from tests.faults.installation import PATIENCE_SECONDS, Broken, until
from tests.faults.tables import Table

# Any other fault must leave the import alone.
_ENDS_THE_IMPORT = {"importer", "settler", "postgres", "disk"}
_FILED = "SELECT count(*) FROM ledger_round WHERE day = %s AND source = 'file'"
_LOSE_A_ROUND = """
    SET session_replication_role = replica;
    WITH lost AS (
        DELETE FROM ledger_round
        WHERE position = (SELECT min(position) FROM ledger_round WHERE source = 'live')
        RETURNING position
    )
    DELETE FROM audit_record USING lost WHERE audit_record.position = lost.position
"""


def play_day(site, day, answers, fault, rng):
    """Says what happened."""
    if fault == "broker" and not site.redis and shutil.which("redis-server"):
        site.start_redis()
        site.serve()
    site.calm.clear()
    tables = [
        Table(name, site, sent, answers[name], Random(rng.random()))
        for name, sent in day.deliveries.items()
    ]
    imports = [site.start("import", day.file, "--json") for _ in range(1 + (fault == "twice"))]
    for table in tables:
        table.start()
    filed = _await_rounds(site, day, rng.randint(1, day.file_rounds // 3), imports[0])
    time.sleep(rng.uniform(0, 0.03))
    told = FAULTS[fault](site, imports, rng)
    until(lambda: imports[0].poll() is not None, "the import to end")
    # An import that said it was done is never run again, so a loss stays in sight.
    if (cut_short := bool(imports[0].returncode)) and fault in _ENDS_THE_IMPORT:
        until(lambda: site.ask("SELECT true"), "the database to come back")
        imports = [site.start("import", day.file, "--json")]
    site.finish(imports[0])
    site.calm.set()
    for table in tables:
        table.join(2 * PATIENCE_SECONDS)
        if table.problem or table.is_alive():
            raise Broken(table.problem or f"table {table.name} never finished")
    return (
        f"{told}; at {filed} of {day.file_rounds} rounds{', import run again' * cut_short}; "
        f"{sum(table.acknowledged for table in tables)} deliveries, "
        f"{sum(table.retries for table in tables)} retries"
    )


def _await_rounds(site, day, least, process):
    with site.connect() as connection:
        while True:
            (filed,) = connection.execute(_FILED, [day.day]).fetchone()
            if filed >= least or process.poll() is not None:
                return filed
            time.sleep(0.01)


def check(site, undisturbed):
    site.await_tallies()
    if problems := _problems(site, undisturbed):
        raise Broken("\n".join(problems))


def catch_a_planted_loss(site, undisturbed):
    """Take away an acknowledged round. Both the comparison and `verify` must notice."""
    with site.connect() as connection:
        connection.execute(_LOSE_A_ROUND)
    problems = "\n".join(_problems(site, undisturbed))
    if not ("rounds: lacks 1 rows" in problems and "FAILED verification" in problems):
        raise Broken(f"a planted loss went unnoticed: {problems}")


def _problems(site, undisturbed):
    verifying = site.start("verify")
    with site.connect() as connection:
        problems = list(books.differences(books.read(connection), undisturbed))
    try:
        site.finish(verifying)
    except Broken as broken:
        problems.append(str(broken))
    problems += [f"{name} shows a traceback" for name in site.tracebacks()]
    return problems
