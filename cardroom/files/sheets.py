"""Reads a table from CSV or xlsx: finds its header and gives rows by column name."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from cardroom.files import cells, dates
from cardroom.files.cells import Cell, shown
from cardroom.files.delimited import Delimited, to_csv
from cardroom.files.source import PathName, Source
from cardroom.files.workbooks import column_letters, worksheets
from games.errors import Refusal, quoted
from games.money import dollars

MAX_SHEET_BYTES = 64 << 20
MAX_ROWS = 1_048_576
MAX_COLUMNS = 256
MAX_CELL_CHARACTERS = 10_000
HEADER_WITHIN_ROWS = 100

T = TypeVar("T")

_TOTAL = re.compile(r"(?:\w+ )?(?:sub-?)?(?:totals?|sum)(?: [\w/-]+){0,2} ?:?", re.IGNORECASE)
_DAMAGED = re.compile("[\0\udc80-\udcff]")
_EDGES = " \t\n\r\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"


@dataclass(frozen=True)
class SheetKind:
    """The columns of one kind of sheet. Others are ignored, unless they look misspelt."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Names a column that cannot be listed, such as a denomination, from its heading.
    other: Callable[[Cell], str | None] | None = None

    def column(self, heading: Cell) -> str | None:
        name = self._names.get(_squeezed(heading))
        return name or (self.other(heading) if self.other and heading != "" else None)

    @cached_property
    def _names(self) -> dict[str, str]:
        names = {name: name for name in (*self.required, *self.optional)} | dict(self.aliases)
        return {_squeezed(heading): name for heading, name in names.items()}


class SheetRow(NamedTuple):
    """`cells` holds the filled cells by column name. `number` is as a spreadsheet shows it."""

    number: int
    cells: dict[str, Cell]
    problem: Refusal | None = None
    is_total: bool = False


class SheetProblem(NamedTuple):
    row: int
    column: str
    code: str
    message: str


class SheetRefused(Refusal):
    """A sheet that goes in whole or not at all, with all that is wrong in it."""

    def __init__(self, message: str, problems: Sequence[SheetProblem]) -> None:
        super().__init__("bad_sheet", message)
        self.problems = tuple(problems)

    def __reduce__(self) -> tuple[Any, ...]:
        return SheetRefused, (self.message, self.problems)


class _Header(NamedTuple):
    number: int
    cells: list[Cell]
    missing: list[str]


