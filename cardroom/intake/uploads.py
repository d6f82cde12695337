"""Hand histories sent through the browser: kept on disk, then imported by a worker.

The table of uploads is the queue. A task only wakes a worker to look at it.
"""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress

from audit import locks
from audit.authors import written
from audit.private_files import private_file
from cardroom.celery import app
from cardroom.files.history import HistoryFile
from cardroom.installation.home import make_private_folder
from cardroom.intake.histories import Importer, ImportTotals
from cardroom.models import Upload
from games.errors import Refusal
from ledger import tally

MAX_UPLOAD_BYTES = 256 << 20
MAX_ATTEMPTS = 3
MAX_REFUSALS_SHOWN = 100
TALLY_EVERY_SECONDS = 5
UPLOAD_LOCK = int.from_bytes(b"cr.uploa")
TASK = "cardroom.import_uploads"

logger = logging.getLogger(__name__)


def accept(name: str, chunks: Iterable[bytes], *, by: str, late_reason: str = "") -> Upload:
    late_reason = written(late_reason, "late_reason") if late_reason else ""
    upload = Upload(name=name, by=by, late_reason=late_reason)
    make_private_folder(upload.path.parent.parent)
    make_private_folder(upload.path.parent)
    try:
        with private_file(upload.path) as file:
            upload.size = sum(map(file.write, chunks))
    except OSError as error:
        _remove(upload)
        message = f"the server could not keep the file ({error.strerror}); tell an administrator"
        raise Refusal("unwritable_file", message) from error
    upload.save()
    try:
        app.send_task(TASK)
    except Exception as error:  # noqa: BLE001 - Each broker fails in its own way.
        logger.warning("No worker was woken, so the upload waits for the scheduler: %s", error)
    return upload


def import_next() -> None:
    """Import the oldest unfinished upload. One that was cut short starts again, harmlessly."""
    unfinished = Upload.objects.filter(status__in=[Upload.Status.WAITING, Upload.Status.RUNNING])
    # Without the lock, a task delivered twice would import one file side by side with itself.
    with locks.holding(UPLOAD_LOCK, wait=False) as alone:
        if not alone or (upload := unfinished.order_by("pk").first()) is None:
            return
        if upload.attempts < MAX_ATTEMPTS:
            _Import(upload).run()
        else:
            upload.status = Upload.Status.FAILED
        upload.save()
        _remove(upload)


class _Import:
    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        self._tallied_at = time.monotonic()

    def run(self) -> None:
        upload = self._upload
        upload.status, upload.refusals = Upload.Status.RUNNING, []
        upload.attempts += 1
        upload.save()
        imported = Importer(
            by=upload.by,
            late_reason=upload.late_reason,
            on_refusal=self._refused,
            on_progress=self._progressed,
        ).run([upload.path], known_as=upload.name)
        self._note(imported, 100)
        upload.status = Upload.Status.DONE
        upload.notes = [note.replace(str(upload.path), upload.name) for note in imported.notes]
        upload.refused_file = imported.saved[0].name if imported.saved else ""

    def _refused(self, text: str) -> None:
        if len(self._upload.refusals) < MAX_REFUSALS_SHOWN:
            self._upload.refusals.append(text.replace(str(self._upload.path), self._upload.name))

    def _progressed(self, history: HistoryFile, imported: ImportTotals) -> None:
        self._note(imported, min(99, 100 * history.consumed // history.size))
        self._upload.save()
        # No other worker may be free to tally. Royals are awarded only after the whole file.
        if time.monotonic() - self._tallied_at >= TALLY_EVERY_SECONDS:
            tally.run()
            self._tallied_at = time.monotonic()

    def _note(self, imported: ImportTotals, percent: int) -> None:
        upload = self._upload
        upload.percent, upload.recorded, upload.held = percent, imported.recorded, imported.held
        upload.duplicates, upload.refused = imported.duplicates, imported.refused


def _remove(upload: Upload) -> None:
    """Delete the uploaded file, and its folder unless that holds refused records."""
    upload.path.unlink(missing_ok=True)
    with suppress(OSError):
        upload.path.parent.rmdir()
