"""Finds a PDF font for each character, and spells out one that no font has."""

import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from ledger.exports.values import code_point, printable

# Asian fonts that PDF viewers supply themselves, each with the code page that it covers.
_VIEWER_FONTS = (
    ("STSong-Light", "gbk"),
    ("HeiseiMin-W3", "shift_jis"),
    ("HYSMyeongJo-Medium", "euc_kr"),
)


@lru_cache(maxsize=4096)
def runs(text: str, bold: bool) -> tuple[tuple[str, str], ...]:
    """Split the text into (font, piece) pairs, each piece drawn in one font."""
    main, _ = _main_font(bold)
    if text.isascii():
        return ((main, text),)
    pieces = groupby(text, lambda character: _font(character, bold) or main)
    return tuple((font, "".join(characters)) for font, characters in pieces)


def drawable(text: str) -> str:
    """The text with a code point in place of each character that cannot be drawn."""
    text = printable(text)
    if text.isascii():
        return text
    composed = unicodedata.normalize("NFC", text)
    return "".join(c if _font(c, False) else code_point(c) for c in composed)


def needs_viewer_font(character: str) -> bool:
    return _font(character, False) in dict(_VIEWER_FONTS)


def width(text: str, bold: bool = False) -> int:
    """The text's width, in thousandths of the font's size."""
    return sum(_advance(character, bold) for character in text)


@cache
def _advance(character: str, bold: bool) -> int:
    ((font, _),) = runs(character, bold)
    return round(pdfmetrics.stringWidth(character, font, 1000))


@cache
def _font(character: str, bold: bool) -> str | None:
    main, covered = _main_font(bold)
    if character in covered:
        return main
    if unicodedata.east_asian_width(character) in "WFH":
        for name, code_page in _VIEWER_FONTS:
            if character.encode(code_page, "ignore"):
                return _viewer_font(name)
    return None


@cache
def _viewer_font(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


@cache
def _main_font(bold: bool) -> tuple[str, frozenset[str]]:
    """A font's name and characters: Roboto if installed, or else Helvetica, which is Western."""
    package = find_spec("font_roboto")
    if package is None or package.origin is None:
        western = bytes(range(32, 256)).decode("cp1252", "ignore")
        return "Helvetica-Bold" if bold else "Helvetica", frozenset(western)
    name = "Roboto-Bold" if bold else "Roboto-Regular"
    font = TTFont(name, Path(package.origin).parent / "files" / f"{name}.ttf")
    pdfmetrics.registerFont(font)
    return name, frozenset(map(chr, font.face.charToGlyph))
