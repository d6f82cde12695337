"""What one kind of sheet holds, and the headings that people give its columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from cardroom.files.cells import cents

PEOPLE = ("counted_by", "verified_by", "team")

DAY_HEADINGS = (
    "gaming day, gaming date, game day, game date, business day, business date, day, date, "
    "drop date, shift date, date of drop, slip date, count date"
)
SHIFT_HEADINGS = "shift, shift name, shift id, shift no, drop shift"
TABLE_HEADINGS = (
    "table, table id, table no, table number, table num, table name, tbl, tbl no, tables"
)


@dataclass(frozen=True, kw_only=True)
class SheetKind:
    name: str
    row_name: str
    headings: Mapping[str, str]
    """Each field's headings, between commas. If two columns fit a field, the earlier one wins."""
    required: tuple[str, ...]
    identity: tuple[str, ...]
    """The fields that tell one row from another."""
    labels: tuple[str, ...]
    """The fields that may be written once for many rows: in a title, a tab's name or a heading."""
    fills_down: tuple[str, ...]
    easily_misspelt: tuple[str, ...] = ()
    """Optional fields whose loss would not otherwise be noticed."""
    needs_amount: bool = True
    other: Callable[[str], str] = lambda heading: ""
    """Names a field that cannot be listed, such as a denomination, from its heading."""

    def ranks(self, heading: str) -> dict[str, int]:
        """Return the fields that a heading may mean, each with its place among their headings."""
        return self._ranks.get(squeezed(heading), {})

    @cached_property
    def _ranks(self) -> dict[str, dict[str, int]]:
        ranks: dict[str, dict[str, int]] = {}
        for field, headings in self.headings.items():
            for rank, heading in enumerate([*headings.split(", "), field]):
                ranks.setdefault(squeezed(heading), {}).setdefault(field, rank)
        ranks.pop("", None)
        return ranks


def is_money(field: str) -> bool:
    """A denomination's field is as `$25`, and a part of the amount is as `+coin`."""
    return field in {"amount", "total", "recounted"} or field.startswith(("$", "+"))


def denomination(field: str) -> int:
    """Return the cents of a denomination's field, and 0 for any other."""
    return cents(field.split(maxsplit=1)[0]) if field.startswith("$") else 0


def squeezed(heading: str) -> str:
    """Return a heading without its letter case, spaces and punctuation."""
    spelt = heading[:100].casefold().replace("#", "no").replace("%", "percent")
    return re.sub(r"[\W_]+", "", spelt) or "dollars" * ("$" in spelt)
