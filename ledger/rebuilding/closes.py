"""Sets the reports that a close signed against those that the log gives."""

from collections import Counter
from collections.abc import Iterator

from audit.envelope import Envelope, decode
from games.parsing import canonical
from ledger import reports
from ledger.records import CloseRecord, FrozenReport
from ledger.reports.frozen import EDITION, IN_EVERY_EDITION

_FIGURES = {"money", "count", "percent", "date", "flag"}
_LABELS = {
    *("table", "shift", "box", "round", "account", "player", "item", "kind", "number"),
    *("status", "code", "by", "counted_by", "verified_by"),
}
"""The texts that say what a figure is of. Sentences are left out, since releases reword them."""


def faults(stored: Envelope) -> Iterator[str]:
    """The books must stand as they did just before this record."""
    close = stored.read(CloseRecord)
    if found := differences(close):
        first, *others = sorted(found, key=lambda name: name != "drop")
        also = f". Also false: {', '.join(others)}" if others else ""
        what = f"signed a false {first} report: {found[first]}{also}"
        yield f"record {stored.position} (the close of {close.day}) {what}"


def differences(close: CloseRecord) -> dict[str, str]:
    """For each signed report that these books do not give, a row that differs."""
    is_todays, found = close.edition == EDITION, {}
    given = {report.name: report for report in reports.freeze(close.day)}
    for signed in close.reports:
        if signed.name in given and (is_todays or signed.name in IN_EVERY_EDITION):
            right = decode(canonical(given[signed.name]), FrozenReport)
            keys = [key for key in _compared(signed) if key in _compared(right)]
            ours, theirs = _rows(right, keys), _rows(signed, keys)
            if ours != theirs:
                said, due = (next(iter(extra), None) for extra in (theirs - ours, ours - theirs))
                found[signed.name] = f"it has {said or 'no row'}; the log gives {due or 'none'}"
    return found


def _compared(report: FrozenReport) -> list[str]:
    return [key for key, _, kind, _ in report.columns if kind in _FIGURES or key in _LABELS]


def _rows(report: FrozenReport, keys: list[str]) -> Counter[str]:
    """Each row in words. One whose amounts are all nothing says nothing."""
    columns = [column[0] for column in report.columns]
    amounts = [key for key, _, kind, _ in report.columns if kind in {"money", "count"}]
    rows = (dict(zip(columns, row, strict=True)) for row in report.rows)
    return Counter(
        ", ".join(f"{key} {row[key]}" for key in keys if row[key] not in (None, ""))
        for row in rows
        if not amounts or any(row[key] not in (None, 0, "0.00") for key in amounts)
    )
