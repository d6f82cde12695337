"""A table for the terminal. Only text wraps, and only on a terminal; nothing is ever cut off."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import BinaryIO

from rich.cells import cell_len

from ledger.exports.layout import fit, wrap
from ledger.exports.report import Column, Report
from ledger.exports.values import NO_ROWS, displayed, printable

_GAP = "  "
_UNLIMITED = 1 << 30


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    space = (out.isatty() and os.get_terminal_size(out.fileno()).columns) or _UNLIMITED
    for index, report in enumerate(reports):
        if index:
            out.write(b"\n")
        out.writelines(line.rstrip().encode() + b"\n" for line in _lines(report, space))


def _lines(report: Report, space: int) -> Iterator[str]:
    yield printable(report.title)
    if report.room or report.period:
        yield printable(", ".join(filter(None, (report.room, report.period))))
    yield ""
    rows, total = displayed(report)
    yield from _table(report, rows, total, space) if rows else [NO_ROWS]
    if report.notes:
        yield ""
    for note in report.notes:
        yield from wrap(printable(note), max(space, 40), cell_len)


def _table(
    report: Report, rows: list[list[str]], total: list[str] | None, space: int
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
    for number, panel in enumerate(_panels(columns, least, space)):
        gaps = len(_GAP) * (len(panel) - 1)
        widths = fit([natural[i] for i in panel], [least[i] for i in panel], space - gaps)
        right = [columns[i].is_number for i in panel]
        rule = {i: "-" * width for i, width in zip(panel, widths, strict=True)}
        dashes = [rule.get(i, "") for i in range(len(columns))]
        if number:
            yield ""
        for row in (labels, dashes, *rows, *((dashes, total) if total else ())):
            wrapped = (wrap(row[i], w, cell_len) for i, w in zip(panel, widths, strict=True))
            for parts in zip_longest(*wrapped, fillvalue=""):
                yield _GAP.join(map(_padded, parts, widths, right))


def _panels(columns: Sequence[Column], least: list[int], space: int) -> list[list[int]]:
    """Split the columns into groups that fit the terminal; each repeats those that name a row."""

    def span(indexes: Iterable[int]) -> int:
        return sum(least[i] + len(_GAP) for i in indexes) - len(_GAP)

    named = 0
    while named < len(columns) and not columns[named].is_number:
        if span(range(named + 1)) > space // 2:
            break
        named += 1
    panels = [list(range(named))]
    for index in range(named, len(columns)):
        if len(panels[-1]) > named and span([*panels[-1], index]) > space:
            panels.append(list(range(named)))
        panels[-1].append(index)
    return panels


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if right else text + padding
