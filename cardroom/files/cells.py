"""Reads one cell of a sheet as text, a number, money or a flag."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache

from games.errors import Refusal, quoted
from games.money import parse_cents

# An empty cell is "". Numbers from a workbook are exact, as the spreadsheet shows them.
Cell = str | Decimal | bool | datetime | date | time


class Unsaved(str):
    """A formula whose result the workbook does not hold."""

    __slots__ = ()


class _Merged(str):
    __slots__ = ()


MERGED = _Merged()
"""An empty cell that a merged cell above it covers. Test for it with `is`."""

_ERROR = re.compile(r"#(?:N/A|(?:[A-Z_/0]{3,12})[!?]|#{2,})|Err:[0-9]{3}")
_NUMBER = re.compile(
    r"[-+\u2212( ]*(?:US\$|\$|USD)?[-+( ]*[.,]?[0-9][0-9.,'\s]*(?:\$|USD|¢)?[-) ]*"
)
_ZEROS = frozenset({"-", "--", "---", "-0-", "nil", "none", "zero", "empty"})
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_DASHES = str.maketrans("\u2212\u2013\u2014", "---")
_CURRENCY = re.compile(r"US\$|\$|USD", re.IGNORECASE)
_SIGNED = re.compile(r"\((?P<a>.*)\)|-(?P<b>.*)|(?P<c>.*)-")
_DOLLARS_AND_CENTS = re.compile(r"[0-9]+(?:\.[0-9]{2})?")
_PLAIN = re.compile(r"[0-9]+|[0-9]*[.,][0-9]*")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([., '])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL_MARK = re.compile(r"[0-9]([.,])[0-9]{1,2}(?![0-9.,])")
_FORMATTED_NUMBER = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(?:[,\xa0\u202f][0-9]{3})+)(?:\.0)?")
_SCIENTIFIC = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_YES = frozenset({"true", "t", "yes", "y", "1", "1.0", "x", "\u2713"})
_NO = frozenset({"false", "f", "no", "n", "0", "0.0"})


def shown(cell: Cell) -> str:
    """The cell as it would be typed."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    return format(cell, "f") if isinstance(cell, Decimal) else cell.isoformat()


def is_broken(cell: Cell) -> bool:
    """Whether the cell is an error such as #REF!, or a formula with no saved result."""
    return isinstance(cell, str) and (isinstance(cell, Unsaved) or bool(_ERROR.fullmatch(cell)))


