"""Reports on house-banked tables."""

from collections import Counter, defaultdict
from datetime import date
from fractions import Fraction

from ledger.drop.table_slips import missing
from ledger.drop.trays import is_counted
from ledger.exports import Column
from ledger.models import Count, ShiftTally, Slip
from ledger.reports.columns import DAY_COLUMN, SHIFT_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import schedule


@report(
    "games",
    "Master games report",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        money("opener", "Opener"),
        money("fills", "Fills"),
        money("credits", "Credits"),
        money("closer", "Closer"),
        money("drop", "Drop"),
        money("win", "Win"),
        Column("hold", "Hold", "percent"),
        money("history_win", "Win by hands"),
        money("difference", "Difference"),
    ],
    notes=[
        (
            "Win is drop + closer + credits - opener - fills; it needs an opener and a closer. "
            "Drop is the counted cash and progressive boxes. Neither win includes the jackpot."
        )
    ],
    packet_place=30,
)
def games(query: Query) -> Rows:
    """Drop, win and hold of each house-banked table, beside the win that its hands give."""
    within, rooms = query.days_and_table, schedule()
    tables: defaultdict[tuple[date, str], Counter[str]] = defaultdict(Counter)
    for tally in ShiftTally.objects.filter(within):
        tables[tally.day, tally.table]["history"] += tally.house_win_cents
    for slip in Slip.objects.filter(within, superseded_by=None):
        tables[slip.day, slip.table][slip.kind] += slip.amount_cents
    for count in Count.objects.filter(within, superseded_by=None, box__in=["cash", "progressive"]):
        tables[count.day, count.table]["drop"] += count.amount_cents
    for (day, table), sums in sorted(tables.items()):
        if not (sums["history"] or sums["drop"] or rooms.is_house_banked(table, day)):
            continue
        win = None
        by_hands = None if is_counted(day, table, rooms) else sums["history"]
        if "opener" in sums and "closer" in sums:
            win = sums["drop"] + sums["closer"] + sums["credit"] - sums["opener"] - sums["fill"]
        yield {
            "day": day,
            "table": table,
            "opener": sums.get("opener"),
            "fills": sums["fill"],
            "credits": sums["credit"],
            "closer": sums.get("closer"),
            "drop": sums["drop"],
            "win": win,
            "hold": Fraction(win, sums["drop"]) if win is not None and sums["drop"] else None,
            "history_win": by_hands,
            "difference": None if win is None or by_hands is None else win - by_hands,
        }


@report(
    "slips",
    "Table slips",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        SHIFT_COLUMN,
        Column("kind", "Kind"),
        Column("number", "Number"),
        money("amount", "Amount", total=False),
        Column("by", "Recorded by"),
        Column("superseded", "Superseded", "flag"),
    ],
    kept_at_close=True,
)
def table_slips(query: Query) -> Rows:
    """Every opener, fill, credit, cash buy-in and closer."""
    for slip in Slip.objects.filter(query.days_and_table).order_by("day", "table", "position"):
        yield vars(slip) | {"amount": slip.amount_cents, "superseded": bool(slip.superseded_by)}


@report(
    "missing-slips",
    "Missing slips",
    [
        DAY_COLUMN,
        Column("first", "From"),
        Column("last", "To"),
        Column("missing", "Missing", "count", total=True),
        Column("after", "Comes after"),
        Column("before", "Comes before"),
    ],
    packet_place=40,
)
def missing_slips(query: Query) -> Rows:
    """Numbers that a series of slips skips."""
    for gap in missing(query.first, query.last):
        yield {
            "day": gap.before.day,
            "first": gap.first,
            "last": gap.last,
            "missing": gap.count_missing,
            "after": f"{gap.after} at {gap.after.table}",
            "before": f"{gap.before} at {gap.before.table}",
        }
