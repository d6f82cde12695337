"""Writes reports as text, JSON, CSV, xlsx or PDF. The same input gives the same bytes."""

from collections.abc import Sequence
from importlib import import_module
from typing import BinaryIO

from ledger.exports.report import Column, Report
from ledger.exports.values import display, json_row

__all__ = ["FORMATS", "Column", "Report", "display", "json_row", "write"]

FORMATS = ("text", "json", "csv", "xlsx", "pdf")


def write(reports: Sequence[Report], format: str, out: BinaryIO) -> None:  # noqa: A002
    """Write the reports as one file. `out` need not be seekable, and is left open."""
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    # The PDF and xlsx libraries are slow to load, so only the chosen writer is imported.
    import_module(f"{__name__}.as_{format}").write(reports, out)
