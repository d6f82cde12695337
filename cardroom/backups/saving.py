"""Makes a backup from one snapshot, while the tables go on writing."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, cast
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.db import connection, transaction
from psycopg.sql import SQL, Identifier

from audit import checkpoints, keys, locks, log
from audit.models import Checkpoint
from audit.private_files import private_file
from cardroom.access.records import record_export
from cardroom.backups import archive, contents, time_limits
from cardroom.installation.startup import migrations_on_disk
from cardroom.models import LastBackup
from games.errors import Refusal


def back_up(path: Path, *, by: str) -> archive.Manifest:
    """Write a backup to a new file, which appears whole or not at all, for its owner alone."""
    if os.path.lexists(path):
        raise Refusal("file_exists", f"{path} already exists; choose another name")
    if not path.parent.is_dir():
        raise Refusal("unwritable_file", f"there is no folder {path.parent}")
    with private_file(path) as file:
        if log.size():  # Empty books may be waiting for a restore, which a record would prevent.
            record_export(by=by, what="backup")
        checkpoints.checkpoint_after_commit()
        with (
            ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as zipped,
            _snapshot() as (records, secrets),
        ):
            manifest = archive.Manifest(
                cardroom_backup=archive.FORMAT,
                at=datetime.now(UTC),
                records=records,
                migrations=sorted(migrations_on_disk()),
                tables={name: contents.columns(model) for name, model in contents.tables().items()},
                secrets=list(secrets),
            )
            zipped.writestr(archive.MANIFEST, msgspec.json.encode(manifest))
            for name, secret in secrets.items():
                zipped.writestr(archive.secret_entry(name), secret)
            for table, columns in manifest.tables.items():
                with zipped.open(archive.table_entry(table), "w", force_zip64=True) as entry:
                    _copy_out(table, columns, entry)
    if records:
        LastBackup(id=1, at=datetime.now(UTC)).save()
    return manifest


def has_its_key() -> bool:
    """False if the books have signed checkpoints but this home lacks the signing key."""
    return keys.held() is not None or not Checkpoint.objects.exists()


@contextmanager
def _snapshot() -> Iterator[tuple[int, dict[str, bytes]]]:
    """Open a read-only snapshot, and yield the log's size and the secrets at that moment."""
    with ExitStack() as signing:
        # Without the lock, a checkpoint or a new key could be in the files but not the snapshot.
        signing.enter_context(locks.holding(checkpoints.SIGNING_LOCK))
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            cursor.execute("SET LOCAL datestyle = ISO")
            time_limits.lift()
            records = log.size()
            paths = {name: contents.secret_path(name) for name in contents.SECRETS}
            secrets = {name: path.read_bytes() for name, path in paths.items() if path.exists()}
            signing.close()
            yield records, secrets


def _copy_out(table: str, columns: list[str], entry: IO[bytes]) -> None:
    names = SQL(", ").join(map(Identifier, columns))
    statement = SQL("COPY {} ({}) TO STDOUT").format(Identifier(table), names)
    with (
        io.BufferedWriter(cast("io.RawIOBase", entry), archive.CHUNK_BYTES) as out,
        connection.connection.cursor() as cursor,
        cursor.copy(statement) as rows,
    ):
        for row in rows:
            out.write(row)
