"""The query that a report answers, and the decorator that declares a report."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Literal

from django.db.models import Q

from games.errors import Refusal
from games.parsing import FIRST_YEAR, LAST_YEAR
from ledger.exports import Column

Rows = Iterable[Mapping[str, object]]
Subject = Literal["books", "jackpots", "play"]

EARLIEST, LATEST = date(FIRST_YEAR - 1, 1, 1), date(LAST_YEAR + 1, 1, 1)


@dataclass(frozen=True)
class Query:
    """Gaming days from `first` to `last`, both included."""

    first: date = EARLIEST
    last: date = LATEST
    table: str = ""
    player: str = ""
    as_now: bool = False
    """Show a closed day with what has come since, not as it was signed."""
    to_date: str = ""
    """`month` or `year`: the period runs from the start of that to `last`."""
    group: str = ""
    """What each row is of, in a report that has `groups`."""
    to_sign: bool = False
    """The report is for one day's packet, and so must be what its close would store."""

    def __post_init__(self) -> None:
        if self.first > self.last:
            raise Refusal("bad_value", f"the range starts on {self.first}, after its end")

    @property
    def has_period(self) -> bool:
        return (self.first, self.last) != (EARLIEST, LATEST)

    @property
    def period(self) -> str:
        if self.first == self.last:
            return f"Gaming day {self.first}"
        since = f" from {self.first}" if self.first != EARLIEST else ""
        until = f" to {self.last}" if self.last != LATEST else ""
        return f"Gaming days{since}{until}" if self.has_period else "All gaming days"

    @property
    def days(self) -> Q:
        return Q(day__range=(self.first, self.last))

    @property
    def played_or_posted(self) -> Q:
        """Rows played in the period, and rows of an earlier, closed day that were posted in it."""
        return self.days | Q(posted_on__range=(self.first, self.last))

    @property
    def at_table(self) -> Q:
        return Q(table=self.table) if self.table else Q()

    @property
    def days_and_table(self) -> Q:
        return self.days & self.at_table


@dataclass
class Definition:
    """A report. Make one as the decorator of a function that gives its rows for a query.

    The first line of that function's docstring describes the report in every list of them.
    """

    name: str
    title: str
    columns: Sequence[Column]
    _: KW_ONLY
    subject: Subject = "books"
    """Decides which roles may read it."""
    needs_period: bool = True
    """Asked for with no period, it covers the last day with business instead of all days."""
    packet_place: int = 0
    """Its place in the day's packet, lowest first; 0 leaves it out."""
    kept_at_close: bool = False
    """The close stores it as it then stands. Every report in the packet is stored anyway."""
    groups: Sequence[str] = ()
    """What a query may group its rows by. The first is the default."""
    notes: Sequence[str] | Callable[[Query], Iterable[str]] = ()
    signatures: Sequence[str] = ("Prepared by", "Reviewed by")
    rows: Callable[[Query], Rows] = field(init=False)
    summary: str = field(init=False)

    def __call__(self, rows: Callable[[Query], Rows]) -> Callable[[Query], Rows]:
        self.rows, self.summary = rows, (rows.__doc__ or self.title).partition("\n")[0]
        self.kept_at_close |= bool(self.packet_place)
        DEFINITIONS[self.name] = self
        return rows


DEFINITIONS: dict[str, Definition] = {}
report = Definition
