"""The readers take files on disk, so a small upload is put there for a moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cardroom.models import stored_name


class Kept(NamedTuple):
    path: Path
    name: str

    def renamed(self, message: str) -> str:
        """Replace the temporary path in a message with the name that was uploaded."""
        return message.replace(str(self.path), self.name)


@contextmanager
def on_disk(name: str, content: bytes) -> Iterator[Kept]:
    with TemporaryDirectory() as folder:
        path = Path(folder, stored_name(name))
        path.write_bytes(content)
        yield Kept(path, name)
