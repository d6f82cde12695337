"""Reads the worksheets of an xlsx file, after checking that they are of a sane size."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from itertools import pairwise

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cardroom.files.cells import Cell
from cardroom.files.source import CHUNK_BYTES, Source
from games.errors import Refusal

MAX_UNPACKED_BYTES = 256 << 20
MAX_CELLS = 20_000_000
MAX_PARTS = 2_000

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["'](\w+?)([0-9]+)["'][^<>]*+(?<!/)>"""
)
_ERROR_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\bt=["']e["'][^<>]*+>""")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']0*[0-9]{9}""")
_STRING_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_STRING_USE = re.compile(rb"""\bt=["']s["'][^<>]*+>\s*<(?:\w+:)?v>([0-9]{1,9})<""")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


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
            if "xl/workbook.xml" not in archive.namelist():
                raise _not_a_workbook(source)
            if sum(_area(source, archive, part) for part in parts) > MAX_CELLS:
                raise _too_many_cells(source)
            if _text_bytes(archive) > MAX_UNPACKED_BYTES * 2:
                raise source.refusal("too_large", "its cells hold too much text; split it")
    except _DAMAGED:
        raise _not_a_workbook(source) from None


def _area(source: Source, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> int:
    """The cells that the reader would allocate: it fills the rectangle out to the farthest one.

    Reading to the end also proves the part's declared size, by its checksum.
    """
    height, width, tail = 0, 0, b""
    with archive.open(part) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            xml = tail + chunk
            tail = xml[-4096:]
            if _STRING_COUNT.search(xml):
                raise _too_many_cells(source)
            if b't="e"' in xml and (error := _ERROR_CELL.search(xml)):
                # The reader gives these as empty, and an empty count of chips is zero.
                place = _FILLED_CELL.match(error[0])
                name = f"cell {(place[1] + place[2]).decode()[:12]}" if place else "a cell"
                raise source.refusal(
                    "bad_cell", f"{name} holds a formula error, such as #REF!; mend or clear it"
                )
            if found := _FILLED_CELL.findall(xml):
                height = max(height, *(int(row[:12]) for row in {row for _, row in found}))
                width = max(width, *map(_column_number, {letters for letters, _ in found}))
    return height * width


def _text_bytes(archive: zipfile.ZipFile) -> int:
    """A workbook stores a text once, but the reader copies it into every cell that uses it."""
    names = archive.namelist()
    tables = (archive.read(name) for name in names if name.lower().endswith("sharedstrings.xml"))
    ends = [0, *(match.end() for match in _STRING_END.finditer(next(tables, b"")))]
    lengths = [end - start for start, end in pairwise(ends)]
    if max(lengths, default=0) <= 200:
        return 0
    uses = (int(use[1]) for name in names for use in _STRING_USE.finditer(archive.read(name)))
    return sum(lengths[index] for index in uses if index < len(lengths))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + max(1, letter - ord("A") + 1)
    return number


def _too_many_cells(source: Source) -> Refusal:
    return source.refusal(
        "too_large",
        f"its sheets span more than {MAX_CELLS:,} cells; "
        "delete stray cells far from the table, or split it",
    )


def _not_a_workbook(source: Source) -> Refusal:
    return source.refusal(
        "bad_workbook", "this is not an xlsx workbook, or it is damaged; save it as xlsx or CSV"
    )
