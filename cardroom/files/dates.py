"""Reads one cell of a sheet as a day or a moment."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from cardroom.files.cells import Cell, shown
from games.errors import Refusal, quoted

_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
# 1982 to 2119. Any other number in a date column is a mistake.
_SERIALS = range(30_000, 80_000)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_NAME = r"(?P<month>[a-z]{3,9})\.?"
_CLOCK = (
    r"(?:(?:t|,? (?:at )?)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?P<zone>z|utc|gmt|[+-][0-9]{2}(?::?[0-5][0-9])?))?)?"
)
_FORMS = [
    re.compile(rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?{form}{_CLOCK}")
    for form in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<month>[0-9]{{1,2}})(?P<mark>[-/.]){_DAY}(?P=mark){_YEAR}",
        rf"{_DAY}[- /]{_NAME}(?:[-/]|,? ){_YEAR}",
        rf"{_NAME}[- ]{_DAY}(?:-|,? ){_YEAR}",
    )
]
_DAY_FIRST = re.compile(r"(?:1[3-9]|2[0-9]|3[01])[-/][0-9]{1,2}[-/][0-9]{2}")


def has_day_first(cells: Iterable[Cell]) -> bool:
    """Whether a column holds a date such as 13/12/2026, which puts its other dates in doubt."""
    return any(isinstance(cell, str) and _DAY_FIRST.match(cell) for cell in cells)


def day(cell: Cell, day_first_seen: bool = False) -> date:
    """Read a gaming day, which must have no time of day."""
    value, _ = _read(cell, day_first_seen)
    if value.time() != time():
        # Before the day's start, a time belongs to the gaming day before its date.
        raise Refusal(
            "ambiguous_date",
            f"{quoted(shown(cell))} has a time of day; write the gaming day alone, as 2026-12-01",
        )
    return value.date()


def moment(cell: Cell, day_first_seen: bool = False) -> datetime:
    """A date and time, with an offset only if the cell has one."""
    value, has_clock = _read(cell, day_first_seen)
    if not has_clock:
        raise no_clock(cell)
    return value


def no_clock(cell: Cell) -> Refusal:
    return Refusal(
        "bad_date", f"{quoted(shown(cell))} has no time of day; write it as 2026-12-01 14:30:00"
    )


def _read(cell: Cell, day_first_seen: bool) -> tuple[datetime, bool]:
    if isinstance(cell, datetime):
        return cell, True
    if isinstance(cell, date):  # A workbook cannot tell a day from its midnight.
        return datetime.combine(cell, time()), True
    return _parse(shown(cell), day_first_seen)


@lru_cache(maxsize=1024)
def _parse(typed: str, day_first_seen: bool) -> tuple[datetime, bool]:
    value = " ".join(typed.lower().split())
    if re.fullmatch(r"[0-9]{5}(?:[.,][0-9]{1,20})?", value) and int(value[:5]) in _SERIALS:
        seconds = round(Decimal(value.replace(",", ".")) * 86_400)
        return _EXCEL_EPOCH + timedelta(seconds=seconds), True
    for form in _FORMS:
        if match := form.fullmatch(value):
            parts = match.groupdict("")
            _resolve_day_and_month(parts, typed, day_first_seen)
            try:
                return _build(parts), bool(parts["hour"])
            except ValueError:
                break
    raise Refusal(
        "bad_date",
        f"{quoted(typed)} is not a date; write it as 2026-12-01 or 12/1/2026 (month first)",
    )


def _resolve_day_and_month(parts: dict[str, str], typed: str, day_first_seen: bool) -> None:
    if not (mark := parts.get("mark")):
        return
    first, second = int(parts["month"]), int(parts["day"])
    if first > 12 and mark == "." and len(parts["year"]) == 4:
        parts["month"], parts["day"] = parts["day"], parts["month"]
    elif first != second and max(first, second) <= 12 and (mark == "." or day_first_seen):
        cause = "dates with dots" if mark == "." else "other dates in this column"
        raise Refusal(
            "ambiguous_date",
            f"{quoted(typed)} could be month first or, like {cause}, day first; "
            "write the year first, as 2026-12-01",
        )


def _build(parts: dict[str, str]) -> datetime:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    named = [n for n, name in enumerate(_MONTHS, 1) if name.startswith(parts["month"])]
    month = named[0] if named else int(parts["month"])
    hour = int(parts["hour"] or 0)
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    zone = "Z" if parts["zone"].isalpha() else parts["zone"]
    return datetime.fromisoformat(
        f"{year:04d}-{month:02d}-{int(parts['day']):02d}T{hour:02d}:{parts['minute'] or '00'}:"
        f"{parts['second'] or '00'}.{parts['fraction'] or '0'}{zone}"
    )
