"""Tells a record from a total, and harmless text from text that could be money."""

import re

from cardroom.files import cells
from cardroom.files.cells import Cell, shown
from cardroom.files.sheets.headers import Header, is_guide
from cardroom.files.sheets.headings import DERIVED, NOT_MONEY, Headings
from cardroom.files.sheets.kind import PEOPLE
from cardroom.files.sheets.titles import is_signature_line

_TOTAL = re.compile(
    r"(?!#)(?:\S+ ){0,5}\W*(?:(?:sub-?|grand)?totals?|sum|ttl|all (?:tables|shifts|boxes)"
    r"|(?:carried|brought) forward)\b\S*(?: \S+){0,5}|all|net\b.{0,20}",
    re.IGNORECASE,
)
_NO_SUM = re.compile(r"\b(?:page|mean|hours|rounds|hands|seal|badge|time)\b", re.IGNORECASE)
_REMARK = re.compile(r"#|\*|(?:notes?|remarks?|comments?)\b", re.IGNORECASE)
_SEPARATED = re.compile(r"[,;\t|]\S")
_ENDS_IN_AMOUNT = re.compile(
    r"(\$ ?[0-9][0-9,.]*|(?<=\s)[0-9][0-9,]*\.[0-9]{2})$|[:=]\s*([0-9][0-9,.]*)$"
)
_MONEY_WORD = re.compile(
    r"\b(?:found|drop|cash|chips?|coins?|amount|extra|late|loose|tips|jackpot|rake|collection)\b",
    re.IGNORECASE,
)
_SHORT_REMARK_WORDS = 5
_DOLLARS = re.compile(r"\$ ?[0-9]")


class RowShape:
    """One row that is not blank, under its header if it has one."""

    def __init__(self, row: list[Cell], header: Header | None, headings: Headings) -> None:
        self._row, self._header, self._headings = row, header, headings
        self._kind, self._vocabulary = headings.kind, headings.vocabulary
        self._filled = [cell for cell in row if cell != ""]
        self.first = shown(self._filled[0])[:200]
        used = [c for c in header.used if c.index < len(row)] if header else []
        self._named = {c.field: row[c.index] for c in used if row[c.index] != ""}

    def total_label(self) -> str | None:
        """Return a total row's label, which may be empty, or None for any other row."""
        named, kind = self._named, self._kind
        if not kind.needs_amount and all(field in named for field in kind.required):
            return None
        labels = [named[field] for field in kind.identity if field in named]
        # In a row that says what it is about, a note that speaks of a total does not make it one.
        is_labelled = labels and self._header and self._header.money
        before_money = (
            self._row[: self._header.money[0].index] if self._header and is_labelled else self._row
        )
        for cell in [*labels, *before_money]:
            if isinstance(cell, str) and _TOTAL.fullmatch(" ".join(cell[:200].split())):
                is_name = cell in map(named.get, PEOPLE) and "table" in self._valid_labels()
                return None if is_name or self._vocabulary.label("table", cell) else cell
        if labels or named.keys() & PEOPLE or not any(map(cells.is_figure, self._money())):
            return None
        return "" if all(cells.is_number(c) or cells.is_zero(c) for c in self._filled) else None

    def is_statistic(self, label: str) -> bool:
        """Whether a label such as `Average` or `Total hours` names no sum of money."""
        is_money = any(map(cells.is_written_as_money, self._filled))
        return bool(DERIVED.search(label) or (_NO_SUM.search(label) and not is_money))

    def is_record(self) -> bool:
        """Whether the row is meant as a count, slip or event, however incomplete or wrong."""
        named, is_alone = self._named, len(self._filled) == 1
        if not self._kind.needs_amount:
            if "type" in named and "round" in named:
                return True
            return not (is_alone and (self._row[0] != "" or not named)) and not self._is_form_text()
        valid = self._valid_labels()
        if "table" in valid:
            return True
        if is_alone or self._is_form_text():
            return False
        if not any(map(cells.has_digit, self._money())):
            return bool(valid) or len(named) > 3
        # `Tips 25` has its word under the first heading, whichever that is.
        labels = named.keys() & {*self._kind.identity, *PEOPLE}
        return bool(valid or labels - {"day"}) and not self.is_statistic(self.first)

    def could_be_money(self, *, is_under_total: bool = False) -> bool:
        """Whether leaving out a row that is no record and no total could lose money."""
        is_alone = len(self._filled) == 1
        if is_guide(self._row) or self.is_statistic(self.first):
            return False
        if is_alone and _REMARK.match(self.first):
            return False
        if is_signature_line(self.first, self._kind):
            # A whole number there is as likely to be a badge.
            return bool(self._header) and any(map(cells.is_written_as_money, self.figures()))
        if is_alone and len(_SEPARATED.findall(self.first)) > 3:
            return cells.has_digit(self.first)  # A record with another separator than the rest.
        if any(map(cells.is_figure, self._money())):
            return True
        figures = [cell for cell in self._filled if cells.is_figure(cell)]
        if self._header and any(map(cells.is_written_as_money, figures)):
            return True
        is_short = is_alone and len(self.first.split()) <= _SHORT_REMARK_WORDS
        if self._header and is_short and self.is_named_amount():
            return True
        is_title = self._headings.known_in([shown(c).partition(":")[0] for c in self._filled])
        return not (is_title or (is_alone and is_under_total)) and self.is_like_record()

    def figures(self) -> list[Cell]:
        """Return the row's numbers, and the amounts that end its texts, as `Received: $830.50`."""
        texts = (_ENDS_IN_AMOUNT.search(shown(cell)[:200]) for cell in self._filled)
        inline = [found[1] or found[2] for found in texts if found]
        return [cell for cell in self._filled if cells.is_figure(cell)] or [*inline]

    def is_named_amount(self) -> bool:
        """Whether the row is words and their money, as `Total 420` or `Found on floor $25`."""
        figures = self.figures()
        if not (self._kind.needs_amount and figures) or self.is_statistic(self.first):
            return False
        if cells.is_number(self.first) or _REMARK.match(self.first):
            return False
        if _TOTAL.fullmatch(self.first) or _MONEY_WORD.search(self.first):
            return True
        is_money = any(map(cells.is_written_as_money, self._filled))
        return is_money and not NOT_MONEY.search(self.first)

    def is_like_record(self) -> bool:
        """Whether the row looks like a record to a reader who has no header to go by."""
        vocabulary, filled = self._vocabulary, self._filled
        if not any(cells.is_figure(cell) or _DOLLARS.search(shown(cell)) for cell in filled):
            return False
        if not self._kind.needs_amount:
            return any(cells.word(cell) in {"wager", "payout", "card"} for cell in filled)
        words = [cell for cell in filled if isinstance(cell, str) and not cells.is_number(cell)]
        if any("table" in vocabulary.labels_in(word, ["table"])[0] for word in words):
            return True
        # A table may be known by a bare number, which only another label tells from an amount.
        has_label = any(vocabulary.label(f, word) for word in words for f in self._kind.labels)
        return has_label and any(vocabulary.label("table", cell) for cell in filled)

    def _is_form_text(self) -> bool:
        return is_guide(self._row) or is_signature_line(self.first, self._kind)

    def _valid_labels(self) -> set[str]:
        named, is_valid = self._named, self._vocabulary.is_valid
        return {f for f in self._kind.labels if f in named and is_valid(f, named[f])}

    def _money(self) -> list[Cell]:
        columns = self._header.money if self._header else []
        return [self._row[column.index] for column in columns if column.index < len(self._row)]
