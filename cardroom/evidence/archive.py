"""Reads a bundle's zip, which may have been made to do harm. Nothing is unpacked to the disk."""

import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from hashlib import sha256
from io import BufferedReader, FileIO
from pathlib import Path
from struct import error as StructError  # noqa: N812
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cardroom.evidence import layout
from cardroom.evidence.layout import BadBundle
from games.errors import quoted

MIB = 1 << 20
MAX_BYTES = 64 << 30
MAX_LINE_BYTES = 32 * MIB
MAX_SMALL_FILE_BYTES = MIB
MAX_EXPANSION = 200
"""Times the size of the zip. A day of play unpacks to about ten times its size."""

_LARGE = (layout.RECORDS, layout.RECORDS_PROOF, layout.RESULTS, layout.PINS)
_DAMAGE = (
    *(BadZipFile, zlib.error, StructError, EOFError, OSError),
    *(ValueError, OverflowError, RuntimeError),
)


class _BoundedReader(BufferedReader):
    """Refuses large reads: ZipFile would load a zip's directory of any size in one call."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > 2 * MIB:
            raise BadBundle("the zip lists far too many files to be a bundle")
        return super().read(size)


@contextmanager
def open_archive(path: Path) -> Iterator["Archive"]:
    with _BoundedReader(FileIO(path)) as file:
        size = path.stat().st_size
        if size > MAX_BYTES:
            raise BadBundle(f"the zip is larger than {MAX_BYTES >> 30} GiB")
        try:
            zip_ = ZipFile(file)
        except _DAMAGE:
            raise BadBundle("this is not a zip file, or it is damaged or cut short") from None
        with zip_:
            yield Archive(zip_, size)


class Archive:
    def __init__(self, zip_: ZipFile, packed_bytes: int) -> None:
        self._zip = zip_
        entries = zip_.infolist()
        names = Counter(entry.orig_filename for entry in entries)
        self.format = 2 if names.keys() & {layout.PINS, layout.WITNESSED} else 1
        """By its files. The manifest's title must agree."""
        expected = Counter((layout.MANIFEST, *layout.LISTED[self.format]))
        if added := names - expected:
            raise BadBundle(f"the file {quoted(min(added))} was added")
        if missing := expected - names:
            raise BadBundle(f"the file {min(missing)} is missing")
        for entry in entries:
            if entry.filename != entry.orig_filename:
                raise BadBundle(f"the file {entry.orig_filename} has a second name")
            if entry.compress_type not in {ZIP_STORED, ZIP_DEFLATED}:
                raise BadBundle(f"{entry.filename} is packed in a way that bundles never are")
            if entry.filename not in _LARGE and entry.file_size > MAX_SMALL_FILE_BYTES:
                raise BadBundle(f"{entry.filename} is too large to be what it claims")
        unpacked = sum(entry.file_size for entry in entries)
        if unpacked > min(MAX_BYTES, MAX_EXPANSION * packed_bytes + MAX_LINE_BYTES):
            raise BadBundle(f"the zip would unpack to {unpacked // MIB:,} MiB, which is too large")

    def size(self, name: str) -> int:
        return self._zip.getinfo(name).file_size

    def text(self, name: str) -> str:
        with self._open(name) as file:
            return file.read(MAX_SMALL_FILE_BYTES + 1).decode()

    def listing(self, name: str) -> str:
        """The line that the manifest should have for this file."""
        digest, size = sha256(), 0
        with self._open(name) as file:
            while chunk := file.read(MIB):
                digest.update(chunk)
                size += len(chunk)
        return f"{name} {size} {digest.hexdigest()}"

    def lines(self, name: str) -> Iterator[bytes]:
        with self._open(name) as file:
            reader = BufferedReader(file, MIB // 4)  # type: ignore[type-var]
            while line := reader.readline(MAX_LINE_BYTES):
                if not line.endswith(b"\n"):
                    raise BadBundle(f"{name} has a line that is too long or cut short")
                yield line[:-1]

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        # ZipFile stops at the declared size. Asking for one byte more exposes data hidden past it.
        entry = copy(self._zip.getinfo(name))
        entry.file_size += 1
        try:
            with self._zip.open(entry) as file:
                yield file
        except _DAMAGE:
            raise BadBundle(f"{name} is damaged") from None
