"""Reports. Each module here registers some; a closed day's come from its close record."""

import pkgutil
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import cache
from importlib import import_module
from itertools import chain

from audit import log
from games.errors import Refusal, nearest, quoted
from ledger.exports import Report
from ledger.models import ClosedDay, Round
from ledger.records import CloseRecord, FrozenReport
from ledger.reports import frozen
from ledger.reports.definition import DEFINITIONS, Definition, Query
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room, schedule

__all__ = ["DAY", "Query", "build", "catalogue", "freeze", "latest_day", "names"]

DAY = "day"
"""The name of the packet that an accountant signs."""

_PACKET = (
    *("drop", "fees", "games", "missing-slips", "jackpot", "roll-forward", "awards", "postings"),
    *("w2g", "findings", "corrections", "journal", "trial-balance"),
)
_FROZEN = (*_PACKET, "counts", "slips", "bank")


@cache
def catalogue() -> Mapping[str, Definition]:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return dict(sorted(DEFINITIONS.items()))


def names() -> list[str]:
    return [DAY, *catalogue()]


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
    if not query.has_period and (name == DAY or catalogue()[name].needs_period):
        day = latest_day()
        query = replace(query, first=day, last=day)
    if query.table:
        query = replace(query, table=schedule().table_named(query.table))
    if name != DAY:
        return [_one(catalogue()[name], query)]
    *body, last = (_one(catalogue()[part], query) for part in _PACKET)
    signed = replace(last, signatures=("Accountant", "Approved by"))
    return [*(replace(report, signatures=()) for report in body), signed]


def freeze(day: date) -> list[FrozenReport]:
    return [frozen.freeze(_live(catalogue()[name], Query(day, day))) for name in _FROZEN]


def _one(definition: Definition, query: Query) -> Report:
    narrowed = query.player or (query.table and not definition.by_table)
    if definition.name not in _FROZEN or query.as_now or not query.has_period or narrowed:
        return _live(definition, query)
    closes = list(ClosedDay.objects.filter(day__range=(query.first, query.last)).order_by("day"))
    if closes and query.first == query.last:
        return _as_closed(definition, query, closes[0])
    report = _live(definition, query)
    if closes and not definition.by_day:
        note = "This covers closed days as they now stand, with what has come since their close."
        return replace(report, notes=[*report.notes, note])
    if closes:
        return replace(report, rows=chain.from_iterable(_day_by_day(definition, query, closes)))
    return report


def _day_by_day(
    definition: Definition, query: Query, closes: list[ClosedDay]
) -> Iterator[Iterator[Mapping[str, object]]]:
    """A range shows each closed day as it was signed."""
    first = query.first
    for close in closes:
        if first < close.day:
            yield iter(
                _live(definition, replace(query, first=first, last=close.day - ONE_DAY)).rows
            )
        yield iter(_as_closed(definition, query, close).rows)
        first = close.day + ONE_DAY
    if first <= query.last:
        yield iter(_live(definition, replace(query, first=first)).rows)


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
