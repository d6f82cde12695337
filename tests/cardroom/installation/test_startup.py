import psycopg
import pytest
from django.core.management import call_command
from django.db import DatabaseError, connection

from cardroom.installation.database import django_settings
from games.errors import Refusal

COUNT_USERS = (
    "shell",
    "-v0",
    "-c",
    "from django.contrib.auth.models import User as U; print(U.objects.count())",
)


@pytest.mark.slow
def test_first_commands_may_start_side_by_side(embedded_cli):
    commands = [embedded_cli.start(*COUNT_USERS) for _ in range(3)]
    assert [command.communicate(timeout=180) for command in commands] == [("0\n", "")] * 3


@pytest.mark.slow
def test_a_missing_migration_is_applied(cli):
    assert cli("migrate", "sessions", "zero").returncode == 0
    assert cli("clearsessions").returncode == 0
    with psycopg.connect(cli.env["DATABASE_URL"]) as books:
        assert books.execute("SELECT count(*) FROM django_session").fetchone() == (0,)
    assert not (cli.home / "postgres").exists()


def test_a_database_that_is_not_utf8_is_refused(embedded_cli, new_database):
    url = new_database("ENCODING LATIN1 TEMPLATE template0")
    done = embedded_cli(*COUNT_USERS, env={"DATABASE_URL": url})
    assert done.returncode == 1
    assert "is encoded as LATIN1" in done.stderr


def test_books_are_never_made_of_temporary_tables(embedded_cli, new_database):
    url = f"{new_database()}&options=-csearch_path%3Dpg_temp,public"
    done = embedded_cli(*COUNT_USERS, env={"DATABASE_URL": url})
    assert (done.returncode, "begins with pg_temp" in done.stderr) == (1, True)


def test_an_unreachable_database_is_one_line(embedded_cli, tmp_path):
    done = embedded_cli(*COUNT_USERS, env={"DATABASE_URL": f"postgresql:///books?host={tmp_path}"})
    assert done.returncode == 1
    assert done.stderr.startswith("cardroom: the database failed: ")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    "url",
    [
        "mysql://ann:hunter2@localhost/books",
        "postgresql://ann:hunter2@localhost",
        "postgresql://ann:hunter2@localhost:port/books",
        "postgresql://ann:hunter2%zz@localhost/books",
        "postgresql://ann:hunter2@localhost/books?colour=red",
        "hunter2",
    ],
)
def test_a_bad_url_is_refused_without_its_password(url):
    with pytest.raises(Refusal, match="DATABASE_URL: must look like") as refused:
        django_settings(url)
    assert "hunter2" not in str(refused.value)


def test_a_url_keeps_its_options():
    found = django_settings("postgres://ann:p%40ss@localhost:6543/books?sslmode=verify-full")
    assert (found["USER"], found["PASSWORD"], found["PORT"]) == ("ann", "p@ss", "6543")
    assert found["OPTIONS"]["sslmode"] == "verify-full"


@pytest.mark.django_db(transaction=True)
def test_tests_can_empty_a_table_that_refuses_truncate():
    with connection.cursor() as cursor:
        cursor.execute("""
            CREATE FUNCTION pg_temp.refuse() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN RAISE EXCEPTION ''refused''; END';
            CREATE TRIGGER refuse BEFORE TRUNCATE ON django_session
                EXECUTE FUNCTION pg_temp.refuse();
        """)
        try:
            call_command("flush", interactive=False, verbosity=0)
            with pytest.raises(DatabaseError, match="refused"):
                cursor.execute("TRUNCATE django_session")
        finally:
            cursor.execute("DROP FUNCTION pg_temp.refuse CASCADE")
