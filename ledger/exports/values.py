"""How a cell reads, to a person and to a program."""

import unicodedata
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import cast

from games.money import decimal_dollars, dollars
from ledger.exports.report import Column, Report

TOTAL_LABEL = "Total"
NO_ROWS = "Nothing to report."


class Totals:
    """Adds up a report's rows as they pass."""

    def __init__(self, report: Report) -> None:
        self._report = report
        totalled = (column for column in report.columns if column.total)
        self.sums = {column.key: None if column.optional else 0 for column in totalled}

    def rows(self) -> Iterator[Mapping[str, object]]:
        for row in self._report.rows:
            for key, so_far in self.sums.items():
                if (cell := row[key]) is not None:
                    self.sums[key] = (so_far or 0) + cast("int", cell)
            yield row

    def cells(self) -> list[int | str | None]:
        """The total row, with its label in the first column that has no sum."""
        cells: list[int | str | None] = [self.sums.get(c.key) for c in self._report.columns]
        if None in cells:
            cells[cells.index(None)] = TOTAL_LABEL
        return cells


def display(column: Column, value: object) -> str:
    """A cell for people, on one line and free of control characters."""
    if value is None:
        return ""
    match column.kind:
        case "money":
            return dollars(cast("int", value))
        case "count":
            return f"{value:,}"
        case "percent":
            return f"{rounded(cast('Fraction', value) * 100, 2):,}%"
        case "time":
            return cast("datetime", value).isoformat(" ", "seconds")
        case "flag":
            return "yes" if value else "no"
    return printable(str(value))


def displayed(report: Report) -> tuple[list[list[str]], list[str] | None]:
    """All rows as people read them, and the total row if there is one."""
    totals = Totals(report)
    rows = [[display(c, row[c.key]) for c in report.columns] for row in totals.rows()]
    if not (rows and totals.sums):
        return rows, None
    pairs = zip(report.columns, totals.cells(), strict=True)
    return rows, [cell if isinstance(cell, str) else display(c, cell) for c, cell in pairs]


def plain(column: Column, value: object) -> object:
    """A cell as JSON and CSV give it: money as "12.50", dates in ISO form."""
    if value is None:
        return None
    match column.kind:
        case "money":
            return decimal_dollars(cast("int", value))
        case "count":
            return value
        case "percent":
            return format(rounded(cast("Fraction", value), 6), "f")
        case "flag":
            return bool(value)
    return value.isoformat() if isinstance(value, date) else str(value)


def json_row(report: Report, row: Mapping[str, object]) -> dict[str, object]:
    return {column.key: plain(column, row[column.key]) for column in report.columns}


def rounded(value: Fraction, places: int) -> Decimal:
    """Round to `places` decimals. Halves go away from zero, as in a spreadsheet."""
    units = int(abs(value) * 10**places + Fraction(1, 2))
    return Decimal(-units if value < 0 else units).scaleb(-places)


def printable(text: str) -> str:
    """The text, with a code such as <U+202E> for any character that could garble a line."""
    return text if text.isprintable() else "".join(map(_visible, text))


def never_a_formula(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would otherwise run it as a formula."""
    runs = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if runs else text


def code_point(character: str) -> str:
    return f"<U+{ord(character):04X}>"


def _visible(character: str) -> str:
    if character in "\t\n\r" or unicodedata.category(character).startswith("Z"):
        return " "
    return character if character.isprintable() else code_point(character)
