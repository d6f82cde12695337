"""A report, as every writer takes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "money", "count", "percent", "date", "time", "flag"]


@dataclass(frozen=True)
class Column:
    """Money is integer cents, a percent a Fraction of 1, and a time an aware datetime."""

    key: str
    label: str
    kind: Kind = "text"
    total: bool = False
    optional: bool = False
    """If all its cells are blank, so is its total."""

    def __post_init__(self) -> None:
        if self.total and self.kind not in ("money", "count"):
            raise ValueError(f"column {self.key}: only money and counts have totals")

    @property
    def is_number(self) -> bool:
        return self.kind in ("money", "count", "percent")


@dataclass(frozen=True)
class Report:
    """`rows` is read once. A cell may be None, and keys without a column are ignored."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Iterable[Mapping[str, object]]
    room: str = ""
    period: str = ""
    notes: Sequence[str] = ()
    signatures: Sequence[str] = ()
