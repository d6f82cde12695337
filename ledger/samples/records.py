"""The `data` of the records about samples. These are stored formats."""

from datetime import date, datetime

from msgspec import Struct

from audit.envelope import Payload


class Stretch(Struct, frozen=True):
    """Some minutes of one table's video."""

    table: str
    day: date
    start: datetime
    end: datetime


class DrawRecord(Payload, kw_only=True):
    KIND = "sample_draw"
    first: date
    last: date
    tables: list[str]
    minutes: int
    seed: str
    seed_given: bool = False
    population: int
    clips: list[Stretch]


class ClipRecord(Payload, kw_only=True):
    """Where the review of one clip now stands."""

    KIND = "sample_review"
    clip: int
    status: str
    note: str = ""