class Sheet:
    """The table in a file. The rest of a column decides how its money and dates are read."""

    def __init__(self, source: Source, kind: SheetKind) -> None:
        self.name, self._kind, self._separator = source.name, kind, ","
        if source.size > MAX_SHEET_BYTES:
            raise source.refusal(
                "too_large", f"a sheet may be {MAX_SHEET_BYTES >> 20} MiB at most; split it"
            )
        is_workbook = source.read(0, 4) == b"PK\x03\x04"
        self._header, grid = self._workbook(source) if is_workbook else self._delimited(source)
        self.columns = self._columns()
        self._body = self._filled_rows(grid)
        self.rows = self._rows()
        self._marks: dict[str, str] = {}
        self._day_first: dict[str, bool] = {}

    def read(self, row: SheetRow, column: str, reader: Callable[[Cell], T]) -> T:
        """Read a cell that must be filled. A refusal has the column as its field."""
        if column not in row.cells:
            raise Refusal("missing_value", "this cell is empty and needs a value", field=column)
        try:
            return reader(row.cells[column])
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.message, field=column) from None

    def cents(self, row: SheetRow, column: str) -> int:
        if column not in self._marks:
            # Semicolons come from a spreadsheet whose decimal mark is the comma.
            usual = "," if self._separator == ";" else ""
            self._marks[column] = cells.decimal_marks(self._column(column)) or usual
        if self._separator == "," and not row.is_total and isinstance(row.cells.get(column), str):
            self._require_unsplit(row, column)
        return self.read(row, column, lambda cell: cells.cents(cell, self._marks[column]))

    def day(self, row: SheetRow, column: str) -> date:
        return self.read(row, column, lambda cell: dates.day(cell, self._has_day_first(column)))

    def moment(self, row: SheetRow, column: str) -> datetime:
        return self.read(row, column, lambda cell: dates.moment(cell, self._has_day_first(column)))

    def wrong_totals(self, column: str, amounts: Mapping[int, int]) -> Iterator[SheetProblem]:
        """Yield a problem for each total row that is not the sum of `amounts` (cents by row)."""
        overall = section = 0
        for row in self.rows:
            overall += amounts.get(row.number, 0)
            section += amounts.get(row.number, 0)
            if row.is_total and column in row.cells:
                try:
                    stated = self.cents(row, column)
                except Refusal as refusal:
                    yield SheetProblem(row.number, column, refusal.code, refusal.message)
                    continue
                # A total may also stand above its rows.
                if stated not in (overall, section) and stated != sum(amounts.values()):
                    message = f"the total is {dollars(stated)}, but the rows add up to "
                    yield SheetProblem(row.number, column, "bad_total", message + dollars(overall))
                section = 0

    def place(self, row: int, column: str = "") -> str:
        """Name a cell for a message, as `row 7, column E (amount)`."""
        if column in self.columns:
            return f"row {row}, column {column_letters(self.columns[column])} ({column})"
        return f"row {row}, column {column}" if column else f"row {row}"

    def refused(self, problems: Iterable[SheetProblem]) -> SheetRefused:
        """One refusal whose message has a line for each of the first problems."""
        ordered = sorted(problems, key=lambda p: (p.row, self.columns.get(p.column, -1)))
        lines = [f"{self.name}, {self.place(p.row, p.column)}: {p.message}" for p in ordered[:50]]
        if len(ordered) > len(lines):
            lines.append(f"{self.name}: and {len(ordered) - len(lines):,} more")
        return SheetRefused("\n".join(lines), ordered)

    def as_csv(self, numbers: Collection[int]) -> bytes:
        """The header and those rows, as they were given."""
        rows = [self._body[number] for number in sorted(numbers)]
        return to_csv([self._header.cells, *rows], self._separator)

    def _require_unsplit(self, row: SheetRow, column: str) -> None:
        """Refuse an amount such as 1,803.60 that an unquoted comma may have split in two."""
        given, index = self._body[row.number], self.columns[column]
        head, tail = [*given[index : index + 2], ""][:2]
        rest = r"[0-9]{3}\.[0-9]{2}" + ("|[0-9]{2}" if len(given) > len(self._header.cells) else "")
        joined = f"{head},{tail}"
        if isinstance(tail, str) and re.fullmatch(rf"\$?[0-9]+,(?:{rest})", joined):
            message = f"{quoted(joined)} may be one amount; put quotes around it"
            raise Refusal("ambiguous_amount", message, field=column)

    def _column(self, column: str) -> set[Cell]:
        return {row.cells.get(column, "") for row in self.rows}

    def _has_day_first(self, column: str) -> bool:
        if column not in self._day_first:
            self._day_first[column] = dates.has_day_first(self._column(column))
        return self._day_first[column]

    def _workbook(self, source: Source) -> tuple[_Header, Iterable[list[Cell]]]:
        sheets = [(self._find_header(grid), name, grid) for name, grid in worksheets(source)]
        self._require_columns([header for header, _, _ in sheets])
        tables = [(header, name, grid) for header, name, grid in sheets if not header.missing]
        filled = [
            (header, name, grid)
            for header, name, grid in tables
            if any(cell != "" for row in grid[header.number :] for cell in row)
        ]
        if len(filled) > 1:
            raise source.refusal(
                "ambiguous_sheet",
                f"worksheets {quoted(filled[0][1])} and {quoted(filled[1][1])} both look like "
                f"{self._kind.name}; put all rows on one, or hide the other",
            )
        header, _, grid = (filled or tables)[0]
        return header, grid

    def _delimited(self, source: Source) -> tuple[_Header, Iterable[list[Cell]]]:
        text = Delimited(source)
        headers = []
        for separator in text.separators:
            headers.append(self._find_header(text.rows(separator)))
            if not headers[-1].missing:
                self._separator = separator
                break
        self._require_columns(headers)
        return headers[-1], text.rows(self._separator)

    def _find_header(self, grid: Iterable[list[Cell]]) -> _Header:
        best = _Header(0, [], list(self._kind.required))
        for number, row in enumerate(islice(grid, HEADER_WITHIN_ROWS), 1):
            headings = [_trimmed(cell) for cell in row[:MAX_COLUMNS]]
            names = set(map(self._kind.column, headings))
            missing = [name for name in self._kind.required if name not in names]
            if len(missing) < len(best.missing):
                best = _Header(number, headings, missing)
            if not missing:
                break
        return best

    def _require_columns(self, headers: list[_Header]) -> None:
        required = self._kind.required
        best = min(headers, key=lambda header: len(header.missing), default=None)
        if best is None or 2 * len(best.missing) > len(required):
            raise Refusal(
                "no_header",
                f"{self.name}: no header row found; {self._kind.name} has the columns "
                f"{', '.join(required)}",
            )
        if best.missing:
            raise self._refusal(
                "missing_column",
                best.number,
                f"the header has no column named {' or '.join(best.missing)}; "
                f"{self._kind.name} needs {', '.join(required)}",
            )

    def _columns(self) -> dict[str, int]:
        number, headings, _ = self._header
        columns: dict[str, int] = {}
        for index, name in enumerate(map(self._kind.column, headings)):
            if name and columns.setdefault(name, index) != index:
                both = f"{column_letters(columns[name])} and {column_letters(index)}"
                message = f"columns {both} both mean {name}; remove or rename one"
                raise self._refusal("duplicate_column", number, message)
        absent = [name for name in self._kind.optional if name not in columns]
        for index, heading in enumerate(headings):
            if index not in columns.values() and (
                like := get_close_matches(_squeezed(heading), absent, n=1, cutoff=0.75)
            ):
                raise self._refusal(
                    "unknown_column",
                    number,
                    f"column {column_letters(index)} is headed {quoted(shown(heading))}; head it "
                    f"{like[0]}, or something quite unlike that to have it ignored",
                )
        return columns

    def _filled_rows(self, grid: Iterable[list[Cell]]) -> dict[int, list[Cell]]:
        body, first = {}, self._header.number + 1
        for number, given in enumerate(islice(grid, first - 1, None), first):
            if number > MAX_ROWS:
                message = f"a sheet may have {MAX_ROWS:,} rows at most; split it"
                raise self._refusal("too_large", number, message)
            row = [cell if cell == "" else _trimmed(cell) for cell in given]
            if row.count("") < len(row) and row != self._header.cells:
                body[number] = row
        return body

    def _rows(self) -> list[SheetRow]:
        widths = Counter(map(len, self._body.values()))
        width = max([len(self._header.cells), *(size for size, _ in widths.most_common(1))])
        rows, after_total = [], False
        for number, row in self._body.items():
            named = {n: row[i] for n, i in self.columns.items() if i < len(row) and row[i] != ""}
            is_total = self._is_total(row, named)
            if is_total or not _is_remark(row, after_total):
                rows.append(SheetRow(number, named, self._problem(number, row, width), is_total))
            after_total = after_total or is_total
        return rows

    def _is_total(self, row: list[Cell], named: dict[str, Cell]) -> bool:
        required = self._kind.required
        filled = [named[name] for name in required if name in named]
        if len(filled) == len(required):
            return False
        # In a row that is mostly filled, a note that speaks of a total does not make it one.
        labels = filled if 2 * len(filled) > len(required) else row
        return any(isinstance(cell, str) and _TOTAL.fullmatch(cell) for cell in labels)

    def _problem(self, number: int, row: list[Cell], width: int) -> Refusal | None:
        joined = "".join(cell for cell in row if isinstance(cell, str))
        if not joined.isprintable() or len(joined) > MAX_CELL_CHARACTERS:
            for name, index in self.columns.items():
                cell = shown(row[index]) if index < len(row) else ""
                if "\n" in cell and cell.count(self._separator) >= len(self._header.cells) - 1:
                    # The open quote swallowed later rows, so the whole file is refused.
                    message = f"a quote opened in column {column_letters(index)} is never closed"
                    raise self._refusal("bad_sheet", number, message)
                if _DAMAGED.search(cell):
                    message = "a character is damaged or in an unknown encoding; retype it"
                    return Refusal("bad_encoding", f"{message} and save as UTF-8", field=name)
                if len(cell) > MAX_CELL_CHARACTERS:
                    message = f"a cell may hold {MAX_CELL_CHARACTERS:,} characters at most"
                    return Refusal("too_large", message, field=name)
        if len(row) > width or any(cell != "" for cell in row[len(self._header.cells) :]):
            return Refusal(
                "bad_row",
                f"this row has {len(row)} cells and the header {len(self._header.cells)}; put "
                f"quotes around a value that holds {quoted(self._separator)}",
            )
        return None

    def _refusal(self, code: str, row: int, message: str) -> Refusal:
        return Refusal(code, f"{self.name}, row {row}: {message}")


def read_sheet(path: PathName, kind: SheetKind) -> Sheet:
    with Source(path) as source:
        return Sheet(source, kind)


def _squeezed(heading: Cell) -> str:
    return re.sub(r"[\W_]+", "", shown(heading)[:100].casefold())


def _trimmed(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    cell = cell.strip(_EDGES)
    # The two ways to make a spreadsheet keep a value as text.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell[:1] == "'" and cell[1:2] in tuple("=+-@0123456789") else cell


def _is_remark(row: list[Cell], after_total: bool) -> bool:
    """A comment, or a footer under the total: one cell of text and nothing else."""
    if row.count("") != len(row) - 1:
        return False
    cell = next(cell for cell in row if cell != "")
    return isinstance(cell, str) and (cell.startswith("#") or (after_total and " " in cell))
