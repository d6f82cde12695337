"""Works out what one column's heading means."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from cardroom.files.cells import Cell, is_broken, shown
from cardroom.files.grids.grid import MAX_COLUMNS
from cardroom.files.sheets.kind import SheetKind, is_money, spaced, squeezed
from cardroom.files.sheets.layout import IGNORE, PART
from cardroom.files.sheets.vocabulary import Labels, Vocabulary
from games.errors import Refusal, quoted

CHOSEN = -1
"""The rank of a meaning that the user chose, which beats any likely heading."""

DERIVED = re.compile(
    r"\b(?:expected|variance|var|difference|diff|over\W{0,3}short|o/s|overage|shortage|running"
    r"|cumulative|mtd|ytd|to date|average|avg|theoretical|system|prior|previous|last year|budget"
    r"|hold|percent|limits?|stakes|min|max|minimum|maximum|per hour)\b|%",
    re.IGNORECASE,
)
"""Words for figures that are worked out from a count or compared with it."""
NOT_MONEY = re.compile(
    r"#|^(?:no|number)\b|\b(?:no|num|number|id|badge|seal|serial|ref|reference|phone|page|line|row"
    r"|item|seq|sequence|index|code|seats|players|rounds|hands|pit|game|date|year|month|week|dealer"
    r"|employee|supervisor|cashier|manager|name|initials|signature|by|notes?|comments?|remarks?"
    r"|status|void|voided|bag|key|cart|batch|pieces|pcs|device|shoe|version|sheet|weight|camera"
    r"|room|casino|club|site|location|section|area|terminal|station|weekday|quarter|period|at"
    r"|runner|security|floor|floorman|clerk|user|operator|runs|reason|description|memo)\W*$",
    re.IGNORECASE,
)
_DIGIT = re.compile("[0-9]")
_ASIDE = re.compile(r"\(([^()]*)\)")


class Meaning(NamedTuple):
    """`Swing amount` is the field `amount`, with the label `swing` for a shift."""

    ranks: dict[str, int]
    """The fields that it may be, as `SheetKind.ranks` gives them. Empty if it is unknown."""
    labels: Labels


_UNKNOWN, _IGNORED = Meaning({}, {}), Meaning({IGNORE: 0}, {})


class Headings:
    def __init__(self, kind: SheetKind, vocabulary: Vocabulary) -> None:
        self.kind, self.vocabulary = kind, vocabulary
        self._chosen = {
            squeezed(heading): self._chosen_meaning(heading, meaning)
            for heading, meaning in vocabulary.layout.columns.items()
        }
        self.meaning = lru_cache(4096)(self._meaning)
        self._cached_identity_field = lru_cache(4096)(self._identity_field)

    def chosen(self, heading: str) -> Meaning | None:
        """Return what the user says that a heading means."""
        return self._chosen.get(squeezed(heading))

    def stacked(self, parts: list[str]) -> tuple[Meaning, Collection[str]]:
        """Read headings that stand one over another, as `Counted` `By` or `Swing` `Amount`.

        Also return which of the labels come from the upper ones.
        """
        joined = " ".join(parts)
        whole = self.meaning(joined)
        if len(parts) < 2 or self.chosen(joined):
            return whole, ()
        top, (lower, _) = self.meaning(parts[0]), self.stacked(parts[1:])
        # `Amount` under `Expected` is of no use, but `Table` under `Page no` is still the table.
        is_useless = IGNORE in whole.ranks
        if whole.ranks and (not is_useless or not lower.ranks or any(map(is_money, lower.ranks))):
            return whole, whole.labels.keys() - lower.labels.keys()
        return Meaning(lower.ranks, top.labels | lower.labels), top.labels.keys()

    def known_in(self, row: list[Cell]) -> int:
        return len({self.identity_field(cell) for cell in row[:MAX_COLUMNS]} - {""})

    def identity_field(self, cell: Cell) -> str:
        """Return the field, such as `table`, for which this cell is surely a heading."""
        # Every cell of a sheet is asked, and most are dates, amounts or ids.
        is_text = isinstance(cell, str) and (self._chosen or not _DIGIT.search(cell))
        return self._cached_identity_field(shown(cell)) if is_text else ""

    def _identity_field(self, cell: str) -> str:
        # "Day", "Drop box" and "No" are as often a shift, a box and an answer.
        if squeezed(cell) in {"", "day", "dropbox", "no"}:
            return ""
        is_numbered = squeezed(cell).endswith(("no", "number"))  # As `Fill #` is.
        ranks = (
            self.chosen(cell) or (self.meaning if is_numbered else self._plain_meaning)(cell)
        ).ranks
        return next((field for field in ranks if field in self.kind.identity), "")

    def _meaning(self, heading: Cell) -> Meaning:
        text = shown(heading)[:100]
        if not text or is_broken(heading):
            return _UNKNOWN
        return self.chosen(text) or self._usual_meaning(text)

    def _usual_meaning(self, text: str) -> Meaning:
        if (whole := self._plain_meaning(text)).ranks:
            return whole
        if self.kind.needs_amount:
            labels, rest = self.vocabulary.labels_in(spaced(text), self.kind.labels)
            if len(text) == 1 and (shift := self.vocabulary.label("shift", text)):
                labels, rest = {"shift": shift}, ""
            if labels and (ranks := self._plain_meaning(rest or "amount").ranks):
                return Meaning(ranks, labels)
        return _IGNORED if DERIVED.search(text) or NOT_MONEY.search(spaced(text)) else _UNKNOWN

    def _plain_meaning(self, text: str) -> Meaning:
        if other := self.kind.other(text):
            return Meaning({other: 0}, {})
        ranks = self.kind.ranks(text)
        if not ranks and _ASIDE.search(text):
            # `Table (id)` is a table, but `Amount (cents)` is no amount.
            is_dollars = all(
                squeezed(a) in {"dollars", "usd", "us", "indollars"} for a in _ASIDE.findall(text)
            )
            ranks = self.kind.ranks(_ASIDE.sub("", text))
            ranks = {
                field: rank for field, rank in ranks.items() if is_dollars or not is_money(field)
            }
        return Meaning(ranks, {})

    def _chosen_meaning(self, heading: str, meaning: str) -> Meaning:
        if meaning == IGNORE:
            return Meaning({IGNORE: CHOSEN}, {})
        if meaning == PART and self.kind.other("coin"):
            return Meaning({f"+{squeezed(heading)}": 0}, {})
        ranks, labels = self._usual_meaning(meaning)
        if not ranks or IGNORE in ranks:
            fields = ", ".join(dict.fromkeys([*self.kind.headings, IGNORE]))
            message = f"{quoted(meaning)} is no column of {self.kind.name}; choose from {fields}"
            raise Refusal("bad_value", message, field="columns")
        return Meaning(
            {meaning: CHOSEN} if meaning in ranks else dict.fromkeys(ranks, CHOSEN), labels
        )
