"""One round as it was cut from a file, before it is parsed."""

from typing import NamedTuple

from games.errors import Refusal

MAX_RECORD_BYTES = 256 << 10


class RawRound(NamedTuple):
    """`raw` is one round's JSON in UTF-8, unless there is a `problem`."""

    line: int
    raw: bytes
    problem: Refusal | None = None
    # In a sheet, the row of each event.
    rows: tuple[int, ...] = ()
    # For a record too long to hold, its offset and length in the reader's overflow file.
    overflow: tuple[int, int] | None = None


def too_long() -> Refusal:
    return Refusal(
        "too_large",
        f"this record is longer than the limit of {MAX_RECORD_BYTES >> 10} KiB; "
        "write one round on each line",
    )
