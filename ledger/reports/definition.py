"""What a report is asked, and how one is declared."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from games.errors import Refusal
from games.parsing import FIRST_YEAR, LAST_YEAR
from ledger.exports import Column

Rows = Iterable[Mapping[str, object]]

EARLIEST, LATEST = date(FIRST_YEAR - 1, 1, 1), date(LAST_YEAR + 1, 1, 1)

DAY_COLUMN = Column("day", "Day", "date")
TABLE_COLUMN = Column("table", "Table")
SHIFT_COLUMN = Column("shift", "Shift")
ROUND_COLUMN = Column("round", "Round")


def money(key: str, label: str, *, total: bool = True) -> Column:
    return Column(key, label, "money", total)


@dataclass(frozen=True)
class Query:
    """Gaming days from `first` to `last`, both included."""

    first: date = EARLIEST
    last: date = LATEST
    table: str = ""
    player: str = ""
    as_now: bool = False
    """Show a closed day with what has come since, not as it was signed."""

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
        """What came after a close is on no signed report but that of the day that took it."""
        return self.days | Q(posted_on__range=(self.first, self.last))

    @property
    def at_table(self) -> Q:
        return Q(table=self.table) if self.table else Q()

    @property
    def days_and_table(self) -> Q:
        return self.days & self.at_table


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    summary: str
    columns: Sequence[Column]
    rows: Callable[[Query], Rows]
    needs_period: bool
    notes: Sequence[str]
    signatures: Sequence[str]

    @property
    def by_day(self) -> bool:
        return DAY_COLUMN in self.columns

    @property
    def by_table(self) -> bool:
        return TABLE_COLUMN in self.columns


DEFINITIONS: dict[str, Definition] = {}


def report(
    name: str,
    title: str,
    columns: Sequence[Column],
    *,
    needs_period: bool = True,
    notes: Sequence[str] = (),
    signatures: Sequence[str] = ("Prepared by", "Reviewed by"),
) -> Callable[[Callable[[Query], Rows]], Callable[[Query], Rows]]:
    """Register a function that gives a report's rows; its docstring describes the report.

    One that `needs_period` and is given none covers the last day with play.
    """

    def register(rows: Callable[[Query], Rows]) -> Callable[[Query], Rows]:
        summary = (rows.__doc__ or title).partition("\n")[0]
        DEFINITIONS[name] = Definition(
            name, title, summary, columns, rows, needs_period, notes, signatures
        )
        return rows

    return register
