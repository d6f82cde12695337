"""Gives each column of a header its field, weighing its heading against its neighbours'."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from cardroom.files import cells, dates
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.grid import MAX_COLUMNS, Grid, column_letters
from cardroom.files.sheets.headings import CHOSEN, Headings
from cardroom.files.sheets.kind import SheetKind, is_money, squeezed
from cardroom.files.sheets.layout import IGNORE
from cardroom.files.sheets.vocabulary import Labels

SAMPLE_ROWS = 20
BLOCK = "block"
"""The label that tells the columns of one table from those of its copy beside it."""

_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    index: int
    heading: str
    ranks: dict[str, int]
    """The fields that it may be, as `SheetKind.ranks` gives them."""
    labels: Labels
    group_labels: Collection[str]
    """Those of `labels` that come from a heading over several columns."""
    sample: Cell
    """The first cell under it."""
    field: str = ""
    """Empty if the heading is unknown, and IGNORE if it is known to be of no use."""
    twin: "Column | None" = None
    """An earlier column that has as good a claim to the same field."""

    @property
    def name(self) -> str:
        """How a layout refers to it."""
        is_named = squeezed(self.heading) and not self.twin
        return self.heading if is_named else f"column {column_letters(self.index)}"

    @property
    def meaning(self) -> str:
        return described(self.labels, self.field)


def described(labels: Labels, field: str) -> str:
    """As `swing amount`."""
    named = (shown(label) for name, label in labels.items() if name != BLOCK)
    return " ".join([*named, field]).strip()


def columns_of(grid: Grid, rows: range, headings: Headings) -> list[Column]:
    columns = list(_read(grid, rows, headings))
    across = {field for column in columns for field in column.labels}
    for column in columns:
        if CHOSEN not in column.ranks.values():
            _narrow_by_sample(column)
            _read_as_across(column, columns, across, headings)
    if any(field.startswith("$") for column in columns for field in column.ranks):
        # Among denominations, any bare number is one.
        for column in (c for c in columns if not c.ranks and cells.is_number(c.heading)):
            column.ranks = dict(headings.meaning(f"${column.heading}").ranks)
    _settle_day_total(columns)
    _settle_labels(columns, headings.kind)
    if headings.kind.needs_amount:
        _label_blocks(columns)
    _assign(columns, headings.kind)
    return columns


def name_by_cells(grid: Grid, rows: range, columns: list[Column], headings: Headings) -> None:
    """Take a column of the room's tables, shifts or boxes for them, whatever its heading."""
    body = grid.rows[rows.stop : rows.stop + SAMPLE_ROWS]
    given = {field for column in columns for field in (column.field, *column.labels)}
    for field in (field for field in headings.kind.labels if field not in given):
        for column in columns:
            if column.field not in {"", IGNORE, "number"} or headings.chosen(column.name):
                continue
            # A number or an initial could be anything.
            found = [shown(c) for row in body for c in row[column.index :][:1] if c != ""]
            words = [word for word in found if len(word) > 1 and not cells.is_number(word)]
            named = [word for word in words if headings.vocabulary.label(field, word)]
            if 2 * len(named) > len(found) and named[0] == found[0]:
                column.field = field
                break
    if "number" not in {column.field for column in columns}:
        for column in [c for c in columns if "number" in c.ranks and c.field == IGNORE][:1]:
            column.field = "number"


def _read(grid: Grid, rows: range, headings: Headings) -> Iterator[Column]:
    lines = [grid.rows[index][:MAX_COLUMNS] for index in rows]
    body = grid.rows[rows.stop : rows.stop + SAMPLE_ROWS]
    stack: list[str] = []
    for index in range(max(map(len, lines))):
        own = [shown(line[index])[:100] if index < len(line) else "" for line in lines]
        # A heading over several columns is written in the first of them.
        top = next((level for level, text in enumerate(own) if text), None)
        stack = [] if top is None else [*(stack or own)[:top], *own[top:]]
        parts = [text for text in stack if text]
        meaning, group_labels = headings.stacked(parts)
        ranks, labels = headings.chosen(f"column {column_letters(index)}") or meaning
        sample = next((row[index] for row in body if index < len(row) and row[index] != ""), "")
        yield Column(index, " ".join(parts), dict(ranks), dict(labels), group_labels, sample)


