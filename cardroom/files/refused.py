"""Saves refused records where they can be mended and imported again."""

import codecs
import re
import tempfile
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Self

from cardroom.files.json_records import one_line
from cardroom.files.raw_round import RawRound
from cardroom.files.source import CHUNK_BYTES, PathName
from games.errors import Refusal

if TYPE_CHECKING:
    from cardroom.files.history import HistoryFile


class RefusedFile:
    """Collects refused rounds. Leaving its `with` block saves them and sets `path`."""

    def __init__(self, history: "HistoryFile", fallback_folder: PathName) -> None:
        self.path: Path | None = None
        self._history = history
        self._fallback = Path(fallback_folder)
        self._draft: BinaryIO | None = None
        self._rows: set[int] = set()
        self._bom = b""

    def __enter__(self) -> Self:
        return self

    def add(self, item: RawRound) -> None:
        if self._history.events:
            self._rows.update(item.rows)
        elif item.overflow:
            for piece in self._history.overflow.read(*item.overflow):
                self._write(piece)
            self._write(b"\n")
        elif item.raw:
            try:
                item.raw.decode()
            except UnicodeDecodeError:
                # Without a BOM, a damaged line alone in a file could pass for Windows-1252.
                self._bom = codecs.BOM_UTF8
            self._write(one_line(item.raw) + b"\n")

    def __exit__(self, *_: object) -> None:
        if self._history.events and self._rows:
            self._bom = codecs.BOM_UTF8  # Excel needs it to read UTF-8.
            self._write(self._history.events.as_csv(self._rows))
        if self._draft is not None:
            with self._draft as draft:
                self.path = self._save(draft)

    def _write(self, piece: bytes) -> None:
        if self._draft is None:
            self._draft = tempfile.TemporaryFile()  # noqa: SIM115
        self._draft.write(piece)

    def _save(self, draft: BinaryIO) -> Path:
        original = self._history.path
        if original is not None and original.parent not in (Path("/dev"), Path("/dev/fd")):
            try:
                return self._save_in(original.parent, draft)
            except OSError:
                pass
        try:
            self._fallback.mkdir(parents=True, exist_ok=True)
            return self._save_in(self._fallback, draft)
        except OSError as error:
            raise Refusal(
                "unwritable_file",
                f"{self._history.name}: the refused records could not be saved in "
                f"{self._fallback} ({error.strerror}); mend them in the file itself",
            ) from None

    def _save_in(self, folder: Path, draft: BinaryIO) -> Path:
        original = self._history.path
        stem = re.sub(r"\.refused(-[0-9]+)?$", "", original.stem) if original else "stdin"
        stem = stem.encode(errors="replace")[:200].decode(errors="ignore")
        suffix = "csv" if self._history.events else "jsonl"
        numbers = count(2)
        path = folder / f"{stem}.refused.{suffix}"
        while not (self._create(path, draft) or self._has_same_content(path, draft)):
            path = folder / f"{stem}.refused-{next(numbers)}.{suffix}"
        return path

    def _create(self, path: Path, draft: BinaryIO) -> bool:
        try:
            out = path.open("xb")
        except FileExistsError:
            return False
        try:
            with out:
                out.write(self._bom)
                draft.seek(0)
                while chunk := draft.read(CHUNK_BYTES):
                    out.write(chunk)
        except OSError:
            path.unlink()
            raise
        return True

    def _has_same_content(self, path: Path, draft: BinaryIO) -> bool:
        """Whether an earlier run saved these very records there."""
        if not path.is_file():
            return False
        draft.seek(0)
        with path.open("rb") as earlier:
            same = earlier.read(len(self._bom)) == self._bom
            while same and (chunk := draft.read(CHUNK_BYTES)):
                same = earlier.read(len(chunk)) == chunk
            return same and not earlier.read(1)
