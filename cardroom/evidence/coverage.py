"""Works out how much of a bundle a checkpoint covers, and whether it pins the bundle's days."""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

import msgspec

from audit import merkle
from audit.envelope import leaf_hash, unseal
from audit.pins import PEOPLE, ROOM, Listing, Series, pin_in
from audit.signed_notes import Head
from cardroom.evidence.layout import BadBundle, EvidenceRecord, PinLine

MAX_PINS = 200


class _Pin(NamedTuple):
    leaf: bytes
    proof: list[bytes]
    series: dict[str, Series]
    """Only those that the bundle must show in full."""


class Coverage:
    """Takes the bundle's records in order. After `finish`, ask it about any earlier checkpoint."""

    def __init__(self, statement: EvidenceRecord, head: Head, pin_lines: Iterable[bytes]) -> None:
        self.statement, self._size = statement, head.size
        self._pins: dict[int, _Pin] = {}
        self.listing = Listing()
        """Of the whole log, as the bundle's own checkpoint pins it."""
        for line in pin_lines:
            self._read(msgspec.json.decode(line, type=PinLine))
        self._due = sorted(self._pins, reverse=True)
        self._shown = Listing()
        self._shown_before: dict[int, dict[str, Series]] = {}
        self._positions = array("q")

    def _read(self, line: PinLine) -> None:
        record, listing = unseal(line.record), Listing.parse(line.listing)
        if record.position + 1 in self._pins or len(self._pins) == MAX_PINS:
            raise BadBundle(f"a pin is there twice, or there are more than {MAX_PINS}")
        if pin_in(record) != listing.pin():
            raise BadBundle(f"the listing is not the one that record {record.position} pinned")
        names = (*listing.days_between(*self.statement.days), ROOM, PEOPLE)
        series = {name: listing.series[name] for name in names if name in listing.series}
        self._pins[record.position + 1] = _Pin(leaf_hash(line.record.encode()), line.proof, series)
        if record.position + 1 == self._size:
            self.listing = listing

    def add(self, series: str | None, position: int, leaf: bytes, *, in_subject: bool) -> None:
        self._reach(position)
        self._shown.add(series, position, leaf)
        if in_subject:
            self._positions.append(position)

    def finish(self) -> None:
        self._reach(self._size)

    def _reach(self, position: int) -> None:
        while self._due and self._due[-1] <= position:
            self._shown_before[self._due.pop()] = dict(self._shown.series)

    def has_pin(self, head: Head) -> bool:
        return head.size in self._pins

    def check(self, head: Head, *, required: bool, name: str) -> int:
        """Check the bundle's days against a checkpoint's pin, and count the records it covers.

        The caller has proved that the bundle's log continues this checkpoint. Only a bundle of days
        needs a pin: a receipt cannot be pinned, and the whole log has no room for another history.
        """
        called = f"{name} of {head.size:,} records"
        if pin := self._pins.get(head.size):
            if not merkle.is_included(head.size - 1, head.size, pin.leaf, pin.proof, head.root):
                raise BadBundle(f"the pin in the bundle is not that of {called}")
            self._compare(pin.series, self._shown_before[head.size], called)
        elif required and self.statement.is_of_days:
            raise BadBundle(
                f"{called} must pin the days, but the bundle does not show its pin; ask for a new "
                "bundle, made with `cardroom evidence --checkpoint FILE`"
            )
        return bisect_left(self._positions, head.size)

    def _compare(self, pinned: dict[str, Series], shown: dict[str, Series], called: str) -> None:
        for name in sorted(pinned | shown):
            if pinned.get(name) != shown.get(name):
                what = {ROOM: "the room's versions", PEOPLE: "people and tokens"}.get(name)
                had, has = (side[name].records if name in side else 0 for side in (pinned, shown))
                raise BadBundle(
                    f"this is another history of {what or f'gaming day {name}'} than {called} "
                    f"pinned: that has {had:,} records of it, and the bundle has {has:,} from then"
                )
