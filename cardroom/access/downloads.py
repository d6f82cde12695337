"""Files that leave the books. Each is in the audit trail before it is handed over."""

from collections.abc import Callable
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import BinaryIO

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from cardroom.access.records import record_export


def download(
    write: Callable[[BinaryIO], object], *, name: str, media_type: str = "", what: str, by: str
) -> FileResponse:
    """A file that is recorded as an export."""

    def write_and_record(file: BinaryIO) -> None:
        write(file)
        record_export(by=by, what=what)

    return attachment(write_and_record, name=name, media_type=media_type)


def attachment(
    write: Callable[[BinaryIO], object], *, name: str, media_type: str = ""
) -> FileResponse:
    """Write the whole file to disk first, so that a failure gives an error and not half a file."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        write(file)
        on_failure.pop_all()
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=media_type or None)


def headers_only(*, name: str, media_type: str) -> StreamingHttpResponse:
    """Answer a HEAD without making the file. Streaming avoids a false Content-Length of 0."""
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse((), content_type=media_type, headers=headers)
