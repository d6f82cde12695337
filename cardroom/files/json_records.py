"""Cuts JSON text into rounds without parsing them, so that a broken one spoils no other."""

import re
import tempfile
import weakref
from collections.abc import Iterator
from functools import cache
from typing import BinaryIO

from cardroom.files.raw_round import MAX_RECORD_BYTES, RawRound, too_long
from cardroom.files.source import CHUNK_BYTES
from cardroom.files.text import Text
from games.errors import Refusal

MAX_DEPTH = 8

_BOM = b"\xef\xbb\xbf"
_BLANK = b" \t\n\f\x1a"
# Indentation can make a round several times longer than it is on one line.
_WINDOW_BYTES = 4 * MAX_RECORD_BYTES
_LOOKAHEAD_BYTES = 4096
_BETWEEN = re.compile(rb"(?:[\s,\[\]\x1a]++|\xef\xbb\xbf)*+")
# No event has these keys, so reading can resume here after a broken round.
_ROUND_START = re.compile(rb'\{(?=[^{}\[\]]{0,4000}?"(?:table|round|rules|events)"\s*:)')


class Overflow:
    """Keeps overlong records on disk, so that they can be saved for mending."""

    def __init__(self) -> None:
        self._file: BinaryIO | None = None
        self._start = self._end = 0

    def write(self, piece: bytes) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        self._file.seek(self._end)
        self._end += self._file.write(piece)

    def finish(self, line: int) -> RawRound:
        """Return everything written since the last call as one record, refused as too long."""
        span, self._start = (self._start, self._end - self._start), self._end
        return RawRound(line, b"", too_long(), overflow=span)

    def read(self, offset: int, length: int) -> Iterator[bytes]:
        if self._file is not None:
            for at in range(offset, offset + length, CHUNK_BYTES):
                self._file.seek(at)
                yield self._file.read(min(CHUNK_BYTES, offset + length - at))


def is_json_lines(head: list[bytes]) -> bool:
    """Whether a file whose first non-blank lines are `head` has a round on each line."""
    first, *rest = head
    if first.startswith(b"{") and (first.endswith(b"}") or len(first) > MAX_RECORD_BYTES):
        return True
    if 2 * sum(line.startswith(b"{") and line.endswith(b"}") for line in rest) > len(rest):
        return True
    return not any(line.startswith((b"{", b"[")) for line in head)


def json_lines(text: Text, overflow: Overflow) -> Iterator[RawRound]:
    number, tail, overlong = 0, b"", False
    for chunk in _ending_in_newline(text.chunks()):
        lines = chunk.split(b"\n")
        if overlong:
            overflow.write(lines.pop(0))
            if not lines:
                continue
            number, overlong = number + 1, False
            yield overflow.finish(number)
        lines[0] = tail + lines[0]
        tail = lines.pop()
        for line in lines:
            number += 1
            if not (raw := line.strip(_BLANK)):
                continue
            if len(raw) > MAX_RECORD_BYTES:
                overflow.write(raw)
                yield overflow.finish(number)
            elif raw.isascii():
                yield RawRound(number, raw)
            elif raw := raw.removeprefix(_BOM):  # Concatenated files each bring their own.
                yield _decoded(text, number, raw)
        if len(tail) > MAX_RECORD_BYTES:
            overflow.write(tail)
            tail, overlong = b"", True


def json_values(text: Text, overflow: Overflow) -> Iterator[RawRound]:
    """The objects of an array, or objects one after another, however they are laid out."""
    window = _Window(text.chunks())
    open_arrays, cut_short = 0, False
    while window.fill():
        line = window.line
        if gap := window.take_match(_BETWEEN):
            open_arrays += gap.count(b"[") - gap.count(b"]")
            if re.search(rb"\[\s*+\[", gap):
                open_arrays = min(open_arrays, 1)
                message = "this array holds another array; put the rounds in one array"
                yield RawRound(line, b"", Refusal("bad_json", message))
        elif raw := window.take_match(_whole_object()):
            cut_short = False
            if len(raw) > MAX_RECORD_BYTES and len(raw := one_line(raw)) > MAX_RECORD_BYTES:
                overflow.write(raw)
                yield overflow.finish(line)
            else:
                yield _decoded(text, line, raw)
        else:
            cut_short = True
            yield _broken(window, overflow)
    if open_arrays > 0 and not cut_short:
        message = "the file ends before the array's closing ]; rounds may be missing from its end"
        yield RawRound(window.line, b"", Refusal("bad_json", message))


def one_line(raw: bytes) -> bytes:
    return re.sub(rb"\n\s*", b" ", raw)


class _Window:
    """The unread text, of which enough is in memory to hold any round within the limit."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self.data, self.at, self.line, self.ended = b"", 0, 1, False

    def fill(self) -> bool:
        while not self.ended and len(self.data) - self.at < _WINDOW_BYTES:
            chunk = next(self._chunks, None)
            self.data, self.at, self.ended = self.data[self.at :] + (chunk or b""), 0, chunk is None
        return self.at < len(self.data)

    def take(self, end: int) -> bytes:
        piece, self.at = self.data[self.at : end], end
        self.line += piece.count(b"\n")
        return piece

    def take_match(self, pattern: re.Pattern[bytes]) -> bytes:
        match = pattern.match(self.data, self.at)
        return self.take(match.end()) if match else b""


def _broken(window: _Window, overflow: Overflow) -> RawRound:
    """Everything up to the next round, as one refused record."""
    line, overlong = window.line, False
    while not (found := _ROUND_START.search(window.data, window.at + 1)) and not window.ended:
        overflow.write(one_line(window.take(len(window.data) - _LOOKAHEAD_BYTES)))
        overlong = True
        window.fill()
    raw = one_line(window.take(found.start() if found else len(window.data))).rstrip(b" ,")
    if overlong or len(raw) > MAX_RECORD_BYTES:
        overflow.write(raw)
        return overflow.finish(line)
    message = (
        f"a bracket or quote in this round is not closed, or it nests over {MAX_DEPTH} deep"
        if raw.startswith(b"{")
        else 'this is not a round; a round is an object, as {"table": ..., "events": [...]}'
    )
    return RawRound(line, raw, Refusal("bad_json", message))


@cache
def _whole_object() -> re.Pattern[bytes]:
    flat = rb'[^"{}\[\]]++|"(?:[^"\\\n]++|\\.)*+"'
    inside = flat
    for _ in range(MAX_DEPTH - 1):
        inside = flat + rb"|[{\[](?:" + inside + rb")*+[}\]]"
    return re.compile(rb"\{(?:" + inside + rb")*+\}")


def _decoded(text: Text, line: int, raw: bytes) -> RawRound:
    try:
        return RawRound(line, text.utf8(raw))
    except Refusal as refusal:
        return RawRound(line, raw, refusal)


def _ending_in_newline(chunks: Iterator[bytes]) -> Iterator[bytes]:
    yield from chunks
    yield b"\n"
