"""Streams a workbook's XML, which may be far too large to hold as a tree."""

from typing import IO
from xml.parsers import expat

from cardroom.files.grids.grid import damaged

Attributes = dict[str, str]


class XmlReader:
    """Override the three handlers. Tags and attributes come without their namespace prefixes."""

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def read(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, given: self.start(
            unprefixed(tag), {unprefixed(name): value for name, value in given.items()}
        )
        parser.EndElementHandler = lambda tag: self.end(unprefixed(tag))
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = _refuse_entity
        parser.ParseFile(part)


def unprefixed(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*_: object) -> None:
    """No spreadsheet declares entities, and they can expand without bound."""
    raise damaged()
