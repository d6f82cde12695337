"""What the books take for granted about PostgreSQL."""

from contextlib import closing

import pytest
from django.db import OperationalError, connection
from psycopg import errors

from audit.models import Verification
from cardroom.verifying import verify_books
from ledger import rebuilding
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
    def compare(progress):
        with connection.wrap_database_errors:
            raise cause

    return compare


@pytest.mark.parametrize("cause", [errors.DiskFull, errors.AdminShutdown, errors.OperationalError])
def test_an_outage_is_not_a_failed_verification(db, monkeypatch, cause):
    set_up()
    monkeypatch.setattr(rebuilding, "compare", failing_with(cause("it is down")))
    with pytest.raises(OperationalError):
        verify_books(by="auditor")
    assert not Verification.objects.exists()


def test_a_record_that_the_database_refuses_is_one(db, monkeypatch):
    set_up()
    monkeypatch.setattr(
        rebuilding, "compare", failing_with(errors.ProgramLimitExceeded("long"))
    )
    assert "could not be replayed" in verify_books(by="auditor").problems[0]
