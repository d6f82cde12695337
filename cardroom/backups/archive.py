"""The file: a zip of a manifest, the home's secrets, and each table as PostgreSQL's COPY text.

COPY text loads into any version of PostgreSQL, which the output of a newer pg_dump may not.
"""

import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated
from zipfile import BadZipFile, ZipFile

import msgspec

from games.errors import Refusal

FORMAT = 1
MANIFEST = "manifest.json"
CHUNK_BYTES = 1 << 20
MAX_SMALL_FILE_BYTES = 1 << 20

SecretName = Annotated[str, msgspec.Meta(pattern=r"\A(signing/)?[a-z][a-z-]{0,63}\Z")]

_DAMAGE_ERRORS = (
    BadZipFile,
    EOFError,
    KeyError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    msgspec.MsgspecError,
    zlib.error,
)


class _Versioned(msgspec.Struct, kw_only=True):
    cardroom_backup: int


class Manifest(_Versioned, kw_only=True):
    at: datetime
    records: int
    migrations: list[tuple[str, str]]
    tables: dict[str, list[str]]
    """Each table's columns, in the order of its file."""
    secrets: list[SecretName]


def table_entry(table: str) -> str:
    return f"tables/{table}.copy"


def secret_entry(name: str) -> str:
    return f"secrets/{name}"


def from_later_release(path: Path) -> Refusal:
    return Refusal("newer_format", f"{path} was made by a later Cardroom; upgrade to restore it")


class Archive:
    """A backup that has been read through once and found whole."""

    def __init__(self, path: Path, zipped: ZipFile) -> None:
        self.path = path
        self._zipped = zipped
        text = self._read_small(MANIFEST)
        if msgspec.json.decode(text, type=_Versioned).cardroom_backup != FORMAT:
            raise from_later_release(path)
        self.manifest = msgspec.json.decode(text, type=Manifest)
        self.secrets = {
            name: self._read_small(secret_entry(name)) for name in self.manifest.secrets
        }
        for table in self.manifest.tables:
            for _ in self.chunks(table):  # ZipFile checks the CRC on reaching the end.
                pass

    def chunks(self, table: str) -> Iterator[bytes]:
        with self._zipped.open(table_entry(table)) as entry:
            while chunk := entry.read(CHUNK_BYTES):
                yield chunk

    def _read_small(self, name: str) -> bytes:
        if self._zipped.getinfo(name).file_size > MAX_SMALL_FILE_BYTES:
            raise ValueError(f"{name} is too large")
        with self._zipped.open(name) as entry:
            return entry.read(MAX_SMALL_FILE_BYTES + 1)


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    with path.open("rb") as file:
        try:
            archive = Archive(path, ZipFile(file))
        except Refusal:
            raise
        except _DAMAGE_ERRORS as error:
            cause = str(error).strip('"')[:120] or "it ends too soon"
            message = f"{path} is damaged or is not a backup ({cause}); nothing was changed"
            raise Refusal("bad_backup", message) from None
        yield archive
