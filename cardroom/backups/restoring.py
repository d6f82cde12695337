"""Loads a backup into empty books and derives the rest, all or nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.core.management.color import no_style
from django.db import Error, connection
from psycopg.sql import SQL, Identifier

from audit import log
from audit.models import Record, Verification
from audit.private_files import private_file
from cardroom.backups import contents, time_limits
from cardroom.backups.archive import Archive, from_later_release
from cardroom.installation.database import is_outage
from cardroom.installation.home import make_private_folder
from cardroom.installation.startup import migrations_on_disk
from games.errors import Refusal
from ledger.models import Round
from ledger.rebuilding import Progress, rebuild
from ledger.records import RoundRecord


def restore(backup: Archive, progress: Progress | None = None) -> None:
    manifest, tables = backup.manifest, contents.tables()
    if (
        set(manifest.migrations) - migrations_on_disk()
        or manifest.tables.keys() - tables.keys()
        or set(manifest.secrets) - set(contents.SECRETS)
    ):
        raise from_later_release(backup.path)
    # One transaction, so that nobody sees the log without the books that come from it.
    with _refusing_bad_rows(backup), log.writing(wait_ms=0):
        time_limits.lift()
        Verification.objects.all().delete()  # Empty books may have been verified.
        if any(model._base_manager.exists() for model in tables.values()):
            message = "these books already hold records; restore into a new home or database"
            raise Refusal("books_not_empty", message)
        _refuse_other_keys(backup)
        for table, columns in manifest.tables.items():
            _copy_in(backup, table, columns)
        if (size := log.size()) != manifest.records:
            message = f"{backup.path} holds {size:,} of its {manifest.records:,} records"
            raise Refusal("bad_backup", f"{message}; nothing was changed")
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
        rebuild(progress)
        _check_rounds()
        # Before the commit. After a crash between the two, the restore can then be run again.
        _write_secrets(backup)


@contextmanager
def _refusing_bad_rows(backup: Archive) -> Iterator[None]:
    """Turn an error in loading or replaying rows into a refusal. A sound zip can hold bad rows."""
    try:
        yield
    except (Error, psycopg.Error, ValueError, LookupError, TypeError, ArithmeticError) as error:
        if is_outage(error):
            raise
        cause = str(error).partition("\n")[0][:120]
        message = f"{backup.path} cannot be loaded ({cause}); nothing was changed"
        raise Refusal("bad_backup", message) from None


def _check_rounds() -> None:
    """Count what the replay left in the live tables, and do not take its word."""
    recorded, restored = Record.objects.filter(kind=RoundRecord.KIND).count(), Round.objects.count()
    if restored != recorded:
        message = f"only {restored:,} of the log's {recorded:,} rounds came back"
        raise Refusal("restore_failed", f"{message}; nothing was changed")


def _refuse_other_keys(backup: Archive) -> None:
    for name in contents.SIGNING_FILES:
        path = contents.secret_path(name)
        if path.exists() and path.read_bytes() != backup.secrets.get(name):
            raise Refusal(
                "other_keys",
                f"{path} is not the backup's, so this home has signed later or other books; "
                f"restore into a new home, or move {path.parent} somewhere safe first",
            )


def _copy_in(backup: Archive, table: str, columns: list[str]) -> None:
    names = SQL(", ").join(map(Identifier, columns))
    statement = SQL("COPY {} ({}) FROM STDIN").format(Identifier(table), names)
    with connection.connection.cursor() as cursor, cursor.copy(statement) as copy:
        for chunk in backup.chunks(table):
            copy.write(chunk)


def _write_secrets(backup: Archive) -> None:
    for name, secret in backup.secrets.items():
        path = contents.secret_path(name)
        make_private_folder(path.parent)
        with private_file(path) as file:
            file.write(secret)
