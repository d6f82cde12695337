"""A private temporary folder in memory, which is cleaned up even after a kill."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SHARED_MEMORY = Path("/dev/shm")  # noqa: S108 - Only a private folder is made in it.
LOCK = "in-use"


@contextmanager
def memory_folder(prefix: str) -> Iterator[str]:
    """Yield a new folder, first removing any with this prefix that no process still has locked."""
    parent = SHARED_MEMORY if os.access(SHARED_MEMORY, os.W_OK) else Path(tempfile.gettempdir())
    for other in parent.glob(f"{prefix}*"):
        _remove_if_abandoned(other)
    folder, maker = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)), os.getpid()
    with (folder / "draft").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        Path(lock.name).rename(folder / LOCK)  # Named once locked, or it would look abandoned.
        try:
            yield str(folder)
        finally:
            if os.getpid() == maker:  # Forked children also get here when they end.
                shutil.rmtree(folder, ignore_errors=True)


def make_again(folder: str) -> bool:
    """Make the folder again if it has gone, as when its owner logs out of systemd. True if so."""
    try:
        Path(folder).mkdir(mode=0o700)
    except FileExistsError:
        if Path(folder).lstat().st_uid != os.geteuid():
            raise
        return False
    return True


def _remove_if_abandoned(folder: Path) -> None:
    with suppress(OSError):
        if folder.lstat().st_uid == os.geteuid():
            with (folder / LOCK).open() as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder)
