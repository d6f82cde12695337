"""What the books take for granted about PostgreSQL."""

from contextlib import closing

import pytest
from django.db import OperationalError, connection
from psycopg import errors

from audit import verdicts
from cardroom.evidence.nightly import VERIFY_LOCK
from cardroom.evidence.verify_books import verify_books
from cardroom.installation import logs
from cardroom.installation.embedded_postgres import Server
from cardroom.server import serve
from cardroom.tasks import verify
from ledger import live, rebuilding, tasks
from tests.books import set_up


def test_a_servers_lax_or_strict_defaults_are_overruled(db):
    with closing(connection.copy()) as other:
        other.settings_dict["OPTIONS"]["options"] = (
            "-c synchronous_commit=off -c default_transaction_isolation=serializable"
        )
        other.set_autocommit(False)
        with other.cursor() as cursor:
            cursor.execute(
                "SELECT current_setting('synchronous_commit'), "
                "current_setting('transaction_isolation')"
            )
            assert cursor.fetchone() == ("on", "read committed")


def failing_with(cause):
    def fail(*_, **__):
        with connection.wrap_database_errors:
            raise cause

    return fail


@pytest.mark.parametrize("cause", [errors.DiskFull, errors.AdminShutdown, errors.OperationalError])
def test_an_outage_is_not_a_failed_verification(db, monkeypatch, cause):
    set_up()
    monkeypatch.setattr(rebuilding, "check", failing_with(cause("it is down")))
    with pytest.raises(OperationalError):
        verify_books(by="auditor")
    assert verdicts.latest() is None


def test_a_record_that_the_database_refuses_is_one(db, monkeypatch):
    set_up()
    monkeypatch.setattr(rebuilding, "check", failing_with(errors.ProgramLimitExceeded("long")))
    assert "could not be replayed" in verify_books(by="auditor").problems[0]


@pytest.mark.parametrize(("cause", "traced"), [(errors.DiskFull, False), (errors.DataError, True)])
def test_a_task_logs_no_traceback_for_an_outage(db, monkeypatch, caplog, cause, traced):
    monkeypatch.setattr(live, "sweep", failing_with(cause("no room")))
    tasks.tally_new_records.apply()
    (record,) = (record for record in caplog.records if record.name == "celery.app.trace")
    assert logs.without_outage_tracebacks(record)
    assert "no room" in record.getMessage()
    assert bool(record.exc_info) == traced


def test_serving_outlasts_a_database_that_cannot_start(tmp_path, capsys):
    (home := tmp_path / "not a folder").touch()
    for quietly in False, True:
        assert not serve._keep_running(Server(home), quietly=quietly)
    assert capsys.readouterr().err.count("the database is down") == 1


def test_a_redelivered_verification_does_not_run_beside_itself(db):
    set_up()
    with closing(connection.copy()) as other, other.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [VERIFY_LOCK])
        verify()
        assert verdicts.latest() is None
        cursor.execute("SELECT pg_advisory_unlock(%s)", [VERIFY_LOCK])
    verify()
    assert len(verdicts.newest(2)) == 1
