"""Checks a workbook's XML for error cells and huge sheets before calamine reads it."""

import re
from typing import IO
from xml.parsers import expat

from cardroom.files.source import CHUNK_BYTES
from games.errors import Refusal

MAX_CELLS = 20_000_000

_OVERLAP_BYTES = 4096
# Spreadsheets write nearly every cell this way, and a search is far quicker than a parser.
_USUAL = rb'(?: [st]="\w+")*+'
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"' + _USUAL + rb">")
_OTHER_CELL = re.compile(
    rb'<(?:[^\s<>:]++:c[\s/>]|c(?=[\s/>])(?! r="[A-Z]{1,3}[0-9]{1,7}"' + _USUAL + rb"/?>))"
)
_ERROR_CELL = re.compile(rb'<c r="(\w{2,10})"(?: s="\w+")*+ t="e"')
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']0*[0-9]{9}""")
_PLACE = re.compile(r"([A-Za-z]{1,8})([0-9]{1,12})")


def area(part: IO[bytes]) -> int:
    """Return how many cells calamine would allocate: the rectangle out to the farthest one.

    Reading to the end also proves the part's declared size, by its checksum.
    """
    height, width, tail = 0, 0, b""
    is_worksheet = is_unusual = False
    while chunk := part.read(CHUNK_BYTES):
        xml = tail + chunk
        tail = xml[-_OVERLAP_BYTES:]
        if _STRING_COUNT.search(xml):
            raise too_many_cells()
        if b't="e"' in xml and (error := _ERROR_CELL.search(xml)):
            raise _formula_error(error[1].decode())
        is_worksheet = is_worksheet or b"sheetData" in xml
        # The last tag may be cut short, and comes again with the next chunk.
        whole = xml.rfind(b"<") if b"<" in tail else len(xml)
        is_unusual = is_unusual or bool(_OTHER_CELL.search(xml, 0, whole))
        if found := _FILLED_CELL.findall(xml):
            height = max(height, *map(int, {row for _, row in found}))
            width = max(width, *map(_column_number, {letters for letters, _ in found}))
    if is_worksheet and is_unusual:
        part.seek(0)
        return _Walk().area(part)
    return height * width


def too_many_cells() -> Refusal:
    return Refusal(
        "too_large",
        f"its sheets span more than {MAX_CELLS:,} cells; "
        "delete stray cells far from the table, or split it",
    )


class _Walk:
    """Parses unusual XML, in which a cell with no address follows the one before it."""

    def __init__(self) -> None:
        self._row = self._cell_row = self._column = self._height = self._width = 0

    def area(self, part: IO[bytes]) -> int:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(part)
        return self._height * self._width

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, place = name.rpartition(":")[2], attributes.get("r", "")
        if tag == "row":
            self._row, self._column = int(place or self._row + 1), 0
        elif tag == "c":
            if attributes.get("t") == "e":
                raise _formula_error(place)
            if named := _PLACE.fullmatch(place):
                self._cell_row, self._column = int(named[2]), _column_number(named[1].encode())
            elif place:
                raise ValueError(place)
            else:
                self._cell_row, self._column = max(1, self._row), self._column + 1
        elif tag in {"v", "is"}:
            self._height = max(self._height, self._cell_row)
            self._width = max(self._width, self._column)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _formula_error(place: str) -> Refusal:
    """The reader gives these as empty, and an empty count of chips is zero."""
    name = f"cell {place}" if _PLACE.fullmatch(place) else "a cell"
    return Refusal("bad_cell", f"{name} holds a formula error, such as #REF!; mend or clear it")
