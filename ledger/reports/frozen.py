"""Stores a report in a close record and reads it back. Its columns are stored with its rows."""

from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from typing import Any, cast

from audit import log
from games.money import decimal_dollars
from ledger.exports import Column, Report
from ledger.exports.report import Kind
from ledger.models import ClosedDay
from ledger.records import CloseRecord, FrozenReport

EDITION = 2
"""Raise it when a report that a close stores would give other rows or figures from the same log."""
IN_EVERY_EDITION = ("drop", "fees", "counts", "slips", "trial-balance")
"""The reports that `verify` can work out again for a close of an earlier edition."""

SUMMARY = "summary"
"""The report that opens the packet. Closes in format 1 do not have it."""

_WRITE: dict[str, Callable[[Any], str]] = {
    "money": decimal_dollars,
    "percent": str,
    "date": date.isoformat,
    "time": datetime.isoformat,
}
_READ: dict[str, Callable[[str], object]] = {
    "money": lambda text: int(text.replace(".", "")),
    "percent": Fraction,
    "date": date.fromisoformat,
    "time": datetime.fromisoformat,
}


def freeze(report: Report) -> FrozenReport:
    return FrozenReport(
        name=report.name,
        title=report.title,
        columns=[(c.key, c.label, c.kind, c.total) for c in report.columns],
        rows=[[_convert(_WRITE, c, row.get(c.key)) for c in report.columns] for row in report.rows],
        notes=list(report.notes),
        signatures=list(report.signatures),
    )


def stored_names(close: ClosedDay) -> set[str]:
    return {report.name for report in log.get(close.position).read(CloseRecord).reports}


def thaw(kept: FrozenReport, record: CloseRecord, close: ClosedDay) -> Report:
    columns = [
        Column(key, label, cast("Kind", kind), total) for key, label, kind, total in kept.columns
    ]
    notes = list(kept.notes)
    if kept.name == "drop":
        notes += [f"Open at the close: {text}." for text in record.left_open]
    if kept.name == SUMMARY and record.left_open:
        notes.append(f"Items open at the close: {len(record.left_open)}. The drop lists them.")
    if kept.name in {"drop", SUMMARY} and record.reason:
        notes.append(f"Reason for closing: {record.reason}")
    return Report(
        name=kept.name,
        title=kept.title,
        columns=columns,
        rows=[
            {c.key: _convert(_READ, c, cell) for c, cell in zip(columns, row, strict=True)}
            for row in kept.rows
        ],
        room=record.room,
        period=f"Gaming day {record.day}, closed by {close.by} on {record.at:%Y-%m-%d %H:%M}",
        notes=notes,
        signatures=kept.signatures,
    )


def _convert(converters: dict[str, Any], column: Column, cell: Any) -> Any:
    return converters[column.kind](cell) if cell is not None and column.kind in converters else cell
