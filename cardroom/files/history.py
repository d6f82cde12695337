"""Reads a hand history in any accepted form, one round at a time."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from cardroom.files.json_records import Overflow, is_json_lines, json_lines, json_values
from cardroom.files.raw_round import RawRound
from cardroom.files.room_facts import RoomFacts
from cardroom.files.source import CHUNK_BYTES, PathName, Source
from cardroom.files.text import Text
from games.errors import Refusal

if TYPE_CHECKING:
    from cardroom.files.event_sheets import EventSheet

_JSON_START = re.compile(rb'[\[\s]*(?:\{\s*"|[{\[\]]\s*$)')
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_EVENT_FIELD = re.compile(r"events\[([0-9]+)\]\.?")


class HistoryFile:
    """Yields each round of a file, once. Opening it refuses a file that cannot be read at all."""

    def __init__(self, path: PathName, room: RoomFacts | None = None) -> None:
        self._source = source = Source(path)
        self._text: Text | None = None
        self.name, self.path, self.size = source.name, source.path, source.size
        self.overflow = Overflow()
        self.events: EventSheet | None = None
        try:
            self._items = self._reader(room)
        except BaseException:
            source.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._source.close()

    def __iter__(self) -> Iterator[RawRound]:
        with self._source:
            yield from self._items

    @property
    def consumed(self) -> int:
        """How many of `size` bytes have been read."""
        if self.events:
            return self.size * self.events.rounds_read // max(1, self.events.round_count)
        return self._text.consumed if self._text else 0

    @property
    def notes(self) -> list[str]:
        """What was left out of a sheet or assumed about it. Complete once the rounds are read."""
        return self.events.sheet.account.notes() if self.events else []

    def where(self, item: RawRound, refusal: Refusal) -> str:
        """The refusal with its place in the file."""
        if self.events is None:
            place = f"line {item.line}, {refusal.field}" if refusal.field else f"line {item.line}"
            return f"{self.name}, {place}: {refusal.message}"
        row, field = item.line, refusal.field
        if (event := _EVENT_FIELD.match(field)) and int(event[1]) < len(item.rows):
            row, field = item.rows[int(event[1])], field[event.end() :]
        column = re.split(r"[.\[]", field)[0]
        place = self.events.place(row, "" if column == "events" else column)
        return f"{self.name}, {place}: {refusal.message}"

    def _reader(self, room: RoomFacts | None) -> Iterator[RawRound]:
        source = self._source
        if not source.is_workbook:
            head = _first_lines(Text(source))
            named_json = source.name.lower().endswith(_JSON_SUFFIXES)
            named_sheet = source.name.lower().endswith((".csv", ".tsv"))
            # A later line of a sheet may hold JSON in a cell, so only its first line counts.
            if named_json or any(map(_JSON_START.match, head[:1] if named_sheet else head)):
                self._text = Text(source)
                reader = json_lines if is_json_lines(head) else json_values
                return reader(self._text, self.overflow)
        # Imported late, so that JSON does not wait for the readers of sheets.
        from cardroom.files.event_sheets import EventSheet  # noqa: PLC0415

        self.events = EventSheet(source, room)
        return self.events.items()


def _first_lines(text: Text) -> list[bytes]:
    head = b""
    for chunk in text.chunks():
        head = (head + chunk).lstrip().removeprefix(b"\xef\xbb\xbf")
        if len(head) >= CHUNK_BYTES // 2:
            break
    lines = [line for raw in head.split(b"\n", 200)[:200] if (line := raw.strip())]
    if not lines:
        raise text.source.refusal("empty_file", "the file is empty")
    return lines
