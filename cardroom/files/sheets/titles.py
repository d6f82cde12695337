"""Reads what titles, section labels, signature lines and a tab's name say of the rows."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from cardroom.files import cells, dates
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import MAX_COLUMNS
from cardroom.files.sheets.headings import Headings
from cardroom.files.sheets.kind import PEOPLE, SheetKind, squeezed
from cardroom.files.sheets.vocabulary import Labels

_SIGNING = re.compile(
    r"\b(?:sign(?:ed|ature|atures)?|supervisor|cashier|manager|approved|reviewed|received|prepared"
    r"|audited|accounting)\b(?! (?:box|drop|tips?|bank|cash)\b)|___",
    re.IGNORECASE,
)
_OTHER_DATE = re.compile(
    r"\b(?:print|run|rev|revision|version|effective|form|week|period|from|through|as of|due)\b"
    r"|\b(?!dated|wed)[a-z]+ed(?: on| at)?(?:$| [0-9])|\bprinted\b|\bdate$",
    re.IGNORECASE,
)
_OTHER_MONEY = re.compile(r"\b(?:tips?|tokes?|expected|budget|fills|credits)\b", re.IGNORECASE)
_GAMING_DAY = re.compile(r"\b(?:gaming|game|business) da(?:y|te)\b", re.IGNORECASE)
# `Date:` begins a new label in `Shift: day Date: 12/1/2026`, but not in `Print date: 12/2/2026`.
_LATER_DATE = re.compile(r"((?::|\bby )[^:]*?) ((?:(?:gaming|print) )?date:)", re.IGNORECASE)
_BREAKS = re.compile(
    r"\s{2,}|_{2,}|[|;\n]|(?<![0-9]):|:(?![0-9])|\s[-\u2013\u2014]\s|(?<=\bby)\s"
    r"|, (?=counted|printed)"
    r"|(?:,|\band)?\s(?=(?:counted|verified|witnessed|checked) by\b|(?:shift|witness):)",
    re.IGNORECASE,
)
_HOW_TO_SIGN = re.compile(
    r"\((?:print|name|sign|initial|badge)[^()]*\)|^print(?:ed)? name$", re.IGNORECASE
)
_FILLER = re.compile(r"\b(?:soft|counts?|sheet|drop|report|log|for|of|slips)\b|[.#]", re.IGNORECASE)
_LABEL_IN_TEXT = {
    "shift": re.compile(r"(\w+) shift\b", re.IGNORECASE),
    "box": re.compile(r"(\w+ (?:drop|box|boxes))\b", re.IGNORECASE),
    "table": re.compile(r"\btable (?:no\.? |#)?([\w-]*[0-9][\w-]*)", re.IGNORECASE),
}
_TABLE_ID = re.compile(r"[A-Z]{1,4}-?[0-9]{1,3}")
_DAY_OF_MONTH = re.compile(r"[0-3]?[0-9](?:st|nd|rd|th)?")
_REMARK_WORDS = 5
GUESSED, BARE, LABELLED, FIRM = -1, 0, 1, 2
"""The strengths of a statement, weakest first."""


class Statement(NamedTuple):
    field: str
    value: Cell
    strength: int = BARE
    """`Gaming day: 12/1/2026` beats `Date: 12/2/2026`, which beats a date with no label."""


class Names(str):
    """The first of several names after one label, as when each shift is signed in its column."""

    __slots__ = ("by_column",)
    by_column: dict[int, str]


class Titles:
    """Follows one worksheet from the top down.

    A statement holds for the rows below it. But if the counters are first named under some rows,
    as signatures are, each such line holds for the rows above it.
    """

    def __init__(self, headings: Headings, worksheet: str) -> None:
        self._kind, self._vocabulary = headings.kind, headings.vocabulary
        self._headings = headings
        self._current: Labels = {}
        self._pending: list[Statement] = []
        self._named_above: set[str] = set()
        self._unsigned: dict[str, list[Labels]] = {field: [] for field in PEOPLE}
        self._has_rows = self._is_signed = self._has_shift_labels = False
        self._last_text: tuple[int, list[Cell]] = 0, []
        if _TABLE_ID.fullmatch(worksheet) and not self._vocabulary.room.tables:
            worksheet = f"table {worksheet}"
        worksheet = self._vocabulary.label("shift", worksheet) or worksheet.replace("_", "-")
        self._tab = list(self._statements([worksheet]))
        self._day_of_month = worksheet if _DAY_OF_MONTH.fullmatch(worksheet) else ""

    def read(self, number: int, row: list[Cell]) -> bool:
        """Take in a row of text. Return whether it says anything of other rows."""
        found = self._names_across(row) or list(self._statements(self._labelled(number, row)))
        found += self._day_in_month(row)
        self._last_text = number, row
        self._pending += self._unknown_shift(row, found)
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
                best = max((one.strength for one in stated), default=BARE)
                self._current[field] = _agreed([s for s in stated if s.strength == best] + of_tab)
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

    def _labelled(self, number: int, row: list[Cell]) -> list[Cell]:
        """If the row above holds a label over each cell, put each label before its cell."""
        above_number, above = self._last_text
        pairs = [
            p
            for p in zip_longest(above[:MAX_COLUMNS], row[:MAX_COLUMNS], fillvalue="")
            if p != ("", "")
        ]
        fits = len(pairs) > 1 and all(
            cell != "" and self._kind.ranks(shown(label)) for label, cell in pairs
        )
        is_under_labels = fits and number == above_number + 1
        return [cell for pair in pairs for cell in pair] if is_under_labels else row

    def _names_across(self, row: list[Cell]) -> list[Statement]:
        """Read a label with several names after it, as `Counted by | Al | Cy`."""
        filled = [(i, shown(c)[:100]) for i, c in enumerate(row[:MAX_COLUMNS]) if c != ""]
        if len(filled) < 3:
            return []
        (_, label), *rest = filled
        field = next((field for field in self._kind.ranks(label) if field in PEOPLE), "")
        if not field:
            return []
        for _, text in rest:
            if ":" in text or self._headings.meaning(text).ranks or not self._value(field, text):
                return []
        if field == "team":
            return [Statement(field, " / ".join(text for _, text in rest), LABELLED)]
        names = Names(rest[0][1])
        names.by_column = dict(rest)
        return [Statement(field, names, LABELLED)]

    def _day_in_month(self, row: list[Cell]) -> list[Statement]:
        """On a tab named `3`, a title of `December 2026` gives the day."""
        texts = (shown(cell)[:300] for cell in row[:MAX_COLUMNS] if self._day_of_month)
        months = (dates.MONTH_AND_YEAR.search(text) for text in texts if not dates.find(text))
        return [
            Statement("day", f"{self._day_of_month} {month[0]}", GUESSED)
            for month in months
            if month and not _OTHER_DATE.search(month.string)
        ]

    def _unknown_shift(self, row: list[Cell], found: list[Statement]) -> list[Statement]:
        """Where a lone word names each shift, keep an unknown one, so that it is refused."""
        first, *others = (shown(cell) for cell in row if cell != "")
        if others or len(first.split()) > 2 or _SIGNING.search(first):
            return []
        if found:
            self._has_shift_labels |= [one.field for one in found] == ["shift"]
        elif self._pending:  # Straight under a shift, it is a part of that shift, such as a pit.
            self._has_shift_labels = False
        is_label = self._has_shift_labels and not found and re.fullmatch(r"[\w ]+", first)
        return [Statement("shift", first, GUESSED)] if is_label else []

    def _statements(self, row: list[Cell]) -> Iterator[Statement]:
        pieces = [piece for cell in row[:MAX_COLUMNS] for piece in _pieces(cell) if piece]
        while pieces:
            piece = pieces.pop(0)
            field, is_gaming_day = self._field_named(piece), bool(_GAMING_DAY.search(piece))
            if field and pieces and (value := self._value(field, pieces[0])):
                del pieces[0]
                is_count_date = field == "day" and "count" in piece.lower()
                strength = BARE if is_count_date else LABELLED
                yield Statement(field, value, FIRM if is_gaming_day else strength)
            elif is_gaming_day or not _OTHER_DATE.search(piece):
                yield from self._unlabelled(piece)
            elif pieces and dates.find(pieces[0]) and not dates.find(piece):
                del pieces[0]

    def _field_named(self, text: str) -> str:
        """Return the field of a label, which may end a longer text: `Drop count for gaming day`."""
        words = text.split()[-6:]
        for start in range(len(words)):
            for field in self._kind.ranks(" ".join(words[start:])):
                if field in PEOPLE:
                    is_tally = start > 0 and words[-1].lower() in {"counted", "verified"}
                    return "" if is_tally or _SIGNING.search(text) else field
                is_day = field == "day" and len(words) - start > 1
                if field in self._kind.labels and (start == 0 or is_day):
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
            # Among other words, `1/2` is as likely to be a page or the stakes.
            if not (re.fullmatch(r"[0-9]+[-/][0-9]+", day) and _FILLER.sub("", rest).strip()):
                strength = FIRM if _GAMING_DAY.search(text) else BARE
                yield Statement("day", "" if dates.find(others) else day, strength)
            del labels["day"]
        if "box" in self._kind.labels and len(rest.split()) < 3 and _OTHER_MONEY.search(rest):
            yield Statement("box", text)  # To be refused, not taken for the table's one box.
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


def _pieces(cell: Cell) -> list[str]:
    """Split a cell's text between its labels and their values."""
    text = "" if cells.is_broken(cell) else shown(cell)[:300].removesuffix("T00:00:00")
    text = _LATER_DATE.sub(r"\1|\2", _HOW_TO_SIGN.sub("", text))
    return [piece.strip(" ,/") for piece in _BREAKS.split(text)]


def is_signature_line(first_cell: str, kind: SheetKind) -> bool:
    """Whether a row begins as `Counted by:`, `Date:` or a line to sign on does."""
    label = _BREAKS.split(first_cell)[0]
    is_field = first_cell.lower() != "day" and kind.ranks(label).keys() & {*PEOPLE, "day"}
    return bool(is_field or _SIGNING.search(first_cell))


def _agreed(statements: list[Statement]) -> Cell:
    values = [statement.value for statement in statements]
    if statements[0].field == "day":
        return dates.agreed(values)
    return values[0] if len({squeezed(shown(value)) for value in values}) == 1 else ""
