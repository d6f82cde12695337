"""Records a count sheet or a sheet of slips: whole, or not at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cardroom.files.counts import read_counts
from cardroom.files.sheets import SheetRefused
from cardroom.files.slips import read_slips
from games.errors import Refusal
from ledger.approvals import NeedsReason
from ledger.drop.counts import BoxCount, record_counts
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.rounds.record import Outcome


@dataclass
class Taken:
    """What became of a sheet. With any problem, none of its rows went in."""

    rows: list[tuple[Any, str]] = field(default_factory=list)
    """Each BoxCount or TableSlip, with its outcome."""
    problems: list[str] = field(default_factory=list)
    needs_reason: bool = False

    def count(self, *outcomes: str) -> int:
        return sum(outcome in outcomes for _, outcome in self.rows)


def take_counts(path: str | Path, *, by: str, dry_run: bool = False, reason: str = "") -> Taken:
    def record(counts: list[BoxCount]) -> list[Outcome]:
        return record_counts(counts, by=by, dry_run=dry_run, reason=reason)

    return _take(path, read_counts, BoxCount, record)


def take_slips(path: str | Path, *, by: str, dry_run: bool = False, reason: str = "") -> Taken:
    def record(slips: list[TableSlip]) -> list[Outcome]:
        return record_slips(slips, by=by, dry_run=dry_run, reason=reason)

    return _take(path, read_slips, TableSlip, record)


def _take(
    path: str | Path,
    read: Callable[[str | Path], Sequence[Any]],
    kind: Callable[..., Any],
    record: Callable[[list[Any]], list[Outcome]],
) -> Taken:
    try:
        rows = read(path)
    except SheetRefused as refusal:
        return Taken(problems=refusal.message.split("\n"))
    except Refusal as refusal:
        return Taken(problems=[str(refusal)])
    items = [
        kind(**{key: value for key, value in vars(row).items() if key != "row"}) for row in rows
    ]
    outcomes = record(items)
    problems = [
        f"{path}, row {row.row}{outcome.field and f', column {outcome.field}'}: {outcome.message}"
        for row, outcome in zip(rows, outcomes, strict=True)
        if isinstance(outcome, Refusal)
    ]
    if problems:
        return Taken([], problems, any(isinstance(one, NeedsReason) for one in outcomes))
    return Taken(rows=[(item, str(outcome)) for item, outcome in zip(items, outcomes, strict=True)])
