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
from ledger.exports import Report
from ledger.models import ClosedDay, Round
from ledger.records import CloseRecord, FrozenReport
from ledger.reports import frozen
from ledger.reports.columns import DAY_COLUMN, TABLE_COLUMN
from ledger.reports.definition import DEFINITIONS, Definition, Query, Rows, Subject
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room, schedule

__all__ = ["DAY", "Query", "build", "catalogue", "freeze", "latest_day", "names", "summaries"]

DAY = "day"
"""The name of the packet that an accountant signs."""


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
    """The last gaming day with play, or today."""
    today = current_room().room.clock.today()
    days = Round.objects.order_by("-day").values_list("day", flat=True)
    # One round with a mistyped year should not become every report's day.
    return days.filter(day__lte=today).first() or days.first() or today


def build(name: str, query: Query) -> list[Report]:
    """The named report or, for DAY, the whole packet. Rows may be read only once."""
    if name not in names():
        message = f"there is no report {quoted(name)}; the nearest is {nearest(name, names())!r}"
        raise Refusal("not_found", message)
    tally.catch_up(wait=False)
    if not query.has_period and (name == DAY or catalogue()[name].needs_period):
        day = latest_day()
        query = replace(query, first=day, last=day)
    if query.table:
        query = replace(query, table=schedule().table_named(query.table))
    if name != DAY:
        return [_one(catalogue()[name], query)]
    parts = sorted(catalogue().values(), key=lambda part: part.packet_place)
    *body, last = (_one(part, query) for part in parts if part.packet_place)
    signed = replace(last, signatures=("Accountant", "Approved by"))
    return [*(replace(report, signatures=()) for report in body), signed]


def freeze(day: date) -> list[FrozenReport]:
    """The reports that the day's close stores."""
    kept = [definition for definition in catalogue().values() if definition.kept_at_close]
    return [frozen.freeze(_live(definition, Query(day, day))) for definition in kept]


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
    for close in closes:
        if first < close.day:
            yield from definition.rows(replace(query, first=first, last=close.day - ONE_DAY))
        yield from _as_closed(definition, query, close).rows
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
    return Report(
        name=definition.name,
        title=definition.title,
        columns=definition.columns,
        rows=definition.rows(query),
        room=current_room().room.name,
        period=query.period,
        notes=definition.notes,
        signatures=definition.signatures,
    )
