"""Imports hand histories: read, settle on every core, and record in batches."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from audit.checkpoints import checkpoint_after_commit
from cardroom.files.history import HistoryFile
from cardroom.files.raw_round import RawRound
from cardroom.files.refused import RefusedFile
from cardroom.installation.home import home
from cardroom.intake.known_room import room_facts
from cardroom.intake.pacing import PacedWriter
from cardroom.intake.reshaped_rounds import already_recorded
from games.errors import Refusal, printable
from ledger import tally
from ledger.approvals import NeedsReason
from ledger.jackpots import meters
from ledger.room.store import require_room, schedule
from ledger.rounds import workers
from ledger.rounds.prepare import Prepared, prepare_lines
from ledger.rounds.record import DUPLICATE, HELD, RECORDED, Outcome

BATCH_ROUNDS = 500
BATCH_BYTES = 2 << 20


@dataclass
class ImportTotals:
    recorded: int = 0
    duplicates: int = 0
    refused: int = 0
    held: int = 0
    """Late rounds and jackpot wins, now waiting for approval."""
    saved: list[Path] = field(default_factory=list)
    """Where the refused records were put for mending."""
    notes: list[str] = field(default_factory=list)
    """What was left out of sheets, or assumed about them."""


@dataclass(kw_only=True)
class Importer:
    by: str
    on_refusal: Callable[[str], None]
    on_progress: Callable[[HistoryFile, ImportTotals], None] = lambda history, imported: None
    late_reason: str = ""
    imported: ImportTotals = field(default_factory=ImportTotals)
    needs_reason: bool = False
    """Set once a round is refused that `late_reason` would have held."""

    def __post_init__(self) -> None:
        self._writer = PacedWriter(self.by, self.late_reason)

    def run(self, paths: Iterable[str | Path], known_as: str = "") -> ImportTotals:
        """Import the files and finish the tallies. One that cannot be read counts as refused.

        `known_as` is the name that an upload had on its sender's computer.
        """
        require_room()
        paths = list(paths)
        with meters.importing({printable(known_as)} if known_as else _names(paths)):
            for path in paths:
                try:
                    self._file(path)
                except Refusal as refusal:
                    self.imported.refused += 1
                    self.on_refusal(str(refusal))
        tally.catch_up()
        checkpoint_after_commit()
        return self.imported

    def _file(self, path: str | Path) -> None:
        with HistoryFile(path, room_facts()) as history:
            refused = RefusedFile(history, home() / "refused")
            try:
                with refused:
                    self._rounds(history, refused)
            finally:
                self.imported.notes += history.notes
                if refused.path:
                    self.imported.saved.append(refused.path)

    def _rounds(self, history: HistoryFile, refused: RefusedFile) -> None:
        imported, unreadable = self.imported, list[Refusal]()
        batches = _batches(history, unreadable)
        for items, results in workers.in_order(prepare_lines, schedule(), batches):
            for item, outcome in zip(items, self._record(history, items, results), strict=True):
                if isinstance(outcome, Refusal):
                    imported.refused += 1
                    self.needs_reason |= isinstance(outcome, NeedsReason)
                    refused.add(item)
                    self.on_refusal(history.where(item, outcome))
                else:
                    imported.recorded += outcome == RECORDED
                    imported.duplicates += outcome == DUPLICATE
                    imported.held += outcome == HELD
            self.on_progress(history, imported)
        if unreadable:
            raise unreadable[0]

    def _record(
        self, history: HistoryFile, items: list[RawRound], results: list[Prepared | Refusal]
    ) -> list[Outcome]:
        results = [item.problem or result for item, result in zip(items, results, strict=True)]
        known = already_recorded(results) if history.events else results
        outcomes = iter(self._writer.record([one for one in known if isinstance(one, Prepared)]))
        return [next(outcomes) if isinstance(one, Prepared) else one for one in known]


def _names(paths: list[str | Path]) -> set[str]:
    """Return the names under which unfinished imports are remembered. Skip missing files."""
    there = (path for path in paths if path == "-" or os.path.exists(path))  # noqa: PTH110
    return {printable(Path(path).name) for path in there}


def _batches(
    history: HistoryFile, unreadable: list[Refusal]
) -> Iterator[tuple[list[RawRound], list[bytes]]]:
    """Yield batches of rounds. If the file stops being readable, add why to `unreadable`."""
    items: list[RawRound] = []
    size = 0
    try:
        for item in history:
            items.append(item)
            size += len(item.raw)
            if len(items) == BATCH_ROUNDS or size >= BATCH_BYTES:
                yield items, [item.raw for item in items]
                items, size = [], 0
    except Refusal as refusal:
        unreadable.append(refusal)
    if items:
        yield items, [item.raw for item in items]
