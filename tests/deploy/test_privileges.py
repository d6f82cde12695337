import psycopg
import pytest
from psycopg.errors import InsufficientPrivilege

from cardroom.installation import privileges
from games.errors import Refusal


def test_the_application_owns_nothing_and_cannot_lift_the_guards(external):
    with psycopg.connect(external.url("app"), autocommit=True) as books:
        owned = "SELECT count(*) FROM pg_shdepend WHERE deptype = 'o' AND refobjid = %s::regrole"
        assert books.execute(f"{owned} AND dbid = 0", [books.info.user]).fetchone() == (0,)
        for statement in (
            "UPDATE audit_record SET body = ''",
            "DELETE FROM audit_record",
            "TRUNCATE audit_record",
            "UPDATE audit_checkpoint SET note = ''",
            "DELETE FROM audit_checkpoint",
            "TRUNCATE ledger_entry",
            "ALTER TABLE audit_record DISABLE TRIGGER append_only",
            "DROP TRIGGER append_only ON ledger_entry",
            "DROP FUNCTION audit_refuse_change CASCADE",
            "SET session_replication_role = replica",
            "CREATE TABLE mine ()",
            "CREATE SCHEMA mine",
            "DELETE FROM django_migrations",
            f"SET ROLE {external.name}_owner",
        ):
            with pytest.raises(InsufficientPrivilege):
                books.execute(statement)


@pytest.mark.parametrize(
    ("actor", "role", "words"),
    [
        ("owner", "{}_owner", "could change the schema"),
        ("owner", "postgres", "could change the schema"),
        ("owner", "{}_absent", "has no role"),
        ("app", "{}_app", "only the books' owner"),
    ],
)
def test_privileges_go_only_from_the_owner_to_a_powerless_role(external, actor, role, words):
    with (
        psycopg.connect(external.url(actor), autocommit=True) as books,
        pytest.raises(Refusal, match=words),
    ):
        privileges.grant(books, role.format(external.name))


def test_the_application_says_what_it_may_not_mend(app):
    no_broker = app("user", "list", env={"CELERY_BROKER_URL": ""})
    assert no_broker.stderr.startswith("cardroom: CELERY_BROKER_URL: is not set")

    with psycopg.connect(app.env["DATABASE_URL"].replace("_app:", "_owner:")) as books:
        books.execute("DELETE FROM django_migrations WHERE app = 'sessions'")
    behind = app("user", "list")
    assert behind.returncode == 1
    assert "schema is behind" in behind.stderr
    assert "cardroom db upgrade --app-role" in behind.stderr
