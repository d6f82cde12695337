"""Turns a text file in any accepted encoding into UTF-8 with LF line ends."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from cardroom.files.source import OLE, ZIP, PathName, Source
from games.errors import Refusal

MAX_TEXT_BYTES = 1 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # Before UTF-16, whose mark begins this one.
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"%PDF-": "a PDF, not text",
    ZIP: "a zip archive or an Office document, not text",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    OLE: "an Office document, not text",
    b"{\\rtf": "rich text; save it as plain text",
}
_CONTROLS = bytes({*range(32)} - {*b"\t\n\r\f\x1a"})
_UTF8_LETTER = re.compile(
    rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}"
)
# Nearly any bytes decode as Windows-1252. These are the marks of damage or another code page.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d\xfe\xff]|[\x80-\xff]{4}"
    rb"|[a-z][\x80\x82-\x84\x86-\x8c\x8e\x9f\xa1-\xa9\xac\xaf\xb1\xb5\xb6\xb8\xc0-\xd6\xd8-\xde]"
)
# A byte that UTF-8 never holds, so that damage is still found after transcoding.
_DAMAGE = b"\xff"


class Text:
    """A text file as a stream: cut `chunks()` into records and pass each to `utf8()`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.consumed = 0
        self._encoding, self._start = _sniff(source)

    def chunks(self) -> Iterator[bytes]:
        """Yield the file in UTF-8 or, as it may still be, Windows-1252, with LF line ends."""
        chunks = self._counted()
        if self._encoding not in (None, "utf-8"):
            chunks = _transcoded(chunks, str(self._encoding))
        after_cr = False
        for chunk in filter(None, chunks):
            whole = chunk.removeprefix(b"\n") if after_cr else chunk
            after_cr = chunk.endswith(b"\r")
            yield whole.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in whole else whole

    def utf8(self, record: bytes) -> bytes:
        """One record in UTF-8. Valid UTF-8 is never reinterpreted, whatever lies around it."""
        try:
            record.decode()
        except UnicodeDecodeError as error:
            at = error.start
        else:
            return record
        if not self._is_unicode:
            odd = _NOT_WESTERN.search(record)
            if odd is None:
                return record.decode("cp1252").encode()
        before = record[max(0, at - 20) : at].decode(errors="ignore")
        place = f"after {before!r}" if before else "at the start"
        raise Refusal(
            "bad_encoding",
            f"the character {place} is damaged or in an unknown encoding; "
            "retype it and save the file as UTF-8",
        )

    @cached_property
    def _is_unicode(self) -> bool:
        """Whether the file is Unicode, so that invalid bytes are damage. May read all of it."""
        if self._encoding:
            return True
        tail = b""
        for chunk in self.source.chunks():
            joined = tail + chunk
            if not joined.isascii() and _UTF8_LETTER.search(joined):
                return True
            tail = chunk[-3:]
        return False

    def _counted(self) -> Iterator[bytes]:
        self.consumed = self._start
        for chunk in self.source.chunks(self._start):
            self.consumed += len(chunk)
            yield chunk


def read_text(path: PathName, *, limit_bytes: int = MAX_TEXT_BYTES) -> str:
    """Return the whole text of a small file."""
    with Source(path) as source:
        if source.size > limit_bytes:
            raise source.refusal(
                "too_large", f"larger than the limit of {limit_bytes >> 10:,} KiB for such a file"
            )
        text = Text(source)
        lines = b"".join(text.chunks()).split(b"\n")
        for index, line in enumerate(lines):
            try:
                lines[index] = text.utf8(line)
            except Refusal as refusal:
                raise Refusal(refusal.code, f"{source.name}, line {index + 1}: {refusal}") from None
        content = b"\n".join(lines).decode().lstrip("\ufeff").removesuffix("\x1a")
        if not content.strip():
            raise source.refusal("empty_file", "the file is empty")
        return content


def _sniff(source: Source) -> tuple[str | None, int]:
    """The encoding, if the file shows one, and where its text begins."""
    head = source.read(0, 1 << 16)
    if not head:
        raise source.refusal("empty_file", "the file is empty")
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise source.refusal("not_text", f"this file is {kind}")
    encoding, start = next(((e, len(m)) for m, e in _MARKS if head.startswith(m)), (None, 0))
    if encoding is None:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 40:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    sample = head[start:].decode(encoding, "ignore").encode() if encoding else head
    # A crash can leave a run of zeros in a text log. That must not make it look binary.
    sample = re.sub(rb"\0{16,}", b"\0", sample)
    if (len(sample) - len(sample.translate(None, _CONTROLS))) * 20 > len(sample):
        raise source.refusal("not_text", "this is a binary file, not text")
    return encoding, start


def _transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    # Half a surrogate pair passes through as invalid UTF-8, so only its record is refused.
    errors = "surrogatepass" if "16" in encoding else "cardroom.damage"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for chunk in chunks:
        yield decoder.decode(chunk).encode(errors="surrogatepass")
    if decoder.getstate()[0]:
        yield _DAMAGE


def _mark_damage(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return "\udcff", error.end


codecs.register_error("cardroom.damage", _mark_damage)
