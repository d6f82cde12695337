"""Imports hand histories: read, settle on every core, and record in batches."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from audit import log
from audit.checkpoints import checkpoint_after_commit
from cardroom.files.history import History, Item, RefusedFile
from cardroom.home import home
from cardroom.terminal import printable
from games.errors import Refusal
from ledger import jackpots, parallel, tally
from ledger.booking import Prepared, prepare_lines
from ledger.corrections import ask_late_round
from ledger.models import OpenRound
from ledger.paperwork import HELD
from ledger.recording import DUPLICATE, RECORDED, Outcome, record_rounds
from ledger.rooms import require_room, schedule

BATCH_ROUNDS = 200
BATCH_BYTES = 2 << 20
TURN_ROUNDS = 50
"""Written under one hold of the log while tables are in play: this is how long a dealer waits."""
COURTESY = 3
"""While others write too, the log is left free for this many times as long as a turn held it."""


@dataclass
class Imported:
    recorded: int = 0
    duplicates: int = 0
    refused: int = 0
    held: int = 0
    """Rounds of a closed day, now waiting for approval."""
    saved: list[Path] = field(default_factory=list)
    """Where the refused records were put for mending."""


@dataclass(kw_only=True)
class Importer:
    by: str
    on_refusal: Callable[[str], None]
    on_progress: Callable[[History, Imported], None] = lambda history, imported: None
    late_reason: str = ""
    imported: Imported = field(default_factory=Imported)
    _size_left: int | None = field(default=None, init=False)

    def run(self, paths: Iterable[str | Path]) -> Imported:
        """Import the files and finish the tallies. One that cannot be read counts as refused."""
        require_room()
        paths = list(paths)
        with jackpots.importing(_names(paths)):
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
        with History(path) as history:
            refused = RefusedFile(history, home() / "refused")
            try:
                with refused:
                    self._rounds(history, refused)
            finally:
                if refused.path:
                    self.imported.saved.append(refused.path)

    def _rounds(self, history: History, refused: RefusedFile) -> None:
        imported, unreadable = self.imported, list[Refusal]()
        batches = _batches(history, unreadable)
        for items, results in parallel.in_order(prepare_lines, schedule(), batches):
            for item, outcome in zip(items, self._record(items, results), strict=True):
                if isinstance(outcome, Refusal):
                    imported.refused += 1
                    refused.add(item)
                    self.on_refusal(history.where(item, outcome))
                else:
                    imported.recorded += outcome == RECORDED
                    imported.duplicates += outcome == DUPLICATE
                    imported.held += outcome == HELD
            self.on_progress(history, imported)
        if unreadable:
            raise unreadable[0]

    def _record(self, items: list[Item], results: list[Prepared | Refusal]) -> Iterator[Outcome]:
        results = [item.problem or result for item, result in zip(items, results, strict=True)]
        ready = [result for result in results if isinstance(result, Prepared)]
        size = TURN_ROUNDS if OpenRound.objects.exists() else BATCH_ROUNDS
        turns = [self._take_turn(ready[at : at + size]) for at in range(0, len(ready), size)]
        outcomes = chain.from_iterable(turns)
        for result in results:
            outcome = result if isinstance(result, Refusal) else next(outcomes)
            is_late = isinstance(outcome, Refusal) and outcome.code == "day_closed"
            if is_late and self.late_reason and isinstance(result, Prepared):
                ask_late_round(result, reason=self.late_reason, by=self.by)
                outcome = HELD
            yield outcome

    def _take_turn(self, ready: list[Prepared]) -> list[Outcome]:
        with log.writing(wait_ms=0):
            began, size = time.monotonic(), log.size()
            outcomes = record_rounds(ready, by=self.by, wait_ms=0)
        if self._size_left not in {None, size}:
            time.sleep(min(1, COURTESY * (time.monotonic() - began)))
        self._size_left = size + outcomes.count(RECORDED)
        return outcomes


def _names(paths: list[str | Path]) -> set[str]:
    """What each file is known by if it is cut short. A mistyped path must not pass for one."""
    there = (path for path in paths if path == "-" or os.path.exists(path))  # noqa: PTH110
    return {printable(Path(path).name) for path in there}


def _batches(
    history: History, unreadable: list[Refusal]
) -> Iterator[tuple[list[Item], list[bytes]]]:
    """If the file stops being readable, the rounds before that point still go in."""
    items: list[Item] = []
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
