"""Reads the worksheets of an xlsx file, after checking that they are of a sane size."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from itertools import pairwise
from xml.parsers.expat import ExpatError

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cardroom.files import worksheet_xml
from cardroom.files.cells import Cell
from cardroom.files.source import Source
from games.errors import Refusal

MAX_UNPACKED_BYTES = 256 << 20
MAX_PARTS = 2_000

_STRING_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_STRING_USE = re.compile(rb"""\bt=["']s["'][^<>]*+>\s*<(?:\w+:)?v>([0-9]{1,9})<""")
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # All that xlsx allows.
_DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, LookupError),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


def worksheets(source: Source) -> Iterator[tuple[str, list[list[Cell]]]]:
    """The name and rows of each visible worksheet."""
    _inspect(source)
    try:
        source.file.seek(0)
        book = CalamineWorkbook.from_filelike(source.file)
        for sheet in book.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield sheet.name, [[_cell(value) for value in row] for row in rows]
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # noqa: BLE001 (a panic in the native reader is no Exception)
        raise _not_a_workbook(source) from None


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    higher, last = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def _cell(value: object) -> Cell:
    if isinstance(value, str | bool | date | time):
        return value
    if isinstance(value, float):
        # Spreadsheets show 15 digits; the rest is the noise of binary fractions.
        number = Decimal(f"{value:.15g}")
        return number if number.is_finite() else str(value)
    return Decimal(value) if isinstance(value, int) else str(value)


def _inspect(source: Source) -> None:
    try:
        with zipfile.ZipFile(source.file) as archive:
            parts = archive.infolist()
            if len(parts) > MAX_PARTS or sum(p.file_size for p in parts) > MAX_UNPACKED_BYTES:
                raise source.refusal(
                    "too_large",
                    f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB or {MAX_PARTS:,} "
                    "parts; split it into smaller workbooks",
                )
            is_packed_oddly = any(part.compress_type not in _PACKINGS for part in parts)
            if is_packed_oddly or "xl/workbook.xml" not in archive.namelist():
                raise _not_a_workbook(source)
            _require_sane_cells(source, archive)
            if _text_bytes(archive) > MAX_UNPACKED_BYTES * 2:
                raise source.refusal("too_large", "its cells hold too much text; split it")
    except _DAMAGED:
        raise _not_a_workbook(source) from None


def _require_sane_cells(source: Source, archive: zipfile.ZipFile) -> None:
    cells = 0
    try:
        for entry in archive.infolist():
            with archive.open(entry) as part:
                cells += worksheet_xml.area(part)
        if cells > worksheet_xml.MAX_CELLS:
            raise worksheet_xml.too_many_cells()
    except Refusal as refusal:
        raise source.refusal(refusal.code, refusal.message) from None


def _text_bytes(archive: zipfile.ZipFile) -> int:
    """Measure the text once it is copied into every cell that uses it, as the reader does."""
    names = archive.namelist()
    tables = (archive.read(name) for name in names if name.lower().endswith("sharedstrings.xml"))
    ends = [0, *(match.end() for match in _STRING_END.finditer(next(tables, b"")))]
    lengths = [end - start for start, end in pairwise(ends)]
    if max(lengths, default=0) <= 200:
        return 0
    uses = (int(use[1]) for name in names for use in _STRING_USE.finditer(archive.read(name)))
    return sum(lengths[index] for index in uses if index < len(lengths))


def _not_a_workbook(source: Source) -> Refusal:
    return source.refusal(
        "bad_workbook", "this is not an xlsx workbook, or it is damaged; save it as xlsx or CSV"
    )
