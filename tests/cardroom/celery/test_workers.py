"""Tallies by real Celery workers come out exact, whatever befalls the task or the broker."""

import socket

import psycopg
import pytest

from ledger.tally import TALLY_LOCK
from tests.books import SAMPLE
from tests.cli import eventually

RECORD_WITHOUT_TALLYING = """
import sys
from pathlib import Path
from cardroom.installation.startup import open_books
open_books()
from cardroom.celery import app
from ledger.room import definition, store
from ledger.rounds import prepare, record
sample = Path(sys.argv[1])
store.apply_room(definition.parse_room_file((sample / "room.toml").read_text()), by="test")
lines = (sample / "rounds.jsonl").read_bytes().splitlines()
record.record_rounds(prepare.prepare_lines(store.schedule(), lines), by="test")
for _ in range(2):
    app.send_task("ledger.tally")
"""
ASK_FOR_A_VERIFICATION = """
from cardroom.installation.startup import open_books
open_books()
from cardroom.celery import app
app.send_task("cardroom.verify")
"""
TOTALS = """
    SELECT sum(rounds), sum(collection_cents), sum(progressive_cents), sum(contributions_cents),
        (SELECT -sum(cents) FROM ledger_balance WHERE account = 'jackpot_liability')
    FROM ledger_shifttally
"""
EXACT = (480, 1646_50, 343_00, 92_75, 528_75)


@pytest.fixture
def books(cli):
    with psycopg.connect(cli.env["DATABASE_URL"], autocommit=True) as connection:
        yield connection


def waiting(books, lock_type):
    query = """
        SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = %s
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    """
    return books.execute(query, [lock_type]).fetchone()[0]


@pytest.mark.slow
def test_a_task_that_runs_twice_at_once(cli, books):
    cli.python("-c", RECORD_WITHOUT_TALLYING, SAMPLE, check=True)
    books.execute("SELECT pg_advisory_lock(%s)", [TALLY_LOCK])
    cli.start("worker")
    assert eventually(lambda: waiting(books, "advisory") == 1)
    cli.start("worker")
    cli.start("scheduler")
    assert eventually(lambda: waiting(books, "advisory") == 2)
    books.execute("SELECT pg_advisory_unlock(%s)", [TALLY_LOCK])
    # The lock is granted in turn, so this returns once both tasks are done.
    books.execute("SELECT pg_advisory_lock(%s)", [TALLY_LOCK])
    assert books.execute(TOTALS).fetchone() == EXACT


@pytest.mark.slow
def test_a_worker_killed_in_the_middle_of_a_task(cli, books):
    cli.python("-c", RECORD_WITHOUT_TALLYING, SAMPLE, check=True)
    with books.transaction():
        # The task stops here with the tallies written and its cursor not yet moved.
        books.execute("LOCK ledger_tallycursor IN EXCLUSIVE MODE")
        worker = cli.start("worker")
        assert eventually(lambda: waiting(books, "relation") == 1)
        worker.kill()
        worker.wait()
    assert books.execute(TOTALS).fetchone()[0] is None
    cli.start("worker")
    cli.start("scheduler")
    assert eventually(lambda: books.execute(TOTALS).fetchone()[0])
    assert books.execute(TOTALS).fetchone() == EXACT


@pytest.mark.slow
def test_a_verification_that_is_delivered_again_after_its_end_is_not_repeated(cli, books):
    def verifications_once_idle():
        assert eventually(lambda: not books.execute("SELECT 1 FROM pgmq.q_cardroom").fetchone())
        return books.execute("SELECT count(*) FROM audit_verification").fetchone()[0]

    cli.python("-c", ASK_FOR_A_VERIFICATION, check=True)
    books.execute("CREATE TEMPORARY TABLE sent AS SELECT message FROM pgmq.q_cardroom")
    cli.start("worker")
    assert verifications_once_idle() == 1
    books.execute("SELECT pgmq.send('cardroom', message) FROM sent")
    assert verifications_once_idle() == 1
    cli.python("-c", ASK_FOR_A_VERIFICATION, check=True)
    assert verifications_once_idle() == 2


@pytest.mark.slow
def test_an_import_while_the_broker_is_down(cli, books):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        down = {"CELERY_BROKER_URL": f"redis://127.0.0.1:{unanswered.getsockname()[1]}/0"}
        worker = cli.start("worker", env=down)
        cli("setup", SAMPLE / "room.toml", env=down, check=True)
        cli("import", SAMPLE / "rounds.jsonl", env=down, check=True)
        assert worker.poll() is None
        worker.kill()
    assert books.execute(TOTALS).fetchone() == EXACT
