"""Opens the books: everything that must happen before a model can be used."""

import os
import pkgutil
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path

from cardroom.installation.home import external_url
from games.errors import Refusal

OLDEST_POSTGRESQL = 15
SCHEMA_LOCK = int.from_bytes(b"cr.schem")


def open_books() -> None:
    """Set up Django, start the embedded server if it is in use, and update the schema."""
    connect()
    with _schema_lock():
        _migrate()
        if not external_url("CELERY_BROKER_URL"):
            _install_queues()


def upgrade_books(app_role: str) -> None:
    """As the books' owner, update the schema and give the application's role its privileges."""
    connect()
    from django.db import connection

    from cardroom.installation import privileges

    with _schema_lock():
        _migrate()
        privileges.grant(connection.connection, app_role)


def _schema_lock() -> AbstractContextManager[bool]:
    """Without this lock, two commands on empty books would both create the same tables."""
    from audit import locks

    return locks.holding(SCHEMA_LOCK)


def _migrate() -> None:
    from django.core.management import call_command
    from django.db import connection, transaction

    from cardroom.installation import privileges

    if not schema_is_behind():
        return
    from ledger.upgrading import mend_and_tell

    (schema,) = connection.connection.execute("SELECT current_schema()").fetchone()
    if schema and schema.startswith("pg_temp"):
        raise Refusal(
            "database_search_path",
            "the database's search_path begins with pg_temp, where the books would last only as "
            "long as this command; put their schema first, as in `search_path = public`",
        )
    if not privileges.may_migrate(connection.connection):
        raise Refusal(
            "schema_behind",
            "the database's schema is behind this version of Cardroom, and this role may not "
            "change it; with the owner's DATABASE_URL, run "
            f"`cardroom db upgrade --app-role {connection.connection.info.user}`",
        )
    # One transaction, so that a crash cannot leave the schema new and the old errors unmended.
    with transaction.atomic():
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        mend_and_tell()


def _install_queues() -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT to_regnamespace('pgmq') IS NOT NULL, coalesce(
                has_schema_privilege(to_regnamespace('pgmq')::oid, 'CREATE'),
                has_database_privilege(current_database(), 'CREATE')
            )
        """)
        installed, allowed = cursor.fetchone()
    if not allowed:
        raise Refusal(
            "no_broker",
            "is not set, and this role may not make task queues in the database; "
            "set it to a Redis or RabbitMQ address",
            field="CELERY_BROKER_URL",
        )
    if not installed:
        from cardroom.installation import task_queues

        task_queues.install(connection.connection)


def load_django() -> None:
    """Set up Django, leaving the database alone."""
    import django
    from django.apps import apps

    if not apps.ready:
        os.environ["DJANGO_SETTINGS_MODULE"] = "cardroom.settings"
        django.setup()


def connect() -> None:
    """Connect, and refuse a database of the wrong encoding or version. Does not migrate."""
    load_django()
    from django.db import connection

    from cardroom.installation.database import embedded_server

    if server := embedded_server():
        server.start()
    connection.ensure_connection()
    info = connection.connection.info
    if (encoding := info.parameter_status("server_encoding")) != "UTF8":
        raise Refusal(
            "database_encoding",
            f"the database {info.dbname} is encoded as {encoding}, which cannot keep every name; "
            "make one with `createdb --encoding=UTF8 --locale=C --template=template0`",
        )
    if (version := info.server_version // 10_000) < OLDEST_POSTGRESQL:
        raise Refusal(
            "database_version",
            f"the server is PostgreSQL {version}; the books need {OLDEST_POSTGRESQL} or later",
        )


def schema_is_behind() -> bool:
    return bool(migrations_on_disk() - _migrations_applied())


@cache
def migrations_on_disk() -> set[tuple[str, str]]:
    # Names are enough, and Django's loader would import every migration for every command.
    from django.apps import apps

    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))])
        if not module.ispkg and not module.name.startswith(("_", "~"))
    }


def _migrations_applied() -> set[tuple[str, str]]:
    from django.db import connection

    with connection.cursor() as cursor:
        # If the table is missing, or this role may not read it yet, nothing counts as applied.
        cursor.execute("SELECT has_table_privilege(to_regclass('django_migrations'), 'SELECT')")
        if not cursor.fetchone()[0]:
            return set()
        cursor.execute("SELECT app, name FROM django_migrations")
        return set(cursor.fetchall())
