"""Reads one cell of a sheet as a day or a moment."""

import re
from collections.abc import Iterable
from contextlib import suppress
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
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?\(?(?P<zone>z|utc|gmt|[ecmp][sd]t|[+-][0-9]{2}(?::?[0-5][0-9])?)\)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FORMS = [
    re.compile(rf"{_WEEKDAY}{form}{_CLOCK}")
    for form in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<month>[0-9]{{1,2}})(?P<mark>[-/.]){_DAY}(?P=mark){_YEAR}",
        rf"{_DAY}[- /]?{_NAME}(?:[-/]|,? )?{_YEAR}",
        rf"{_NAME}[- ]?{_DAY}(?:-|,? ){_YEAR}",
    )
]
_SLASHED = re.compile(r"([0-9]{1,2})[-/]([0-9]{1,2})[-/]([0-9]{4}|[0-9]{2})\b")
_MONTH = "(?:" + "|".join(f"{name[:3]}(?:{name[3:]})?" for name in _MONTHS) + r"|sept)(?![a-z])\.?"
_NUMBERED = r"[0-9]{1,2}(?:st|nd|rd|th)?"
_YEARLESS = rf"{_NUMBERED}[- ]{_MONTH}|{_MONTH}[- ]?{_NUMBERED}|[0-9]{{1,2}}[-/][0-9]{{1,2}}"
_IN_TEXT = re.compile(
    rf"(?<![\w$./-]){_WEEKDAY}(?:[0-9]{{1,4}}([-/.])[0-9]{{1,2}}\1[0-9]{{1,4}}|20[0-9]{{6}}"
    rf"|[0-9]{{1,2}}{_MONTH}[0-9]{{2,4}}"
    rf"|(?:{_YEARLESS})(?:-[0-9]{{2}}|(?:-|,? )[0-9]{{4}})?)(?![\w/])",
    re.IGNORECASE,
)
_WITHOUT_YEAR = re.compile(rf"{_WEEKDAY}({_YEARLESS})", re.IGNORECASE)
MONTH_AND_YEAR = re.compile(rf"\b{_MONTH},? 20[0-9]{{2}}\b", re.IGNORECASE)
_ZONES = {"e": -5, "c": -6, "m": -7, "p": -8}
_LONGEST_AGO = timedelta(days=183)

DAY_FIRST, MONTH_FIRST, IN_DOUBT = "day first", "month first", "in doubt"
"""How to read 01/12/2026. With no order given it is month first, unless it has dots."""


def order_in(cells: Iterable[Cell]) -> str:
    """Return IN_DOUBT for a column with a date such as 13/12/2026, MONTH_FIRST for 12/13/2026."""
    found = [match for cell in cells if isinstance(cell, str) and (match := _SLASHED.match(cell))]
    if any(12 < int(match[1]) <= 31 for match in found):
        return IN_DOUBT
    return MONTH_FIRST if any(int(match[2]) > 12 for match in found) else ""


def swapped(cell: Cell) -> date | None:
    """Return the other day that a date such as 01/12/2026 would be if it were day first."""
    match = _SLASHED.match(shown(cell))
    is_either = match and int(match[1]) != int(match[2]) and max(int(match[1]), int(match[2])) <= 12
    return day(cell, DAY_FIRST) if is_either else None


def find(text: str) -> tuple[str, str] | None:
    """Return the first date in a text, with or without its year, and the rest of the text."""
    for match in _IN_TEXT.finditer(text[:300]):
        if is_day(match[0]):
            return match[0], f"{text[: match.start()]} {text[match.end() :]}"
    return None


def is_serial(cell: Cell) -> bool:
    """Whether the cell is a number that Excel would show as a likely date."""
    return bool(re.fullmatch(r"[0-9]{5}(?:[.,][0-9]{1,20})?", typed := shown(cell))) and (
        int(typed[:5]) in _SERIALS
    )


def is_day(cell: Cell) -> bool:
    """Whether the cell is a date in either order, with or without its year."""
    return _month_and_day(cell) is not None


