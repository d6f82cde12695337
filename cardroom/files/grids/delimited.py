"""Reads and writes the rows of a CSV file, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from cardroom.files.cells import Cell, shown
from cardroom.files.source import Source
from cardroom.files.text import Text
from games.errors import Refusal

SEPARATORS = ",\t;|"

_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE)
_FORMULA = re.compile(r"[=@]|[+-](?![0-9.,$ ]*$)")


class Delimited:
    """A CSV file. Undecodable bytes are kept as lone surrogates, to refuse only their row."""

    def __init__(self, source: Source) -> None:
        text = Text(source)
        content = b"".join(text.chunks()).rstrip(b"\x1a")
        if not content.strip():
            raise source.refusal("empty_file", "the file is empty")
        if not content.isascii():
            content = b"".join(_utf8_or_unchanged(text, line) for line in io.BytesIO(content))
        self.content = content
        hint = _HINT.match(next(self._lines()).rstrip("\n"))
        self.separators = hint[1] if hint and hint[1] not in '" ' else SEPARATORS

    def rows(self, separator: str) -> Iterator[list[Cell]]:
        number = 0
        try:
            for row in csv.reader(self._lines(), delimiter=separator, skipinitialspace=True):
                number += 1
                yield [*row]
        except csv.Error:
            raise Refusal(
                "bad_sheet",
                f"a cell in row {number + 1} is over "
                f"{csv.field_size_limit():,} characters long, or its quote is never closed",
            ) from None

    def _lines(self) -> Iterator[str]:
        for line in io.BytesIO(self.content):
            yield line.decode(errors="surrogateescape").lstrip("\ufeff")


def to_csv(rows: Iterable[Sequence[Cell]], separator: str) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator)
    for row in rows:
        writer.writerow(f"'{cell}" if _FORMULA.match(cell) else cell for cell in map(shown, row))
    return out.getvalue().encode(errors="surrogateescape")


def _utf8_or_unchanged(text: Text, line: bytes) -> bytes:
    try:
        return text.utf8(line)
    except Refusal:
        return line
