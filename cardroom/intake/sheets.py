"""Records a count sheet or a sheet of slips: whole, or not at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cardroom.files.counts import read_counts
from cardroom.files.sheets.account import SheetRefused
from cardroom.files.sheets.layout import Layout
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.slips import read_slips
from cardroom.files.source import Source
from cardroom.intake.known_room import room_facts
from cardroom.intake.sheet_layouts import KINDS, saved_layout
from games.errors import Refusal
from ledger.approvals import NeedsReason
from ledger.drop.counts import BoxCount, record_counts
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.room.store import require_room
from ledger.rounds.record import Outcome

MAX_UPLOAD_BYTES = 1 << 20


@dataclass
class Taken:
    """What became of a sheet. With any problem, none of its rows went in."""

    sheet: Sheet | None = None
    """None if the file could not be opened."""
    rows: list[tuple[Any, str]] = field(default_factory=list)
    """Each BoxCount or TableSlip, with its outcome."""
    problems: list[str] = field(default_factory=list)
    needs_reason: bool = False

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed."""
        return self.sheet.account.notes() if self.sheet else []

    def count(self, *outcomes: str) -> int:
        return sum(outcome in outcomes for _, outcome in self.rows)


@dataclass(frozen=True)
class SheetIntake:
    name: str
    read: Callable[[Sheet], Sequence[tuple[SheetRow, Any]]]
    item: Callable[..., Any]
    record: Callable[..., list[Outcome]]

    def __call__(
        self,
        path: str | Path,
        content: bytes | None = None,
        *,
        by: str,
        dry_run: bool = False,
        reason: str = "",
        layout: Layout | None = None,
    ) -> Taken:
        """Read and record one file or upload. With no `layout`, the room's saved one is used."""
        require_room()
        taken = Taken()
        try:
            with Source(path, content) as source:
                layout = saved_layout(self.name) if layout is None else layout
                sheet = taken.sheet = Sheet(source, KINDS[self.name], room_facts(), layout)
            rows = self.read(sheet)
        except SheetRefused as refusal:
            return replace(taken, problems=refusal.message.split("\n"))
        except Refusal as refusal:
            return replace(taken, problems=[str(refusal)])
        items = [self.item(**vars(found)) for _, found in rows]
        outcomes = self.record(items, by=by, dry_run=dry_run, reason=reason)
        for (row, _), outcome in zip(rows, outcomes, strict=True):
            if isinstance(outcome, Refusal):
                sheet.refuse(row, outcome)
                taken.needs_reason |= isinstance(outcome, NeedsReason)
        if sheet.account.problems:
            return replace(taken, problems=sheet.account.refusal().message.split("\n"))
        return replace(taken, rows=list(zip(items, map(str, outcomes), strict=True)))


take_counts = SheetIntake("counts", read_counts, BoxCount, record_counts)
take_slips = SheetIntake("slips", read_slips, TableSlip, record_slips)
