"""Measures an xlsx worksheet from its XML, before calamine allocates its cells."""

import re
from typing import IO

from cardroom.files.grids.grid import too_many_cells
from cardroom.files.grids.xml_events import Attributes, XmlReader
from cardroom.files.source import CHUNK_BYTES

_OVERLAP_BYTES = 4096
# Spreadsheets write nearly every cell this way, and a search is far quicker than a parser.
_USUAL = rb'(?: [st]="\w+")*+'
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"' + _USUAL + rb">")
_OTHER_CELL = re.compile(
    rb'<(?:[^\s<>:]++:c[\s/>]|c(?=[\s/>])(?! r="[A-Z]{1,3}[0-9]{1,7}"' + _USUAL + rb"/?>))"
)
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']0*[0-9]{9}""")
_PLACE = re.compile(r"([A-Za-z]{1,8})([1-9][0-9]{0,11})")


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
        is_worksheet = is_worksheet or b"sheetData" in xml
        # The last tag may be cut short, and comes again with the next chunk.
        whole = xml.rfind(b"<") if b"<" in tail else len(xml)
        is_unusual = is_unusual or bool(_OTHER_CELL.search(xml, 0, whole))
        if found := _FILLED_CELL.findall(xml):
            height = max(height, *map(int, {row for _, row in found}))
            width = max(width, *map(_column_number, {letters for letters, _ in found}))
    if is_worksheet and is_unusual:
        part.seek(0)
        walk = CellWalk()
        walk.read(part)
        return walk.height * walk.width
    return height * width


class CellWalk(XmlReader):
    """Tracks the row and column, from 1. A cell with no address follows the one before it."""

    def __init__(self) -> None:
        self.row = self.cell_row = self.column = self.height = self.width = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        place = attributes.get("r", "")
        if tag == "row":
            self.row, self.column = int(place or self.row + 1), 0
        elif tag == "c":
            following = max(1, self.row), self.column + 1
            self.cell_row, self.column = cell_place(place) if place else following
        elif tag in {"v", "is"}:
            self.height, self.width = max(self.height, self.cell_row), max(self.width, self.column)


def cell_place(address: str) -> tuple[int, int]:
    """Return the row and column of an address such as `B7`, counted from 1."""
    if (named := _PLACE.fullmatch(address)) is None:
        raise ValueError(address)
    return int(named[2]), _column_number(named[1].encode())


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
