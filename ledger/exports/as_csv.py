"""CSV headed by the keys of the JSON form, with no total row, so that columns can be summed."""

import codecs
import csv
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, BinaryIO

from ledger.exports.report import Column, Report
from ledger.exports.values import never_a_formula, plain


class _Draft:
    """Holds the file back until it is known whether it needs a byte-order mark."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.is_ascii = True

    def write(self, line: str) -> None:
        self.is_ascii = self.is_ascii and line.isascii()
        self._file.write(line.encode(errors="backslashreplace"))


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    with tempfile.SpooledTemporaryFile(1 << 22) as file:
        draft = _Draft(file)
        csv.writer(draft).writerows(_rows(reports))
        # Excel needs the mark to read accents. Other programs trip on it, so ASCII goes without.
        if not draft.is_ascii:
            out.write(codecs.BOM_UTF8)
        file.seek(0)
        shutil.copyfileobj(file, out)


def _rows(reports: Sequence[Report]) -> Iterator[list[object]]:
    for index, report in enumerate(reports):
        if index:
            yield []
        if len(reports) > 1:
            yield [never_a_formula(report.title)]
        yield [never_a_formula(column.key) for column in report.columns]
        for row in report.rows:
            yield [_cell(column, row[column.key]) for column in report.columns]


def _cell(column: Column, value: object) -> object:
    if value is None:
        return ""
    if column.kind == "flag":
        return "true" if value else "false"
    return never_a_formula(str(value)) if column.kind == "text" else plain(column, value)
