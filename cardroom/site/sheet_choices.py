"""The controls around a sheet's grid, with which a user changes how it is read."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import msgspec
from django.http import QueryDict

from cardroom.files.sheets.grid_view import ColumnView, RowView, grid_view, unknown_words
from cardroom.files.sheets.kind import PEOPLE, squeezed
from cardroom.files.sheets.layout import IGNORE, PART, Layout
from cardroom.files.sheets.sheet import Sheet
from cardroom.intake.sheet_layouts import parse_layout
from games.money import short_dollars
from ledger.accounts import BOX_NAMES
from ledger.models import Slip
from ledger.room.spelling import by_number

MAX_COLUMN_CONTROLS = 300
"""With those of the rows, this stays under Django's limit of 1,000 fields in a form."""

_IN_WORDS = {
    "": "unknown",
    IGNORE: "left out",
    PART: "dollars to add to the amount",
    "day": "gaming day",
    "team": "both people",
    "recounted": "recounted amount",
    "recount": "is it a recount?",
}
_ROWS = {"read": "Read", "header": "Header", "total": "Total", "leave out": "Left out"}
_SETTINGS = {
    "denominations": ("Figures under $25 and the like", ("pieces", "dollars")),
    "dates": ("Dates such as 01/12/2026", ("month first", "day first")),
    "hidden_rows": ("Hidden rows", ("read", "leave out")),
}


class Choice(NamedTuple):
    """A drop-down list. Its first option leaves the matter to Cardroom."""

    name: str
    label: str
    options: dict[str, str]
    chosen: str


def changed(layout: Layout, posted: QueryDict) -> Layout:
    """Apply what the controls sent. Choices about columns that this sheet lacks are kept."""
    sent: dict[str, dict[str, str]] = {part: {} for part in ("column", "row", "given", "leave")}
    for key in posted:
        part, _, name = key.partition(":")
        if part in sent:
            sent[part][name] = str(posted[key]).strip()
    for heading in sent["column"]:
        layout = layout.without_column(heading)
    words = zip(posted.getlist("word"), posted.getlist("means"), strict=False)
    left_out = dict.fromkeys(layout.leave_out, "yes") | sent["leave"]
    return parse_layout(
        {
            "columns": layout.columns | _chosen(sent["column"]),
            "rows": _chosen(layout.rows | sent["row"]),
            "given": _chosen(sent["given"]),
            "words": {word.strip(): means for word, means in words if word.strip() and means},
            "leave_out": list(_chosen(left_out)),
            **{name: posted.get(name, "") for name in _SETTINGS},
        }
    )


def _chosen(choices: dict[str, Any]) -> dict[str, Any]:
    return {name: choice for name, choice in choices.items() if choice}


class SheetChoices:
    """What the template shows of one sheet."""

    def __init__(self, sheet: Sheet, denominations: Iterable[int]) -> None:
        self._sheet, self._layout, kind = sheet, sheet.layout, sheet.kind
        room = sheet.vocabulary.room
        sorts = [*BOX_NAMES] if "box" in kind.labels else [*Slip.Kind.values]
        across = [f"{name} amount" for name in (*room.shifts, *sorts)]
        meanings = [*kind.headings, PART, *across, *map(short_dollars, denominations), IGNORE]
        self._meanings = {meaning: _in_words(meaning) for meaning in meanings}
        self._names = [*room.shifts, *sorts, "closed", "0", *sorted(room.tables, key=by_number)]
        self._chosen_columns = {squeezed(h): m for h, m in self._layout.columns.items()}
        self._controlled: set[str] = set()

    def worksheets(self) -> list[dict[str, Any]]:
        views = grid_view(self._sheet)
        return [
            {
                "name": view.name if len(views) > 1 else "",
                "use": self._use(view.name),
                "rows": [self._row(row, width) for row in view.rows],
                "rows_not_shown": view.rows_not_shown,
            }
            for view in views
            for width in [max((len(row.cells) for row in view.rows), default=0)]
        ]

    def words(self) -> list[tuple[str, Choice]]:
        """The words that have a meaning, those that need one, and room for another."""
        listed = dict.fromkeys(unknown_words(self._sheet), "") | self._layout.words | {"": ""}
        return [
            (word, Choice("means", "Means", _options("Choose", [*self._names, means]), means))
            for word, means in listed.items()
        ]

    def given(self) -> list[tuple[str, str, str]]:
        """Each field that may be given for the whole sheet, with its label and value."""
        kind, given = self._sheet.kind, msgspec.to_builtins(self._layout.given)
        fields = [f for f in (*kind.labels, *PEOPLE[:2]) if f in kind.headings and f != "kind"]
        return [(field, _in_words(field), given.get(field, "")) for field in fields]

    def settings(self) -> list[Choice]:
        return [
            Choice(name, label, _options("Work it out", values), getattr(self._layout, name))
            for name, (label, values) in _SETTINGS.items()
        ]

    def _use(self, worksheet: str) -> Choice:
        names = (name for name in self._layout.leave_out if squeezed(name) == squeezed(worksheet))
        saved = next(names, "")
        options = {"": "Work it out", "yes": "Left out"}
        return Choice(
            f"leave:{saved or worksheet}", "This worksheet is", options, "yes" * bool(saved)
        )

    def _row(self, row: RowView, width: int) -> dict[str, Any]:
        chosen = self._layout.rows.get(row.name, "")
        if chosen or row.has_problem:
            options = {"": "Work it out" if chosen else f"{row.role.capitalize()}?", **_ROWS}
        else:
            options = {"": row.role.capitalize()} | {
                v: t for v, t in _ROWS.items() if v != row.role
            }
        return {
            **row._asdict(),
            "cells": [*row.cells, *[""] * (width - len(row.cells))],
            "choice": Choice(f"row:{row.name}", f"Row {row.number} is", options, chosen),
            "columns": [(c, _in_words(c.meaning), self._column(c)) for c in row.columns],
        }

    def _column(self, column: ColumnView) -> Choice | None:
        """A choice holds for every column of its heading, so only the first has a control."""
        key = squeezed(column.name)
        if key in self._controlled or len(self._controlled) >= MAX_COLUMN_CONTROLS:
            return None
        self._controlled.add(key)
        chosen = self._chosen_columns.get(key, "")
        options = {"": "Work it out" if chosen else _in_words(column.meaning), **self._meanings}
        options.setdefault(chosen, chosen)
        return Choice(f"column:{column.name}", f"Column {column.letter} is", options, chosen)


def _options(first: str, values: Iterable[str]) -> dict[str, str]:
    return {"": first} | {value: value.replace("_", "-") for value in values if value}


def _in_words(meaning: str) -> str:
    text = _IN_WORDS.get(meaning, meaning).replace("_", " ").replace("+", "plus ")
    return text[:1].upper() + text[1:]
