"""What a user has settled about a sheet."""

from functools import reduce
from typing import Annotated, Literal, Self

from msgspec import Meta, Struct, structs

from cardroom.files.sheets.kind import squeezed

IGNORE, PART = "ignore", "part"
"""Meanings of a column: one to leave out, and dollars that are part of the amount."""

Words = Annotated[str, Meta(min_length=1, max_length=200, pattern=r"\A[^\x00\ud800-\udfff]*\Z")]
RowName = Annotated[str, Meta(pattern=r"\A(?:.{0,200}!)?[1-9][0-9]{0,6}\Z")]
_Most = Meta(max_length=500)


class Layout(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    columns: Annotated[dict[Words, Words], _Most] = {}
    """By heading, or as `column F`: a heading that Cardroom knows, `ignore` or `part`."""
    words: Annotated[dict[Words, Words], _Most] = {}
    """What a word in a cell means, as `Owl` for `grave`."""
    leave_out: Annotated[list[Words], _Most] = []
    """Worksheets of these names, and rows that begin with these words."""
    denominations: Literal["", "pieces", "dollars"] = ""
    dates: Literal["", "month first", "day first"] = ""
    hidden_rows: Literal["", "read", "leave out"] = ""

    rows: Annotated[dict[RowName, Literal["read", "header", "total", "leave out"]], _Most] = {}
    """What single rows are, by number, as `7` or `Swing!7`. For one file only."""
    given: dict[Literal["day", "shift", "table", "box", "counted_by", "verified_by"], Words] = {}
    """Values that the sheet has no column for. For one file only."""

    def changed_by(self, changes: "Layout") -> "Layout":
        return Layout(
            columns=reduce(Layout.without_column, changes.columns, self).columns | changes.columns,
            words=self.words | changes.words,
            leave_out=list(dict.fromkeys([*self.leave_out, *changes.leave_out])),
            denominations=changes.denominations or self.denominations,
            dates=changes.dates or self.dates,
            hidden_rows=changes.hidden_rows or self.hidden_rows,
            rows=changes.rows,
            given=changes.given,
        )

    def without_column(self, heading: str) -> Self:
        """Forget the choice for a heading, however it was spelt."""
        kept = {
            h: meaning for h, meaning in self.columns.items() if squeezed(h) != squeezed(heading)
        }
        return structs.replace(self, columns=kept)

    def rows_of(self, worksheet: str, *, is_first: bool) -> dict[int, str]:
        """Return the choices for one worksheet's rows, by index from 0."""
        found: dict[int, str] = {}
        for place, choice in self.rows.items():
            name, _, row = place.rpartition("!")
            if name == worksheet or (is_first and not name):
                found[int(row) - 1] = choice
        return found

    def in_words(self) -> list[str]:
        """Describe the choices that last, one at a time."""
        choices = {
            "denominations hold {}": self.denominations,
            "dates are {}": self.dates,
            "{} hidden rows": self.hidden_rows,
        }
        return [
            *(f"column \u201c{name}\u201d: {meaning}" for name, meaning in self.columns.items()),
            *(f"\u201c{word}\u201d means {meaning}" for word, meaning in self.words.items()),
            *(f"leave out \u201c{name}\u201d" for name in self.leave_out),
            *(words.format(choice) for words, choice in choices.items() if choice),
        ]

    def lasting(self) -> Self:
        """Return the part that holds for the room's other sheets too."""
        return structs.replace(self, rows={}, given={})
