"""The journal in the layouts that accounting packages import. One entry for each gaming day.

It takes the rows of the journal report, which also carry `entry_day` and `ledger_name`.
"""

import csv
import io
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import Any, BinaryIO, NamedTuple

from games.errors import Refusal
from games.money import decimal_dollars
from ledger.exports.report import Report
from ledger.exports.values import never_a_formula

XERO_LINES = 300
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class JournalLine(NamedTuple):
    code: str
    account_name: str
    memo: str
    cents: int
    """A debit is positive."""

    @property
    def debit_and_credit(self) -> tuple[str, str]:
        amount = decimal_dollars(abs(self.cents))
        return (amount, "") if self.cents > 0 else ("", amount)


Entries = list[tuple[date, list[JournalLine]]]
Cells = Iterator[list[object]]


def _quickbooks_online(entries: Entries) -> Cells:
    yield ["Journal No.", "Journal Date", "Account Name", "Description", "Debits", "Credits"]
    for day, lines in entries:
        entry = f"CR-{day:%Y%m%d}", f"{day:%m/%d/%Y}"
        for line in lines:
            yield [*entry, line.account_name, line.memo, *line.debit_and_credit]


def _quickbooks_desktop(entries: Entries) -> Cells:
    columns = "TRNSTYPE", "DATE", "ACCNT", "AMOUNT", "MEMO"
    yield ["!TRNS", "TRNSID", *columns]
    yield ["!SPL", "SPLID", *columns]
    yield ["!ENDTRNS"]
    for day, lines in entries:
        for number, line in enumerate(lines):
            start = "SPL" if number else "TRNS", "", "GENERAL JOURNAL", f"{day:%m/%d/%Y}"
            yield [*start, line.account_name, decimal_dollars(line.cents), line.memo]
        yield ["ENDTRNS"]


def _xero(entries: Entries) -> Cells:
    yield ["*Narration", "*Date", "Description", "*AccountCode", "*TaxRate", "*Amount"]
    used = 1
    for day, lines in entries:
        used += len(lines)
        if used > XERO_LINES:
            message = (
                f"Xero imports at most {XERO_LINES} lines from a file; export the days before "
                f"{day}, and then the rest"
            )
            raise Refusal("too_large", message)
        # Xero reads 12/01 by the company's region, and a spelled month in only one way.
        entry = _title(day), f"{day.day} {_MONTHS[day.month - 1]} {day.year}"
        for line in lines:
            yield [*entry, line.memo, line.code, "Tax Exempt", decimal_dollars(line.cents)]


def _sage_intacct(entries: Entries) -> Cells:
    yield ["JOURNAL", "DATE", "DESCRIPTION", "LINE_NO", "ACCT_NO", "DEBIT", "CREDIT"]
    for day, lines in entries:
        for number, line in enumerate(lines, 1):
            entry = ("GJ", f"{day:%m/%d/%Y}", _title(day)) if number == 1 else ("", "", "")
            yield [*entry, number, line.code, *line.debit_and_credit]


def _title(day: date) -> str:
    """Thirty characters, which is all that Sage Intacct takes."""
    return f"Cardroom gaming day {day}"


class Layout(NamedTuple):
    label: str
    cells: Callable[[Entries], Cells]
    ending: str = "csv"


LAYOUTS = {
    "quickbooks-online": Layout("QuickBooks Online", _quickbooks_online),
    "quickbooks-desktop": Layout("QuickBooks Desktop", _quickbooks_desktop, "iif"),
    "xero": Layout("Xero", _xero),
    "sage-intacct": Layout("Sage Intacct", _sage_intacct),
}


def write(journal: Report, layout: Layout, out: BinaryIO) -> None:
    rows: list[Mapping[str, Any]] = list(journal.rows)
    by_day = groupby(sorted(rows, key=lambda row: row["entry_day"]), lambda row: row["entry_day"])
    cells = layout.cells([(day, list(map(_line, lines))) for day, lines in by_day])
    text = io.StringIO()
    if layout.ending == "iif":
        # IIF has no way to escape a quotation mark, and is read in Windows' Western code page.
        text.writelines("\t".join(map(str, row)).replace('"', "'") + "\r\n" for row in cells)
        out.write(text.getvalue().encode("cp1252", "replace"))
    else:
        csv.writer(text).writerows(cells)
        out.write(text.getvalue().encode())


def _line(row: Mapping[str, Any]) -> JournalLine:
    memo = row["name"] if row["day"] == row["entry_day"] else f"{row['name']}, of {row['day']}"
    code, name = never_a_formula(row["code"]), never_a_formula(row["ledger_name"])
    return JournalLine(code, name, memo, (row["debit"] or 0) - (row["credit"] or 0))
