"""Opens a user's file, or standard input, as bytes that can be read more than once."""

import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import BinaryIO, Self

from games.errors import Refusal

CHUNK_BYTES = 1 << 20
MAX_PIPED_BYTES = 8 << 30
ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
"""How an xlsx or ods file begins, and how an xls file does."""

PathName = str | os.PathLike[str]


class Source:
    """An open file, or the `content` of an upload of that name.

    `path` is None for an upload, and for a pipe, which is first copied to a temporary file.
    """

    def __init__(self, path: PathName, content: bytes | None = None) -> None:
        given = os.fspath(path)
        shown = "".join(c if c.isprintable() else "?" for c in given) or '""'
        self.name = "standard input" if given == "-" else shown
        self.path: Path | None = None
        try:
            self.file = self._open(given) if content is None else BytesIO(content)
        except (OSError, ValueError) as error:
            raise self._unreadable(error) from None
        self.size = self.file.seek(0, os.SEEK_END)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.file.close()

    @property
    def is_workbook(self) -> bool:
        return self.read(0, len(ZIP)) in (ZIP, OLE)

    def refusal(self, code: str, message: str) -> Refusal:
        return Refusal(code, f"{self.name}: {message}")

    def read(self, offset: int, size: int) -> bytes:
        try:
            self.file.seek(offset)
            return self.file.read(size)
        except OSError as error:
            raise self._unreadable(error) from None

    def chunks(self, offset: int = 0) -> Iterator[bytes]:
        """Yield the bytes that the file had when it was opened. Calls do not disturb each other."""
        while chunk := self.read(offset, max(0, min(CHUNK_BYTES, self.size - offset))):
            offset += len(chunk)
            yield chunk

    def _open(self, given: str) -> BinaryIO:
        if given == "-":
            if sys.stdin is None:
                raise self.refusal("unreadable_file", "it is closed; name a file instead")
            return self._spool(sys.stdin.buffer)
        if not given:
            raise FileNotFoundError
        mode = Path(given).stat().st_mode
        if stat.S_ISDIR(mode):
            raise self.refusal("unreadable_file", "this is a folder; name a file in it")
        if stat.S_ISFIFO(mode):
            with Path(given).open("rb") as pipe:
                return self._spool(pipe)
        if not stat.S_ISREG(mode):
            raise self.refusal("unreadable_file", "this is a device or socket, not a file")
        self.path = Path(given)
        return self.path.open("rb")

    def _spool(self, pipe: BinaryIO | BufferedIOBase) -> BinaryIO:
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        while chunk := pipe.read(CHUNK_BYTES):
            copy.write(chunk)
            if copy.tell() > MAX_PIPED_BYTES:
                copy.close()
                limit = f"{MAX_PIPED_BYTES >> 30} GiB"
                raise self.refusal("too_large", f"over {limit} was piped in; name a file instead")
        return copy

    def _unreadable(self, error: OSError | ValueError) -> Refusal:
        if isinstance(error, FileNotFoundError | NotADirectoryError | ValueError):
            return self.refusal("missing_file", "no such file; check the name and the folder")
        if isinstance(error, PermissionError):
            return self.refusal("unreadable_file", "you have no permission to read this file")
        return self.refusal("unreadable_file", f"cannot be read ({error.strerror})")