def _narrow_by_sample(column: Column) -> None:
    """`Counted` is an amount over 308 and a person over a name. `Box` over 11 is its serial."""
    ranks, sample = column.ranks, column.sample
    if len(ranks) > 1:
        is_amount = cells.is_number(sample) and shown(sample) not in {"0", "1"}
        column.ranks = {f: rank for f, rank in ranks.items() if is_money(f) == is_amount} or ranks
    is_serial_number = "box" in ranks and cells.is_number(sample)
    if is_serial_number or ("day" in ranks and _WEEKDAY.fullmatch(shown(sample))):
        column.ranks = {IGNORE: 0}


def _read_as_across(
    column: Column, columns: list[Column], across: set[str], headings: Headings
) -> None:
    """Beside `Swing`, `Day` is a shift unless it holds dates. Beside `Jackpot`, `Drop` is a box."""
    word = squeezed(column.heading.partition("(")[0])
    if word == "day" and "shift" in across and "day" in column.ranks:
        follows_day = any("day" in other.ranks for other in columns[: column.index])
        if follows_day or not dates.is_day(column.sample):
            shift = headings.vocabulary.label("shift", word) or word
            column.ranks, column.labels = {"amount": 0}, {"shift": shift}
    elif word == "drop" and "box" in across:
        column.labels["box"] = "drop"


def _settle_day_total(columns: list[Column]) -> None:
    """After `Day`, `Swing` and `Grave`, `Day total` is the whole day's and not the shift's."""
    of_shifts = [column for column in columns if "shift" in column.labels]
    totals = [column for column in of_shifts if "total" in column.ranks]
    if len(totals) == 1 and squeezed(totals[0].heading) == "daytotal" and len(of_shifts) > 2:
        totals[0].labels = {}


def _settle_labels(columns: list[Column], kind: SheetKind) -> None:
    has_column = {field for column in columns for field in column.ranks if field in kind.labels}
    times = Counter(tuple(column.ranks) for column in columns)
    has_parts = any(f.startswith(("$", "+")) for c in columns if not c.labels for f in c.ranks)
    money = [column for column in columns if any(map(is_money, column.ranks))]
    for column in columns:
        # The last group's heading seems to run on over the columns that all groups share.
        is_counted = any(is_money(field) and field != "total" for field in column.ranks)
        is_shared = not is_counted and times[tuple(column.ranks)] == 1
        for field in column.group_labels:
            if is_shared or field in has_column:
                column.labels.pop(field, None)
        if column.labels == {"box": "cash"} and ("box" in has_column or has_parts):
            column.ranks, column.labels = {"+cash": 0}, {}
        elif has_column & column.labels.keys():
            # Beside a column of boxes, `Rake` is the amount only if nothing else could be.
            column.ranks, column.labels = column.ranks if money == [column] else {}, {}


def _label_blocks(columns: list[Column]) -> None:
    """Keep apart the copies of one table that stand side by side to fill a page."""
    headed = [column for column in columns if column.heading]
    copies = sum("table" in column.ranks for column in headed)
    if copies > 1 and not any(column.labels for column in headed):
        headings, width = [column.heading for column in headed], len(headed) // copies
        if headings == headings[:width] * copies:
            for place, column in enumerate(headed):
                column.labels[BLOCK] = str(place // width)


def _assign(columns: list[Column], kind: SheetKind) -> None:
    """Give each field to the column whose heading suits it best."""
    order = {field: place for place, field in enumerate(kind.headings)}
    claims = [(order.get(f, 0), rank, c.index, f) for c in columns for f, rank in c.ranks.items()]
    holders: dict[tuple[object, ...], Column] = {}
    for _, rank, index, field in sorted(claims):
        column = columns[index]
        if column.field not in {"", IGNORE}:
            continue
        holder = holders.setdefault((field, *sorted(column.labels.items())), column)
        if holder is column or field == IGNORE:
            column.field = field
        elif holder.ranks[field] == rank:
            column.field, column.twin = IGNORE, holder
        elif not is_money(field):  # A second column of money stays unknown, and is refused.
            column.field = IGNORE
