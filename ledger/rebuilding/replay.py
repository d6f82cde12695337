"""Replays the log into the second set of tables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from itertools import groupby

from django.db import transaction

from audit import log
from audit.bulk import fetch, snapshot
from audit.envelope import Envelope, unseal
from audit.models import Record
from audit.projection import project, projected_kinds, record
from audit.repairs import Difference, RepairRecord
from ledger import tally
from ledger.journal import first_open_day
from ledger.live import open_rounds
from ledger.rebuilding import awards, baselines, closes
from ledger.rebuilding.baselines import Baseline
from ledger.rebuilding.tables import Tables, execute
from ledger.rebuilding.window import Window
from ledger.records import CloseRecord, CorrectionRecord, RoundRecord
from ledger.room import placement_check
from ledger.room.store import schedule
from ledger.rounds import workers
from ledger.rounds.prepare import book_stored
from ledger.rounds.stored import post_new

Progress = Callable[[int, int], None]
"""Called with the position reached and the size of the log."""

FEW_RECORDS = 4000
"""Settled sooner than other processes could start."""


class Objections:
    """What a replay finds wrong with the records themselves, which no rebuild can mend."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.doubts = placement_check.Doubts(self.faults.append)


@contextmanager
def second_books(objections: Objections | None = None) -> Iterator["SecondBooks"]:
    """Empty books. Without `objections`, the records are taken as they are."""
    tables = Tables()
    with tables.doubled():
        yield SecondBooks(tables, objections)


class SecondBooks:
    def __init__(self, tables: Tables, objections: Objections | None) -> None:
        self.tables = tables
        self._objections = objections
        self._window = Window(tables)
        self._reached = self._unanalysed = self._analysed = 0
        self._show: Callable[[int], None] = lambda position: None

    def replay_and_compare(
        self,
        progress: Progress | None = None,
        start: Baseline | None = None,
        closing: date | None = None,
    ) -> list[Difference]:
        """Go from `start` to the end of the log, and name the live rows that differ."""
        with snapshot():
            size = log.size()
            if progress:
                self._show = lambda position: progress(position, size)
            if start:
                self._window = Window(self.tables, start, closing)
                if differences := baselines.load(start, self.tables) or self._window.fill():
                    return differences
                self._reached = start.size
                self._unanalysed = FEW_RECORDS
            live_cursor = self.tables["ledger_tallycursor"].live
            ((tallied,),) = fetch(f"SELECT coalesce(max(size), 0) FROM {live_cursor}")
            # The live tallies may lag the log; the second set must lag by just as much.
            self._replay(max(self._reached, min(tallied, size)))
            self._tally()
            self._replay(size)
            found = (t.difference(self._window.condition(t.name)) for t in self.tables.values())
            return list(filter(None, found))

    def catch_up(self) -> None:
        """Take in what has been recorded since."""
        with transaction.atomic():
            self._replay(log.size())
            self._tally()

    def repair(self, differences: list[Difference], by: str | None) -> None:
        """Make the live rows the same as these, which must come from the whole log."""
        with log.writing(wait_ms=0):
            # A tally that ran meanwhile would add its entries to the repaired totals once more.
            execute("SELECT pg_advisory_xact_lock(%s)", tally.TALLY_LOCK)
            self.catch_up()
            for table in self.tables.values():
                table.repair()
            if by:
                record(RepairRecord(tables=differences), by=by)

    def keep(self, use: str, notes: bytes = b"") -> bytes:
        """Store a baseline of these books, and return the hash for a record to hold."""
        with snapshot():
            self._tally()
            days, meter_days = self._window.digests(), self._window.meter_days()
            return baselines.save(use, self.tables, self._reached, days, meter_days, notes)

    def _tally(self) -> None:
        # Nothing else gathers a temporary table's statistics.
        if self._unanalysed > self._analysed:
            execute('ANALYZE pg_temp.ledger_round (at, day, "table", position, corrected_by)')
            self._analysed, self._unanalysed = self._analysed + self._unanalysed, 0
        tally.advance(self._reached)

    def _replay(self, stop: int) -> None:
        if self._objections:
            found = Record.objects.filter(kind=CloseRecord.KIND, position__gte=self._reached)
            positions = found.filter(position__lt=stop).values_list("position", flat=True)
            for position in positions.order_by("position"):
                self._project(position)
                self._tally()
                close = log.get(position)
                with self.tables.log_before(position):
                    self._objections.faults += closes.faults(close)
        self._project(stop)

    def _project(self, stop: int) -> None:
        rooms, batches = schedule(), self._batches(stop)
        settled = workers.in_order(book_stored, rooms, batches)
        if stop - self._reached <= FEW_RECORDS:
            settled = ((others, book_stored(rooms, bodies)) for others, bodies in batches)
        for others, (booked, doubts) in settled:
            for stored in map(unseal, others):
                self._question(stored)
                project(stored)
            if self._objections:
                for doubt in doubts:
                    self._objections.doubts.add(doubt, _written_at)
            if booked:
                post_new(booked, first_open_day())
                self._unanalysed += len(booked)
                self._show(booked[-1][0])
        open_rounds.replay(self._reached, stop)
        self._reached = stop

    def _question(self, stored: Envelope) -> None:
        if not self._objections:
            return
        if stored.kind == CorrectionRecord.KIND:
            doubt = placement_check.check_correction(stored, _corrected(stored), schedule())
            self._objections.doubts.add(doubt)
        elif fault := awards.fault(stored):
            self._objections.faults.append(f"record {stored.position} ({stored.kind}) {fault}")

    def _batches(self, stop: int) -> Iterator[tuple[list[str], list[str]]]:
        """Pairs, in log order: some records that are not rounds, and the rounds after them."""
        for page in log.pages(self._reached, stop, [RoundRecord.KIND, *projected_kinds()]):
            others: list[str] = []
            for is_round, run in groupby(page, key=lambda row: row[0] == RoundRecord.KIND):
                bodies = [body for _, body in run]
                if is_round:
                    yield others, bodies
                others = [] if is_round else bodies
            if others:
                yield others, []


def _corrected(correction: Envelope) -> Envelope | None:
    position = correction.read(placement_check.Filed).corrects
    if position is None or not 0 <= position < correction.position:
        return None
    return log.get(position)


def _written_at(key: str) -> datetime | None:
    found = log.find([key])
    return found[key].at if found else None
