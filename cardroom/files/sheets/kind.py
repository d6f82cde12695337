"""What one kind of sheet holds, and the headings that people give its columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from cardroom.files.cells import cents

PEOPLE = ("counted_by", "verified_by", "team")

DAY_HEADINGS = (
    "gaming day, gaming date, game day, game date, business day, business date, day, date, "
    "drop date, shift date, date of drop, slip date, count date"
)
SHIFT_HEADINGS = "shift, shift name, shift id, shift no, drop shift"
TABLE_HEADINGS = "table, table id, table no, table number, table name, tables"

_IN_FULL = {
    "amt": "amount", "tbl": "table", "num": "number", "nbr": "number", "biz": "business",
    "bus": "business", "cnt": "counted", "ver": "verified", "trans": "transaction",
    "txn": "transaction", "tot": "total", "ttl": "total",
}  # fmt: skip
_ABOUT_A_NAME = ("name", "names", "id", "badge", "code", "no", "initials", "signature", "s")
_LAST_RANK = 100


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

    def lists(self, heading: str) -> bool:
        """Whether the heading is a listed one, word for word."""
        return squeezed(heading) in self._ranks

    def ranks(self, heading: str) -> dict[str, int]:
        """Return the fields that a heading may mean, each with its place among their headings."""
        if found := self._ranks.get(squeezed(heading)):
            return found
        words = [_IN_FULL.get(word, word) for word in words_of(heading)]
        if found := self._ranks.get(" ".join(sorted(words))):
            return found
        # `Witness initials` is the witness too, unless a column has a better claim.
        extra = [_ABOUT_A_NAME.index(word) for word in words if word in _ABOUT_A_NAME]
        rest = " ".join(sorted(word for word in words if word not in _ABOUT_A_NAME))
        return {
            field: rank + _LAST_RANK * (1 + min(extra))
            for field, rank in self._ranks.get(rest, {}).items()
            if field in {*PEOPLE, "table", "shift"}
        }

    @cached_property
    def _ranks(self) -> dict[str, dict[str, int]]:
        """Each heading is here squeezed, and as its words in alphabetical order."""
        ranks: dict[str, dict[str, int]] = {}
        for field, headings in self.headings.items():
            for rank, heading in enumerate([*headings.split(", "), field]):
                for key in squeezed(heading), " ".join(sorted(words_of(heading))):
                    ranks.setdefault(key, {}).setdefault(field, rank)
        ranks.pop("", None)
        return ranks


def is_money(field: str) -> bool:
    """A denomination's field is as `$25`, and a part of the amount is as `+coin`."""
    return field in {"amount", "total", "recounted"} or field.startswith(("$", "+"))


@lru_cache(maxsize=1024)
def denomination(field: str) -> int:
    """Return the cents of a denomination's field, and 0 for any other."""
    return cents(field.split(maxsplit=1)[0]) if field.startswith("$") else 0


def spaced(heading: str) -> str:
    """Write `SwingAmount` as `Swing Amount`."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:100])


def words_of(heading: str) -> list[str]:
    spelt = spaced(heading).casefold().replace("#", " no ").replace("%", " percent ")
    return re.findall(r"[^\W_]+", spelt)


def squeezed(heading: str) -> str:
    """Return a heading without its letter case, spaces and punctuation."""
    spelt = heading[:100].casefold().replace("#", "no").replace("%", "percent")
    return re.sub(r"[\W_]+", "", spelt) or ("dollars" if "$" in spelt else "")
