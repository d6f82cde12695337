"""Opens the books: everything that must happen before a model can be used."""

import os
import pkgutil
from pathlib import Path

from cardroom.home import external_url
from games.errors import Refusal

OLDEST_POSTGRESQL = 15
SCHEMA_LOCK = int.from_bytes(b"cr.schem")


def open_books() -> None:
    """Set up Django, start the embedded server if it is in use, and update the schema."""
    connect()
    from django.core.management import call_command
    from django.db import connection

    with connection.cursor() as cursor:
        # Without it, two first commands would both create the same tables.
        cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
    try:
        if _migrations_on_disk() - _migrations_applied():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        if not external_url("CELERY_BROKER_URL") and not _has_table("pgmq.meta"):
            from cardroom import broker

            broker.install(connection.connection)
    except BaseException:
        connection.close()  # Frees the lock, whatever state the connection is in.
        raise
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_unlock(%s)", [SCHEMA_LOCK])


def load_django() -> None:
    """Set up Django, leaving the database alone."""
    import django
    from django.apps import apps

    if not apps.ready:
        os.environ["DJANGO_SETTINGS_MODULE"] = "cardroom.settings"
        django.setup()


def connect() -> None:
    """Reach a database that is fit to hold the books, leaving its schema alone."""
    load_django()
    from django.db import connection

    from cardroom.database import embedded_server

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


def _migrations_on_disk() -> set[tuple[str, str]]:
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

    if not _has_table("django_migrations"):
        return set()
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        return set(cursor.fetchall())


def _has_table(name: str) -> bool:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 WHERE to_regclass(%s) IS NOT NULL", [name])
        return cursor.fetchone() is not None
