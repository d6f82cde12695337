"""Revenue over any period, beside the period before."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from ledger import accounts
from ledger.exports import Column
from ledger.models import RevenueTally
from ledger.reports.columns import money
from ledger.reports.definition import EARLIEST, LATEST, Query, Rows, report
from ledger.room.periods import Period
from ledger.room.spelling import by_number
from ledger.room.store import current_room
from ledger.selectors.revenue import Earned, earned

_NO_SHIFT = "(no shift)"


def _period(query: Query) -> Period:
    if query.to_date:
        return Period.to_date(query.to_date, query.last)
    return Period.between(query.first, query.last)


def _is_compared(query: Query) -> bool:
    return query.first != EARLIEST and query.last != LATEST


def _notes(query: Query) -> Iterator[str]:
    where = f"Table {query.table}, by" if query.table else "By"
    yield (
        f"{where} {query.group or 'table'}, before over and short. What came after a day was "
        "closed is in the day that took it, as in the journal."
    )
    if _is_compared(query):
        before = _period(query).before
        until = f" to {before.last}" if before.last != before.first else ""
        yield f"The period before is {before.first}{until}."
        begun = RevenueTally.objects.order_by("day").values_list("day", flat=True).first()
        if begun and before.first < begun:
            yield f"The books have no revenue before {begun}."


@report(
    "revenue",
    "Revenue",
    [
        Column("name", "Name"),
        money("fees", "Collection fees"),
        money("win", "Table and progressive win"),
        money("admin_fees", "Jackpot admin fees"),
        money("revenue", "Revenue"),
        Column("previous", "Period before", "money", total=True, optional=True),
        Column("change", "Change", "money", total=True, optional=True),
        Column("change_rate", "Change %", "percent"),
    ],
    groups=("table", "game", "shift", "day", "month"),
    notes=_notes,
)
def revenue(query: Query) -> Rows:
    """Fees and win by table, game, shift, day or month, beside the period before."""
    period, group, room = _period(query), query.group or "table", current_room().room
    now = _grouped(query, period, group)
    before = _grouped(query, period, group, earlier=True) if _is_compared(query) else {}
    names = now.keys() | before.keys()
    if group == "table":
        # A table that earned nothing is worth seeing too.
        in_use = (table for table in room.tables if room.assignment_on(table, query.last))
        names |= {table for table in in_use if query.table in {"", table}}
    shifts = list(room.clock.shifts) if group == "shift" else []
    others = sorted(names - {*shifts}, key=by_number)
    for name in [*(shift for shift in shifts if shift in names), *others]:
        cents = now.get(name, Counter())
        previous = before.get(name, Counter()).total() if before else None
        change = None if previous is None else cents.total() - previous
        yield {
            "name": name,
            "fees": cents[accounts.FEE_REVENUE],
            "win": cents[accounts.TABLE_WIN] + cents[accounts.PROGRESSIVE_WIN],
            "admin_fees": cents[accounts.JACKPOT_ADMIN_FEES],
            "revenue": cents.total(),
            "previous": previous,
            "change": change,
            "change_rate": Fraction(change or 0, abs(previous)) if previous else None,
        }


def _grouped(
    query: Query, period: Period, group: str, *, earlier: bool = False
) -> dict[str, Earned]:
    """Revenue by the name of a row. An `earlier` day goes in the row of its counterpart."""
    span = period.before if earlier else period
    if group not in {"day", "month"}:
        found = earned(span, group, table=query.table)
        return {name or _NO_SHIFT: cents for (name,), cents in found.items()}
    rows: defaultdict[str, Earned] = defaultdict(Counter)
    for (day,), cents in earned(span, "day", table=query.table).items():
        shown = period.counterpart(day) if earlier else day
        rows[f"{shown:%Y-%m}" if group == "month" else str(shown)].update(cents)
    return rows
