"""Tells a file's format from its content, and reads it within the limits on size."""

import re
import zipfile
import zlib
from collections.abc import Callable
from itertools import islice
from xml.parsers.expat import ExpatError

from cardroom.files.cells import Cell, Unsaved
from cardroom.files.grids import markup, ods, xlsx
from cardroom.files.grids.delimited import Delimited
from cardroom.files.grids.grid import MAX_ROWS, CellBudget, Grid, damaged, too_many_rows
from cardroom.files.source import OLE, Source
from games.errors import Refusal

MAX_SHEET_BYTES = 64 << 20
MAX_UNPACKED_BYTES = 256 << 20
MAX_PARTS = 2_000
HEADER_WITHIN_ROWS = 100

_MARKUP = re.compile(
    rb"(?:\s|\xef\xbb\xbf)*<(?:!doctype|\?xml|html|head|meta|style|table|div)", re.IGNORECASE
)
_EDGES = " \t\n\r\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # All that xlsx and ods allow.
_DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, LookupError),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


def open_grids(source: Source, headings_in: Callable[[list[Cell]], int]) -> list[Grid]:
    """Return every worksheet, with its cells trimmed.

    `headings_in` counts a row's known headings. A CSV file's separator is the one that gives most.
    """
    if source.size > MAX_SHEET_BYTES:
        limit = f"{MAX_SHEET_BYTES >> 20} MiB"
        raise source.refusal("too_large", f"a sheet may be {limit} at most; split it")
    text = None if source.is_workbook else Delimited(source)
    try:
        grids = _workbook(source) if text is None else _text(text, headings_in)
        if any(len(grid.rows) > MAX_ROWS for grid in grids):
            raise too_many_rows()
        padded = [grid for grid in grids if not grid.separator]
        CellBudget().spend(sum(len(g.rows) * max(map(len, g.rows), default=0) for g in padded))
    except Refusal as refusal:
        raise source.refusal(refusal.code, refusal.message) from None
    rows_before = 0
    for grid in grids:
        grid.rows_before = rows_before
        rows_before += len(grid.rows)
        # A workbook's rows are made as wide as its widest, so that every cell has a column.
        width = 0 if grid.separator else max(map(len, grid.rows), default=0)
        for row in grid.rows:
            row[:] = [cell if cell == "" else _trimmed(cell) for cell in row]
            row.extend([""] * (width - len(row)))
    return grids


def _workbook(source: Source) -> list[Grid]:
    try:
        if source.read(0, len(OLE)) == OLE:
            from cardroom.files.grids import xls  # noqa: PLC0415 - Few files need its library.

            return xls.grids(source.read(0, source.size))
        with zipfile.ZipFile(source.file) as archive:
            parts = archive.infolist()
            if len(parts) > MAX_PARTS or sum(p.file_size for p in parts) > MAX_UNPACKED_BYTES:
                raise Refusal(
                    "too_large",
                    f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB or {MAX_PARTS:,} "
                    "parts; split it into smaller workbooks",
                )
            if any(part.compress_type not in _PACKINGS for part in parts):
                raise damaged()
            if "content.xml" in archive.namelist():
                return ods.grids(archive)
            return xlsx.grids(archive, source.file)
    except _DAMAGED:
        raise damaged() from None


def _text(text: Delimited, headings_in: Callable[[list[Cell]], int]) -> list[Grid]:
    if _MARKUP.match(text.content):
        return markup.grids(text.content.decode(errors="surrogateescape"))

    def most_headings(separator: str) -> int:
        try:
            rows = islice(text.rows(separator), HEADER_WITHIN_ROWS)
            return max((headings_in(list(map(_trimmed, row))) for row in rows), default=0)
        except Refusal:
            return 0

    separator = max(text.separators, key=most_headings)
    return [Grid(rows=list(islice(text.rows(separator), MAX_ROWS + 1)), separator=separator)]


def _trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str) or isinstance(cell, Unsaved):
        return cell
    cell = cell.strip(_EDGES)
    # The two ways to make a spreadsheet keep a value as text.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@0123456789") else cell
