"""Reads an xlsx workbook: its values with calamine, after checking that it is of a sane size."""

import re
from datetime import date, time
from decimal import Decimal
from itertools import pairwise
from typing import BinaryIO
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cardroom.files.cells import Cell
from cardroom.files.grids import xlsx_marks, xlsx_size
from cardroom.files.grids.grid import CellBudget, Grid, damaged, number_cell
from games.errors import Refusal

MAX_TEXT_BYTES = 512 << 20

_STRING_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_STRING_USE = re.compile(rb"""\bt=["']s["'][^<>]*+>\s*<(?:\w+:)?v>([0-9]{1,9})<""")


def grids(archive: ZipFile, file: BinaryIO) -> list[Grid]:
    budget = CellBudget()
    for entry in archive.infolist():
        with archive.open(entry) as part:
            budget.spend(xlsx_size.area(part))
    if _text_bytes(archive) > MAX_TEXT_BYTES:
        raise Refusal("too_large", "its cells hold too much text; split it")
    marks = xlsx_marks.Marks(archive)
    found = _values(file)
    marks.add_to(found)
    return found


def _values(file: BinaryIO) -> list[Grid]:
    found = []
    try:
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        for sheet in book.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                cells = [[_cell(value) for value in row] for row in rows]
                found.append(Grid(sheet.name, cells, sheet.visible != SheetVisibleEnum.Visible))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # noqa: BLE001 (a panic in the native reader is no Exception)
        raise damaged() from None
    return found


def _cell(value: object) -> Cell:
    if isinstance(value, str | bool | date | time):
        return value
    if isinstance(value, float):
        return number_cell(value)
    return Decimal(value) if isinstance(value, int) else str(value)


def _text_bytes(archive: ZipFile) -> int:
    """Measure the text once it is copied into every cell that uses it, as the reader does."""
    names = archive.namelist()
    tables = (archive.read(name) for name in names if name.lower().endswith("sharedstrings.xml"))
    ends = [0, *(match.end() for match in _STRING_END.finditer(next(tables, b"")))]
    lengths = [end - start for start, end in pairwise(ends)]
    if max(lengths, default=0) <= 200:
        return 0
    uses = (int(use[1]) for name in names for use in _STRING_USE.finditer(archive.read(name)))
    return sum(lengths[index] for index in uses if index < len(lengths))
