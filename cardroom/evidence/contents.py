"""Reads a bundle's records: proves each one, and that none is left out or added."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime

import msgspec

from audit import merkle
from audit.envelope import Envelope, leaf_hash, unseal
from audit.pins import series_of
from audit.signed_notes import Head, from_base64
from cardroom.evidence import layout
from cardroom.evidence.archive import Archive
from cardroom.evidence.coverage import Coverage
from cardroom.evidence.layout import BadBundle, EvidenceRecord, Withheld
from cardroom.evidence.results import AWARD_KINDS
from ledger.records import CorrectionRecord, round_key

MAX_HELD_BYTES = 128 << 20
"""The limit on room and award records, which are the only ones kept in memory."""


def hashes(archive: Archive, name: str) -> Iterator[bytes]:
    for line in archive.lines(name):
        if len(hash_ := from_base64(line)) != merkle.HASH_BYTES:
            raise BadBundle(f"{name} has a line that is not a hash")
        yield hash_


def records(archive: Archive) -> Iterator[tuple[bytes, Envelope | Withheld]]:
    """Each line of the records' file, and what it says."""
    for line in archive.lines(layout.RECORDS):
        if line.startswith(layout.WITHHELD_PREFIX):
            yield line, msgspec.json.decode(line, type=Withheld)
        else:
            yield line, unseal(line)


class _RangeProof:
    """Builds the root from the bundle's leaves and the hashes of the gaps between them."""

    def __init__(self, archive: Archive, head: Head) -> None:
        self._hashes = hashes(archive, layout.RECORDS_PROOF)
        self._head = head
        self._tree = merkle.Frontier()

    def add(self, position: int, leaf: bytes) -> None:
        if not self._tree.size <= position < self._head.size or len(leaf) != merkle.HASH_BYTES:
            raise BadBundle(f"record {position} is out of place")
        if position > self._tree.size:
            self._bridge(position)
        self._tree.add(leaf)

    def finish(self) -> None:
        self._bridge(self._head.size)
        if self._tree.root() != self._head.root or next(self._hashes, None):
            raise BadBundle("the records are not the ones that the checkpoint signed")

    def _bridge(self, stop: int) -> None:
        for block in merkle.blocks(self._tree.size, stop):
            self._tree.add(next(self._hashes, b""), block.height)


class Contents:
    """What a bundle's records amount to. Making it raises BadBundle if they are not all there."""

    def __init__(
        self, archive: Archive, statement: EvidenceRecord, head: Head, coverage: Coverage
    ) -> None:
        self._statement, self._coverage = statement, coverage
        self._is_format_1 = archive.format == 1
        self._cited = set(statement.cited)
        self._day_sizes: Counter[date] = Counter()
        self._withheld_days: set[date | None] = set()
        self._has_its_round = False
        self._held_bytes = 0
        self.records = self.withheld = 0
        """Of the subject: the days, the round or the whole log."""
        self.kinds: Counter[str] = Counter()
        self.last_at: datetime | None = None
        self.rooms: dict[int, str] = {}
        self.awards: list[Envelope] = []
        self.corrected: set[int] = set()
        self.closes: dict[date | None, int] = {}

        proof = _RangeProof(archive, head)
        for line, stored in records(archive):
            if isinstance(stored, Withheld):
                proof.add(stored.position, stored.withheld)
                self._add_withheld(stored)
            else:
                proof.add(stored.position, leaf := leaf_hash(line))
                self._add(stored, leaf, line)
        proof.finish()
        coverage.finish()
        self._check_complete(head)

    def _add_withheld(self, hidden: Withheld) -> None:
        day = self._statement.day if self._is_format_1 else hidden.day
        self._count(hidden.position, day, hidden.day_index)
        self._coverage.add(series_of("", day), hidden.position, hidden.withheld, in_subject=True)
        self._withheld_days.add(day)
        self.withheld += 1

    def _add(self, stored: Envelope, leaf: bytes, line: bytes) -> None:
        statement, kind = self._statement, stored.kind
        if stored.position in self._cited and kind in {"request", "decision"}:
            return
        series = series_of(kind, stored.day)
        is_context = stored.day is None and series is not None and not statement.whole
        if not is_context:
            self._count(stored.position, stored.day, stored.day_index)
            self.kinds[kind] += 1
            self.last_at = stored.at
        self._coverage.add(series, stored.position, leaf, in_subject=not is_context)
        if kind == "room" or kind in AWARD_KINDS:
            self._held_bytes += len(line)
            if self._held_bytes > MAX_HELD_BYTES:
                raise BadBundle("the room and award records are too large")
        if kind == "room":
            self.rooms[stored.position] = line.decode()
        elif kind in AWARD_KINDS:
            self.awards.append(stored)
        elif kind == "correction":
            data = stored.read(CorrectionRecord)
            self.corrected.add(data.corrects)
            is_named = (data.round.table, data.round.round) == (statement.table, statement.round)
            self._has_its_round |= is_named and data.was_at is not None
        elif kind == "close":
            self.closes[stored.day] = stored.position
        elif kind == "round" and stored.key == round_key(statement.table, statement.round):
            self._has_its_round = True

    def _count(self, position: int, day: date | None, day_index: int | None) -> None:
        statement, (first, last) = self._statement, self._statement.days
        if not statement.whole and not (day and first <= day <= last):
            raise BadBundle(f"record {position} is not of {statement.subject}")
        if statement.positions:
            is_next = statement.positions[self.records : self.records + 1] == [position]
        else:
            is_next = day is None or day_index == self._day_sizes[day]
        if not is_next or (statement.whole and position != self.records):
            raise BadBundle(f"a record was left out, or added, just before record {position}")
        if day:
            self._day_sizes[day] += 1
        self.records += 1

    @property
    def unclosed(self) -> list[date]:
        """The days that have records in the bundle, but no close."""
        return sorted(day for day in self._day_sizes if day not in self.closes)

    def _check_complete(self, head: Head) -> None:
        statement = self._statement
        promised = len(statement.positions) or (
            head.size - 1 if statement.whole else statement.count
        )
        if self.records != promised:
            raise BadBundle(f"records were left out: it has {self.records:,} of {promised:,}")
        if list(self.rooms) != statement.rooms:
            raise BadBundle("a version of the room's rules was left out")
        is_receipt = bool(statement.positions)
        if is_receipt != bool(statement.round) or (is_receipt and not self._has_its_round):
            raise BadBundle("the receipt does not hold the round that it names")
        hides_a_closed_day = not self._withheld_days.isdisjoint(self.closes)
        if hides_a_closed_day or (self.withheld and (statement.closed or is_receipt)):
            raise BadBundle("records are withheld, which a closed day or a receipt may not do")
