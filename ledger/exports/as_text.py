"""A table for the terminal. Only text wraps, and only on a terminal; nothing is ever cut off."""

import os
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import BinaryIO

from rich.cells import cell_len

from ledger.exports.layout import fit, wrap
from ledger.exports.report import Report
from ledger.exports.values import NO_ROWS, displayed, printable

_GAP = "  "
_UNLIMITED = 1 << 30


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    room = (out.isatty() and os.get_terminal_size(out.fileno()).columns) or _UNLIMITED
    for index, report in enumerate(reports):
        if index:
            out.write(b"\n")
        out.writelines(line.rstrip().encode() + b"\n" for line in _lines(report, room))


def _lines(report: Report, room: int) -> Iterator[str]:
    yield printable(report.title)
    if report.room or report.period:
        yield printable(", ".join(filter(None, (report.room, report.period))))
    yield ""
    rows, total = displayed(report)
    yield from _table(report, rows, total, room) if rows else [NO_ROWS]
    if report.notes:
        yield ""
    for note in report.notes:
        yield from wrap(printable(note), max(room, 40), cell_len)


def _table(
    report: Report, rows: list[list[str]], total: list[str] | None, room: int
) -> Iterator[str]:
    columns = report.columns
    labels = [printable(column.label) for column in columns]
    natural, least = [], []
    for index, column in enumerate(columns):
        cells = {row[index] for row in rows} | {total[index] if total else ""}
        # Words stay whole, since a sentence may hold an amount.
        pieces = {w for cell in cells for w in cell.split()} if column.kind == "text" else cells
        natural.append(max(map(cell_len, [labels[index], *cells])))
        floor = min(24, max(map(cell_len, cells)))
        least.append(max([floor, *map(cell_len, [*labels[index].split(), *pieces])]))
    widths = fit(natural, least, room - len(_GAP) * (len(columns) - 1))

    def lines(row: list[str]) -> Iterator[str]:
        wrapped = (wrap(cell, width, cell_len) for cell, width in zip(row, widths, strict=True))
        for parts in zip_longest(*wrapped, fillvalue=""):
            yield _GAP.join(map(_padded, parts, widths, (c.is_number for c in columns)))

    rule = _GAP.join("-" * width for width in widths)
    yield from lines(labels)
    yield rule
    for row in rows:
        yield from lines(row)
    if total:
        yield rule
        yield from lines(total)


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if right else text + padding
