"""Plays each day under one fault, and holds the result against the undisturbed run."""

import time
from datetime import date, timedelta
from random import Random

from tests.faults import books, clerk
from tests.faults.faults import BROKERS, FAULTS
from tests.faults.processes import PATIENCE_SECONDS, Broken, ended, until
from tests.faults.tables import Table

# Any other fault must leave the import, or the clerk, alone.
_ENDS_BOTH = {"postgres", "disk", "count", "prize", "close", "royal"}
_ENDS_THE_IMPORT = {"importer", "settler"} | _ENDS_BOTH
# These set their trap first, and begin the work that falls into it.
_BEFORE_THE_IMPORT = {"royal"}
_BEFORE_THE_CLERK = {"count", "prize", "close", "repair", "royal"}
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


class Work:
    """The day's commands, which a fault may start, or kill."""

    def __init__(self, site, day):
        self._site, self.day = site, day
        self.imports, self.clerk, self._steps_done = [], None, 0

    def start_import(self):
        self.imports.append(self._site.start("import", self.day.file, "--json"))
        return self.imports[-1]

    def start_clerk(self):
        if self.clerk:
            self._steps_done += self.clerk.output.read_text().count(clerk.DONE)
        arguments = self.day.day, self.day.file.parent, self._steps_done
        self.clerk = self._site.python("clerk", "-m", clerk.__name__, *arguments)
        return self.clerk


def play_day(site, day, answers, fault, rng):
    """Says what happened."""
    _choose_broker(site, fault, rng)
    site.calm.clear()
    work = Work(site, day)
    tables = [
        Table(name, site, sent, answers[name], Random(rng.random()))
        for name, sent in day.deliveries.items()
    ]
    if fault not in _BEFORE_THE_CLERK:
        work.start_clerk()
    for table in tables:
        table.start()
    filed = 0
    if fault not in _BEFORE_THE_IMPORT:
        for _ in range(1 + (fault == "twice")):
            work.start_import()
        filed = _await_rounds(site, day, rng.randint(1, day.file_rounds // 3), work.imports[0])
    time.sleep(rng.uniform(0, 0.03))
    told = FAULTS[fault](site, work, rng)
    # What said that it was done is never run again, so a loss stays in sight.
    again = ""
    for what, process, start, may_end in (
        ("import", work.imports[0], work.start_import, _ENDS_THE_IMPORT),
        ("paperwork", work.clerk or work.start_clerk(), work.start_clerk, _ENDS_BOTH),
    ):
        last = process
        if ended(process) and fault in may_end:
            site.await_database()
            last, again = start(), f"{again}, {what} run again"
        site.finish(last)
    site.calm.set()
    for table in tables:
        table.join(2 * PATIENCE_SECONDS)
        if table.problem or table.is_alive():
            raise Broken(table.problem or f"table {table.name} never finished")
    return (
        f"{told}; at {filed} of {day.file_rounds} rounds{again}; "
        f"{sum(table.acknowledged for table in tables)} deliveries, "
        f"{sum(table.retries for table in tables)} retries"
    )


def _choose_broker(site, fault, rng):
    """A broker stays for a while after its own fault, so that it gets its share of the others."""
    goes_back = rng.random() < 0.2
    if kind := BROKERS.get(fault):
        if not isinstance(site.broker, kind) and kind().is_there():
            site.serve(kind())
    elif site.broker and goes_back:
        site.serve()


def _await_rounds(site, day, least, process):
    until(
        lambda: site.ask(_FILED, day.day) >= least or process.poll() is not None,
        "the import to begin",
        pause=0.01,
    )
    return site.ask(_FILED, day.day)


def check_day(site, undisturbed, day):
    """The day and the one before, which its paperwork closed. The cost does not grow."""
    site.await_tallies()
    if problems := _problems(site, undisturbed, day.day - timedelta(days=1)):
        raise Broken("\n".join(problems))


def check_everything(site, undisturbed):
    if problems := _problems(site, undisturbed, verify=True):
        raise Broken("\n".join(problems))


def await_the_witness(site):
    """The last round must get there by itself, through the scheduler and a worker."""
    last = site.ask("SELECT max(position) FROM ledger_round")
    cosigned = "SELECT max(size) > %s FROM cardroom_cosignature"
    until(lambda: site.ask(cosigned, last), "the log to reach the witness", seconds=240, pause=0.5)


def catch_a_planted_loss(site, undisturbed):
    """Take away an acknowledged round. Both the comparison and `verify` must notice."""
    with site.connect() as connection:
        connection.execute(_LOSE_A_ROUND)
    problems = "\n".join(_problems(site, undisturbed, verify=True))
    if not ("rounds: lacks 1 rows" in problems and "FAILED verification" in problems):
        raise Broken(f"a planted loss went unnoticed: {problems}")


def _problems(site, undisturbed, since=date.min, *, verify=False):
    with site.connect() as connection:
        problems = list(books.differences(books.read(connection, since), undisturbed.books(since)))
        cosignatures = connection.execute("SELECT size, note FROM cardroom_cosignature").fetchall()
    problems += site.witness.problems(cosignatures)
    try:
        if verify:
            site.finish(site.start("verify"))
    except Broken as broken:
        problems.append(str(broken))
    return problems + [f"{name} shows a traceback" for name in site.tracebacks()]
