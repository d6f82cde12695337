"""A pin is one hash that fixes which records each gaming day has. See docs/evidence-format.md.

A Merkle proof shows that a record is in the log, but not that a day has no others. So a checkpoint
ends with a record that holds a pin, and a bundle must show just the records that were pinned.
"""

import re
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from audit.envelope import Envelope, Payload
from audit.signed_notes import Note, from_base64, to_base64
from games.errors import Refusal

ROOM, PEOPLE = "room", "people"
SERIES_OF_KIND = {"room": ROOM, "person": PEOPLE, "token": PEOPLE}
"""The records without a gaming day that are pinned too."""
MARK = "/pin"
"""Ends the name on one more signature line of a checkpoint that pins the days."""

_NUMBER = "(0|[1-9][0-9]{0,17})"
_LINE = re.compile(rf"([!-~]+) {_NUMBER} {_NUMBER} {_NUMBER} (\S{{44}})\n")


class PinRecord(Payload, kw_only=True):
    KIND = "pin"
    pin: bytes = b""


def pin_in(envelope: Envelope) -> bytes:
    """Return the record's pin, or nothing. A bundle's statement has one too, since format 2."""
    return envelope.read(PinRecord).pin if envelope.kind in {PinRecord.KIND, "evidence"} else b""


def is_marked(checkpoint: str) -> bool:
    """Whether a checkpoint says that it pins the days, so that its holder can insist on it."""
    note = Note.parse(checkpoint)
    origin = note.text.partition("\n")[0]
    return any(name == origin + MARK for name, _ in note.signatures)


def series_of(kind: str, day: date | None) -> str | None:
    return day.isoformat() if day else SERIES_OF_KIND.get(kind)


class Series(NamedTuple):
    """The records of one gaming day, or the room's versions, or the changes to people."""

    records: int
    first: int
    last: int
    chain: bytes


class Listing:
    """A summary of each series, built a record at a time. Its hash is the pin."""

    def __init__(self, series: dict[str, Series] | None = None) -> None:
        self.series = {} if series is None else series
        self._lines: dict[str, str] = {}
        """Kept between calls, since `verify` asks for the pin after every few records."""

    @classmethod
    def parse(cls, text: str) -> "Listing":
        listing = cls(
            {
                name: Series(int(records), int(first), int(last), from_base64(chain))
                for name, records, first, last, chain in _LINE.findall(text)
            }
        )
        # A second line for a day would let the room choose between them later.
        if listing.text() != text:
            raise Refusal("bad_pin", "a listing must have one line for each series, in order")
        return listing

    def add(self, name: str | None, position: int, leaf: bytes) -> None:
        if name is not None:
            records, first, _, chain = self.series.get(name) or (0, position, 0, bytes(32))
            self.series[name] = Series(records + 1, first, position, sha256(chain + leaf).digest())
            self._lines.pop(name, None)

    def records_between(self, first: date, last: date) -> int:
        """How many records the gaming days from `first` to `last` have."""
        return sum(self.series[day].records for day in self.days_between(first, last))

    def days_between(self, first: date, last: date) -> list[str]:
        start, end = first.isoformat(), last.isoformat()
        return sorted(name for name in self.series if start <= name <= end)

    def text(self) -> str:
        for name in self.series.keys() - self._lines.keys():
            records, first, last, chain = self.series[name]
            self._lines[name] = f"{name} {records} {first} {last} {to_base64(chain)}\n"
        return "".join(self._lines[name] for name in sorted(self.series))

    def pin(self) -> bytes:
        return sha256(self.text().encode()).digest()
