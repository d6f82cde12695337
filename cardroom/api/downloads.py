"""Files that leave the books. Each is in the audit trail before it is handed over."""

from collections.abc import Callable
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import BinaryIO

from django.http import FileResponse

from cardroom.access.trail import record_export


def download(
    write: Callable[[BinaryIO], object], *, name: str, media_type: str, what: str, by: str
) -> FileResponse:
    """Made whole on disk first, so that a failure is a problem and never a file cut short."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        write(file)
        record_export(by=by, what=what)
        on_failure.pop_all()
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=media_type)
