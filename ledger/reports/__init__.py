"""Builds reports: an open day's from the books, and a closed day's as its close stored them."""

import pkgutil
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cache
from importlib import import_module

from audit import log
from games.errors import Refusal, nearest, quoted
from ledger import tally
from ledger.exports import LAYOUTS, Report
from ledger.models import ClosedDay, ShiftTally
from ledger.records import CloseRecord, FrozenReport
from ledger.reports import frozen
from ledger.reports.columns import DAY_COLUMN, TABLE_COLUMN
from ledger.reports.definition import (
    DEFINITIONS,
    EARLIEST,
    LATEST,
    Definition,
    Query,
    Rows,
    Subject,
)
from ledger.room.clock import ONE_DAY
from ledger.room.periods import Period
from ledger.room.store import current_room, schedule

__all__ = ["DAY", "Query", "build", "catalogue", "freeze", "latest_day", "names", "summaries"]

DAY = "day"
"""The name of the packet that an accountant signs."""
JOURNAL = "journal"


@cache
def catalogue() -> Mapping[str, Definition]:
    """Every report that a module of this package declares, by name."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return dict(sorted(DEFINITIONS.items()))


def names() -> list[str]:
    return [DAY, *catalogue()]


def summaries() -> dict[str, str]:
    """A sentence about each report, by name."""
    each = {name: definition.summary for name, definition in catalogue().items()}
    return {DAY: "The packet that an accountant signs.", **each}


def subject_of(name: str) -> Subject:
    return catalogue()[name].subject if name in catalogue() else "books"


def latest_day() -> date:
    """The last gaming day with a round or a count, or today."""
    today = current_room().room.clock.today()
    days = ShiftTally.objects.order_by("-day").values_list("day", flat=True)
    # One round with a mistyped year should not become every report's day.
    return days.filter(day__lte=today).first() or days.first() or today


def build(name: str, query: Query, form: str = "") -> list[Report]:
    """The named report or, for DAY, the whole packet. Rows may be read only once.

    `form` is the format that it will be written in, if it will be.
    """
    if name not in names():
        message = f"there is no report {quoted(name)}; the nearest is {nearest(name, names())!r}"
        raise Refusal("not_found", message)
    if form in LAYOUTS:
        if name != JOURNAL:
            message = f"only the journal has a layout for {LAYOUTS[form].label}"
            raise Refusal("bad_value", message, field="format")
        # A closed day's amounts never change, but the file must use today's account codes.
        query = replace(query, as_now=True)
    tally.catch_up(wait=False)
    groups = () if name == DAY else catalogue()[name].groups
    if query.group and query.group not in groups:
        advice = f"; write one of {', '.join(groups)}" if groups else ""
        message = f"report {name} cannot be grouped by {quoted(query.group)}{advice}"
        raise Refusal("bad_value", message, field="group")
    if query.to_date:
        query = _to_date(query)
    elif not query.has_period and (name == DAY or catalogue()[name].needs_period):
        day = latest_day()
        query = replace(query, first=day, last=day)
    if query.table:
        query = replace(query, table=schedule().table_named(query.table))
    return _packet(query) if name == DAY else [_one(catalogue()[name], query)]


def freeze(day: date) -> list[FrozenReport]:
    """The reports that the day's close stores."""
    kept = [definition for definition in catalogue().values() if definition.kept_at_close]
    return [frozen.freeze(_live(definition, Query(day, day, to_sign=True))) for definition in kept]


def _to_date(query: Query) -> Query:
    if query.first not in {EARLIEST, query.last}:
        message = f"the {query.to_date} to date begins with the {query.to_date}; give only its end"
        raise Refusal("bad_value", message, field="period")
    period = Period.to_date(query.to_date, latest_day() if query.last == LATEST else query.last)
    return replace(query, first=period.first, last=period.last)


def _packet(query: Query) -> list[Report]:
    query = replace(query, to_sign=query.first == query.last)
    parts = [part for part in catalogue().values() if part.packet_place]
    close = ClosedDay.objects.filter(day=query.first).first()
    if close and query.first == query.last and not query.as_now:
        stored = frozen.stored_names(close)
        # A report that is newer than the close was never signed.
        parts = [part for part in parts if part.name in stored]
    built = [_one(part, query) for part in sorted(parts, key=lambda part: part.packet_place)]
    unsigned = [replace(report, signatures=()) for report in built]
    if built[0].name == frozen.SUMMARY:
        return [built[0], *unsigned[1:]]
    return [*unsigned[:-1], replace(built[-1], signatures=("Accountant", "Approved by"))]


def _one(definition: Definition, query: Query) -> Report:
    """A report, with closed days as they were signed wherever their stored rows can answer."""
    stored_rows_lack = query.player or (query.table and TABLE_COLUMN not in definition.columns)
    if not definition.kept_at_close or query.as_now or not query.has_period or stored_rows_lack:
        return _live(definition, query)
    closes = list(ClosedDay.objects.filter(day__range=(query.first, query.last)).order_by("day"))
    if closes and query.first == query.last:
        return _as_closed(definition, query, closes[0])
    report = _live(definition, query)
    if closes and DAY_COLUMN not in definition.columns:
        note = "This covers closed days as they now stand, with what has come since their close."
        return replace(report, notes=[*report.notes, note])
    if closes:
        return replace(report, rows=_day_by_day(definition, query, closes))
    return report


def _day_by_day(definition: Definition, query: Query, closes: list[ClosedDay]) -> Rows:
    """The rows of a range: each closed day's as signed, and the other days' from the books."""
    first = query.first
    # A column that is newer than a close is blank in that day's rows.
    blank = dict.fromkeys(column.key for column in definition.columns)
    for close in closes:
        if first < close.day:
            yield from definition.rows(replace(query, first=first, last=close.day - ONE_DAY))
        yield from ({**blank, **row} for row in _as_closed(definition, query, close).rows)
        first = close.day + ONE_DAY
    if first <= query.last:
        yield from definition.rows(replace(query, first=first))


def _as_closed(definition: Definition, query: Query, close: ClosedDay) -> Report:
    record = log.get(close.position).read(CloseRecord)
    kept = next((report for report in record.reports if report.name == definition.name), None)
    if kept is None:
        return _live(definition, replace(query, first=close.day, last=close.day))
    report = frozen.thaw(kept, record, close)
    if query.table:
        return replace(report, rows=[row for row in report.rows if row["table"] == query.table])
    return report


def _live(definition: Definition, query: Query) -> Report:
    notes = definition.notes
    return Report(
        name=definition.name,
        title=definition.title,
        columns=definition.columns,
        rows=definition.rows(query),
        room=current_room().room.name,
        period=query.period,
        notes=list(notes(query) if callable(notes) else notes),
        signatures=definition.signatures,
    )
