"""Writes reports as text, JSON, CSV, xlsx or PDF. The same input gives the same bytes."""

from collections.abc import Sequence
from importlib import import_module
from typing import BinaryIO

from ledger.exports import for_ledgers
from ledger.exports.for_ledgers import LAYOUTS
from ledger.exports.report import Column, Report
from ledger.exports.values import display, json_row

__all__ = ["FORMATS", "LAYOUTS", "Column", "Report", "display", "ending", "json_row", "write"]

FORMATS = ("text", "json", "csv", "xlsx", "pdf")
"""Those of every report. The journal also has the accounting packages' `LAYOUTS`."""


def write(reports: Sequence[Report], form: str, out: BinaryIO) -> None:
    """Write the reports as one file. `out` need not be seekable, and is left open."""
    if form in LAYOUTS:
        (journal,) = reports
        for_ledgers.write(journal, LAYOUTS[form], out)
    elif form in FORMATS:
        # The PDF and xlsx libraries are slow to load, so only the chosen writer is imported.
        import_module(f"{__name__}.as_{form}").write(reports, out)
    else:
        raise ValueError(f"unknown format {form!r}; choose from {', '.join(FORMATS)}")


def ending(form: str) -> str:
    """What the name of a file in this format ends with."""
    return LAYOUTS[form].ending if form in LAYOUTS else form.replace("text", "txt")
