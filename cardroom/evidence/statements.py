"""Checks what the log says about itself, in its pins and exports. That takes the whole log."""

from collections.abc import Callable
from datetime import date

from msgspec import Struct

from audit.envelope import Envelope
from audit.pins import Listing, Series, pin_in, series_of
from cardroom.evidence.layout import EvidenceRecord


class Seen(Struct):
    """What the records so far amount to."""

    series: dict[str, Series] = {}
    rooms: list[int] = []
    closed: set[str] = set()


class Statements:
    """Takes every record in order, and calls `fail` with each false statement."""

    def __init__(self, fail: Callable[[str], None], seen: Seen) -> None:
        """It goes on from `seen`, and keeps that up to date."""
        self._fail = fail
        self.listing = Listing(seen.series)
        self._rooms, self._closed = seen.rooms, seen.closed
        self._pins_agree = True

    def add(self, stored: Envelope, leaf: bytes) -> None:
        # Later pins go on from a false one, and need no complaint of their own.
        if self._pins_agree and (pin := pin_in(stored)) and pin != self.listing.pin():
            self._pins_agree = False
            self._fail(f"record {stored.position} pins other records than the log's days have")
        if stored.kind == EvidenceRecord.KIND:
            if lie := self._lie(stored.read(EvidenceRecord), stored.position):
                self._fail(f"record {stored.position} is an export that {lie}")
        elif stored.kind == "room":
            self._rooms.append(stored.position)
        elif stored.kind == "close":
            self._closed.add(str(stored.day))
        self.listing.add(series_of(stored.kind, stored.day), stored.position, leaf)

    def _lie(self, said: EvidenceRecord, position: int) -> str | None:
        first, last = said.days
        count = position if said.whole else self.listing.records_between(first, last)
        if said.count != count:
            return f"counted {said.count:,} records where there were {count:,}"
        if said.rooms != self._rooms and (said.every_room or not said.positions):
            return "left out or added a version of the room"
        if not said.whole and said.closed != self._is_closed(said, first, last):
            return f"called {said.subject} {'closed' if said.closed else 'open'}, falsely"
        return None

    def _is_closed(self, said: EvidenceRecord, first: date, last: date) -> bool:
        if said.pin:
            return self._closed.issuperset(self.listing.days_between(first, last))
        # In format 1, a day with no business counted as closed once a later one was.
        return max(self._closed, default="") >= str(first)
