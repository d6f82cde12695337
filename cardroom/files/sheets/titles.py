"""Reads what titles, section labels, signature lines and a tab's name say of the rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cardroom.files import cells, dates
from cardroom.files.cells import Cell, shown
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import PEOPLE, SheetKind, squeezed
from cardroom.files.sheets.vocabulary import Labels

_SIGNING = re.compile(
    r"\b(?:sign(?:ed|ature|atures)?|supervisor|cashier|manager|approved|reviewed|received|prepared"
    r"|audited|accounting)\b|___",
    re.IGNORECASE,
)
_OTHER_DATE = re.compile(
    r"\b(?:print(?:ed)?|run|generated|created|exported|rev|revised|updated|effective|counted|form"
    r"|(?:count|report) date|week|period|from|through)\b",
    re.IGNORECASE,
)
_GAMING_DAY = re.compile(r"\b(?:gaming|game|business) da(?:y|te)\b", re.IGNORECASE)
_BREAKS = re.compile(
    r"\s{2,}|_{2,}|[|;\n]|(?<![0-9]):|:(?![0-9])|\s[-\u2013\u2014]\s|(?<=\bby)\s"
    r"|(?:,|\band)?\s(?=(?:counted|verified|witnessed|checked) by\b|(?:date|shift|witness):)",
    re.IGNORECASE,
)
_FILLER = re.compile(r"\b(?:soft|counts?|sheet|drop|report|log|for|of|slips)\b|[.#]", re.IGNORECASE)
_LABEL_IN_TEXT = {
    "shift": re.compile(r"(\w+) shift\b", re.IGNORECASE),
    "box": re.compile(r"(\w+ (?:drop|box|boxes))\b", re.IGNORECASE),
    "table": re.compile(r"\btable (?:no\.? |#)?([\w-]*[0-9][\w-]*)", re.IGNORECASE),
}
_TABLE_ID = re.compile(r"[A-Z]{1,4}-?[0-9]{1,3}")
_REMARK_WORDS = 5


class Statement(NamedTuple):
    field: str
    value: Cell
    is_firm: bool = False
    """`Gaming day: 12/1/2026` is, and so beats a date that merely stands in the title."""


class Titles:
    """Follows one worksheet from the top down.

    A statement holds for the rows below it. But if the counters are first named under some rows,
    as signatures are, each such line holds for the rows above it.
    """

    def __init__(self, headings: Headings, worksheet: str) -> None:
        self._kind, self._vocabulary = headings.kind, headings.vocabulary
        self._current: Labels = {}
        self._pending: list[Statement] = []
        self._named_above: set[str] = set()
        self._unsigned: dict[str, list[Labels]] = {field: [] for field in PEOPLE}
        self._has_rows = self._is_signed = False
        if _TABLE_ID.fullmatch(worksheet) and not self._vocabulary.room.tables:
            worksheet = f"table {worksheet}"
        self._tab = list(self._statements([worksheet]))

    def read(self, row: list[Cell]) -> bool:
        """Take in a row of text. Return whether it says anything of other rows."""
        found = list(self._statements(row))
        is_signed = self._sign(found) or any(_SIGNING.search(shown(cell)) for cell in row)
        for statement in found:
            # Beside a signature under the rows, a date is when it was signed.
            is_below = (
                statement.field in self._named_above if statement.field in PEOPLE else not is_signed
            )
            if is_below or not self._has_rows:
                self._named_above.add(statement.field)
                self._pending.append(statement)
        return bool(found)

    def read_signatures(self, row: list[Cell]) -> None:
        self._sign(list(self._statements(row)))

    def section(self) -> Labels:
        """Return what holds for the next row. Signatures are added to it when they are reached.

        A field for which two values are given is empty.
        """
        if self._pending or self._is_signed or not self._has_rows:
            signed = set(PEOPLE) - self._named_above
            self._current = {f: value for f, value in self._current.items() if f not in signed}
            for field in {statement.field for statement in (*self._pending, *self._tab)}:
                stated = [one for one in self._pending if one.field == field]
                # A tab's name always counts, since a copied tab often keeps its old title.
                of_tab = [one for one in self._tab if one.field == field]
                self._current[field] = _agreed(
                    ([s for s in stated if s.is_firm] or stated) + of_tab
                )
            self._pending, self._tab, self._has_rows, self._is_signed = [], [], True, False
            for sections in self._unsigned.values():
                sections.append(self._current)
        return self._current

    def _sign(self, statements: list[Statement]) -> bool:
        """Apply any signatures to the rows above them, and return whether there were any."""
        signatures = [s for s in statements if s.field in set(PEOPLE) - self._named_above]
        for field, value, _ in signatures if self._has_rows else ():
            for section in self._unsigned[field]:
                section[field] = value
            self._unsigned[field], self._is_signed = [], True
        return bool(signatures)

    def _statements(self, row: list[Cell]) -> Iterator[Statement]:
        texts = [shown(cell)[:300] for cell in row[:256] if not cells.is_broken(cell)]
        pieces = [
            p.strip(" ,") for text in texts for p in _BREAKS.split(text.removesuffix("T00:00:00"))
        ]
        pieces = [piece for piece in pieces if piece]
        while pieces:
            piece = pieces.pop(0)
            field, is_gaming_day = self._field_named(piece), bool(_GAMING_DAY.search(piece))
            is_other_date = _OTHER_DATE.search(piece) and not is_gaming_day
            if field and pieces and (value := self._value(field, pieces[0])):
                del pieces[0]
                if field != "day" or not is_other_date:
                    yield Statement(field, value, field != "day" or is_gaming_day)
            elif not is_other_date:
                yield from self._unlabelled(piece)
            elif pieces and dates.find(pieces[0]) and not dates.find(piece):
                del pieces[0]

    def _field_named(self, text: str) -> str:
        """Return the field of a label, which may end a longer text: `Drop count for gaming day`."""
        words = text.split()[-6:]
        for start in range(len(words)):
            for field in self._kind.ranks(" ".join(words[start:])):
                if field in PEOPLE:
                    return "" if _SIGNING.search(text) else field
                if field in self._kind.labels and (start == 0 or field == "day"):
                    return field
        return ""

    def _value(self, field: str, text: str) -> str:
        """Return the text after a label as its value, unless it is something else."""
        if field == "day":
            day, rest = dates.find(text) or (text if dates.is_serial(text) else "", "")
            return day if len(rest.split()) < 2 else ""
        if label := self._vocabulary.label(field, text):
            return label
        is_label = self._kind.ranks(text) or self._field_named(text) or _SIGNING.search(text)
        return "" if is_label or not re.search(r"\w", text) or dates.find(text) else text

    def _unlabelled(self, text: str) -> Iterator[Statement]:
        labels, rest = self._vocabulary.labels_in(_GAMING_DAY.sub("", text), self._kind.labels)
        if self._has_rows and len(rest.split()) >= _REMARK_WORDS:
            return  # A remark under the rows may well mention another day or shift.
        if "day" in labels:
            day, others = dates.find(text) or ("", "")
            yield Statement(
                "day", "" if dates.find(others) else day, bool(_GAMING_DAY.search(text))
            )
            del labels["day"]
        if _FILLER.sub("", rest).strip():
            yield from self._among_other_words(text)
        else:
            if labels.get("box") == "cash" and "count" in rest.lower():
                del labels["box"]  # A "cash count" is any count of money.
            yield from (Statement(field, value) for field, value in labels.items())

    def _among_other_words(self, text: str) -> Iterator[Statement]:
        for field, pattern in _LABEL_IN_TEXT.items():
            for word in pattern.findall(text) if field in self._kind.labels else ():
                # An unknown shift or table is kept, to be refused. Otherwise the last would hold.
                is_surely = field == "table" or squeezed(text) == squeezed(f"{word} shift")
                label = self._vocabulary.label(field, word) or (word if is_surely else "")
                if label not in {"", "drop"}:
                    yield Statement(field, label)


def is_signature_line(first_cell: str, kind: SheetKind) -> bool:
    """Whether a row begins as `Counted by:`, `Date:` or a line to sign on does."""
    label = _BREAKS.split(first_cell)[0]
    is_field = squeezed(label) != "day" and kind.ranks(label).keys() & {*PEOPLE, "day"}
    return bool(is_field or _SIGNING.search(first_cell))


def _agreed(statements: list[Statement]) -> Cell:
    values = [statement.value for statement in statements]
    if statements[0].field == "day":
        return dates.agreed(values)
    return values[0] if len({squeezed(shown(value)) for value in values}) == 1 else ""