def agreed(cells: list[Cell]) -> Cell:
    """Return the fullest of several ways of writing one day, or nothing if they differ."""
    dated = [cell for cell in cells if not _WITHOUT_YEAR.fullmatch(shown(cell))]
    days = {_month_and_day(cell) for cell in cells}
    return (dated or cells)[0] if len(days) == 1 else ""


def with_year(cell: Cell, today: date | None, order: str = "") -> Cell:
    """Give a date such as `1-Dec` its year, if that puts it in the last six months."""
    if today and (match := _WITHOUT_YEAR.fullmatch(shown(cell))):
        for year in today.year, today.year - 1:
            with suppress(Refusal):
                dated = _dated(match[1], year)
                if today - _LONGEST_AGO <= day(dated, order) <= today:
                    return dated
    return cell


def _dated(yearless: str, year: int) -> str:
    return f"{yearless}{'/' if '/' in yearless else '-'}{year}"


def _month_and_day(cell: Cell) -> tuple[int, int] | None:
    match = _WITHOUT_YEAR.fullmatch(shown(cell))
    for order in MONTH_FIRST, DAY_FIRST:
        with suppress(Refusal):
            found, _ = _read(_dated(match[1], 2000) if match else cell, order)
            return found.month, found.day
    return None


def day(cell: Cell, order: str = "") -> date:
    """Read a gaming day, which must have no time of day."""
    value, _ = _read(cell, order)
    if value.time() != time():
        # Before the day's start, a time belongs to the gaming day before its date.
        raise Refusal(
            "ambiguous_date",
            f"{quoted(shown(cell))} has a time of day; write the gaming day alone, as 2026-12-01",
        )
    return value.date()


def moment(cell: Cell, order: str = "") -> datetime:
    """A date and time, with an offset only if the cell has one."""
    value, has_clock = _read(cell, order)
    if not has_clock:
        raise no_clock(cell)
    return value


def no_clock(cell: Cell) -> Refusal:
    return Refusal(
        "bad_date", f"{quoted(shown(cell))} has no time of day; write it as 2026-12-01 14:30:00"
    )


def _read(cell: Cell, order: str) -> tuple[datetime, bool]:
    if isinstance(cell, datetime):
        return cell, True
    if isinstance(cell, date):  # A workbook cannot tell a day from its midnight.
        return datetime.combine(cell, time()), True
    return _parse(shown(cell), order)


@lru_cache(maxsize=1024)
def _parse(typed: str, order: str) -> tuple[datetime, bool]:
    value = " ".join(typed.lower().split())
    if is_serial(value):
        seconds = round(Decimal(value.replace(",", ".")) * 86_400)
        return _EXCEL_EPOCH + timedelta(seconds=seconds), True
    for form in _FORMS:
        if match := form.fullmatch(value):
            parts = match.groupdict("")
            _resolve_day_and_month(parts, typed, order)
            try:
                return _build(parts), bool(parts["hour"])
            except ValueError:
                break
    raise Refusal(
        "bad_date",
        f"{quoted(typed)} is not a date; write it as 2026-12-01 or 12/1/2026 (month first)",
    )


def _resolve_day_and_month(parts: dict[str, str], typed: str, order: str) -> None:
    if not (mark := parts.get("mark")):
        return
    first, second = int(parts["month"]), int(parts["day"])
    if order == DAY_FIRST or (first > 12 and mark == "." and len(parts["year"]) == 4):
        parts["month"], parts["day"] = parts["day"], parts["month"]
    elif order == MONTH_FIRST or first == second or max(first, second) > 12:
        return
    elif mark == "." or order == IN_DOUBT:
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
    zone = parts["zone"]
    if zone[:1] in _ZONES:  # A zone of the United States, as PST or PDT.
        zone = f"{_ZONES[zone[0]] + (zone[1] == 'd'):+03d}:00"
    elif zone.isalpha():
        zone = "Z"
    return datetime.fromisoformat(
        f"{year:04d}-{month:02d}-{int(parts['day']):02d}T{hour:02d}:{parts['minute'] or '00'}:"
        f"{parts['second'] or '00'}.{parts['fraction'] or '0'}{zone}"
    )