def require_sound(cell: Cell) -> None:
    if isinstance(cell, Unsaved):
        message = "this formula has no saved result; open the file in a spreadsheet and save it"
        raise Refusal("bad_cell", message)
    if is_broken(cell):
        raise Refusal("bad_cell", f"this cell holds a formula error, {cell}; mend or clear it")


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number or an amount and nothing else."""
    return isinstance(cell, Decimal) or (
        isinstance(cell, str) and bool(_NUMBER.fullmatch(cell[:99]))
    )


def is_written_as_money(cell: Cell) -> bool:
    """Whether the cell is a number with a dollar sign or with cents."""
    return is_number(cell) and bool(re.search(r"\$|[.,][0-9]{1,2}\b", shown(cell)))


def has_digit(cell: Cell) -> bool:
    return bool(re.search(r"[0-9]", shown(cell)))


@lru_cache(maxsize=4096, typed=True)  # Typed, since False equals 0.
def is_zero(cell: Cell) -> bool:
    """Whether the cell is 0, or a dash or word that stands for it."""
    if is_number(cell):
        return not re.search(r"[1-9]", shown(cell))
    return shown(cell).translate(_DASHES).strip("$ \xa0").lower() in _ZEROS


def is_figure(cell: Cell) -> bool:
    """Whether the cell is a number other than zero."""
    return is_number(cell) and not is_zero(cell)


def identifier(cell: Cell) -> str:
    """A name or number that identifies something: 1001.0 is "1001", and "007" stays "007"."""
    if isinstance(cell, date | time):
        raise Refusal(
            "bad_cell",
            f"the spreadsheet turned this into a date or time ({shown(cell)}); "
            "format the column as text and retype it",
        )
    value = identity(cell)
    if _CONTROL.search(value):
        raise Refusal("bad_cell", f"{quoted(value)} holds a control character; retype it")
    rounded = isinstance(cell, Decimal) and cell.adjusted() >= 15
    if rounded or _SCIENTIFIC.fullmatch(value):
        raise Refusal(
            "bad_cell",
            f"the spreadsheet rounded this number to {quoted(value)}; "
            "format the column as text and retype it",
        )
    return value


def identity(cell: Cell) -> str:
    """Return the same text for every way of formatting one identifier, without checking it."""
    value = shown(cell)
    if value.isalnum() and value.isascii():
        return value
    if number := _FORMATTED_NUMBER.fullmatch(value):
        return re.sub(r"[^0-9]", "", number[1])
    return unicodedata.normalize("NFC", value.replace("\xa0", " "))


def word(cell: Cell) -> str:
    """Return the cell in the form of a keyword: `Even Money` is `even_money`."""
    return re.sub(r"[\s-]+", "_", shown(cell).lower())


def whole(cell: Cell) -> int:
    """A whole number that is not negative."""
    value = shown(cell)
    if value.isascii() and value.isdigit() and len(value) <= 9:
        return int(value)
    value = value.translate(_SPACES)
    match = re.fullmatch(r"([0-9]{1,9}|[1-9][0-9]{0,2}(?:[, '][0-9]{3}){1,2})(?:[.,]00?)?", value)
    if match is None:
        raise Refusal("bad_cell", f"{quoted(value)} is not a whole number, such as 3")
    return int(re.sub(r"[, ']", "", match[1]))


def flag(cell: Cell) -> bool:
    value = shown(cell).lower()
    if value not in _YES and value not in _NO:
        raise Refusal("bad_cell", f"{quoted(shown(cell))} is neither yes nor no")
    return value in _YES


def is_no(cell: Cell) -> bool:
    return shown(cell).lower() in _NO or is_zero(cell)


def decimal_marks(cells: Iterable[Cell]) -> str:
    """Return the decimal marks ("." or "," or both) that these cells use before cents."""
    found = (_DECIMAL_MARK.search(cell) for cell in cells if isinstance(cell, str))
    return "".join(sorted({match[1] for match in found if match}))


def cents(cell: Cell, marks: str = "") -> int:
    """Read money. `marks`, from `decimal_marks`, decides what `1,500` and `1.500` mean."""
    if isinstance(cell, Decimal):
        # A formula's floating-point result can be off by far less than a cent.
        return parse_cents(round(cell, 8).normalize() if cell.adjusted() < 15 else cell)
    typed = shown(cell)
    if _DOLLARS_AND_CENTS.fullmatch(typed):  # Most are, and the other forms take longer to try.
        return parse_cents(typed)
    value = _CURRENCY.sub("", typed.translate(_SPACES).translate(_DASHES), count=1).strip()
    if value == "-" and "$" in typed:  # Zero in the accounting format.
        return 0
    signed = _SIGNED.fullmatch(value)
    value = (signed["a"] or signed["b"] or signed["c"] or "") if signed else value.removeprefix("+")
    amount = parse_cents(_plain_dollars(value.strip(), typed, marks))
    return -amount if signed else amount


def _plain_dollars(value: str, typed: str, marks: str) -> str:
    if either := _THOUSANDS_OR_DECIMALS.fullmatch(value):
        if either[1] == "," and "," not in marks:
            return value.replace(",", "")
        if either[1] == "." and marks == ".":
            return value
        digits = value.replace(either[1], "")
        raise Refusal(
            "ambiguous_amount",
            f"in {quoted(typed)} the {quoted(either[1])} could mark thousands or decimals; "
            f"write {digits} for thousands, or use two decimals",
        )
    if _PLAIN.fullmatch(value) and value not in ".,":
        return value.replace(",", ".")
    if grouped := _GROUPED.fullmatch(value):
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"
    if _SCIENTIFIC.fullmatch(value):
        message = "is in scientific notation, which may have lost cents; write it out in full"
        raise Refusal("bad_amount", f"{quoted(typed)} {message}")
    raise Refusal("bad_amount", f"{quoted(typed)} is not an amount; write dollars, as 1234.50")
