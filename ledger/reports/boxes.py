"""Reports on the drop: boxes, their counts, and the fees that filled them."""

from itertools import islice

from audit import log
from ledger import tally
from ledger.drop.boxes import drops, leads
from ledger.exports import Column
from ledger.models import Count, ShiftTally
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, SHIFT_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.reports.origins import ORIGIN_COLUMNS, origins
from ledger.room.store import current_room

_BOX = (DAY_COLUMN, TABLE_COLUMN, SHIFT_COLUMN, Column("box", "Box"))


@report(
    "drop",
    "Drop",
    [
        *_BOX,
        money("fees_due", "Fees due"),
        money("fees_waived", "Waived"),
        money("expected", "Expected"),
        money("counted", "Counted"),
        money("variance", "Variance"),
        Column("status", "Status"),
        Column("explanation", "Explanation"),
    ],
    signatures=("Counted by", "Verified by", "Accountant"),
    packet_place=10,
)
def drop(query: Query) -> Rows:
    """Each box: what went in, what was counted, and the variance."""
    for box in drops(query.first, query.last, query.table):
        needed = "NEEDED" if box.needs_explanation else None
        unknown = dict.fromkeys(["fees_due", "fees_waived"]) if box.expected is None else {}
        yield vars(box) | {
            **unknown,
            "counted": box.counted,
            "variance": box.variance,
            "status": box.status,
            "explanation": box.explanation.text if box.explanation else needed,
        }


@report(
    "variances",
    "What may explain the variances",
    [*_BOX, money("variance", "Variance", total=False), ROUND_COLUMN, Column("lead", "Look at")],
)
def variances(query: Query) -> Rows:
    """The rounds, findings and counts behind each box that is over or short."""
    for box in drops(query.first, query.last, query.table):
        for lead in leads(box):
            yield vars(box) | {
                "variance": box.variance,
                "round": lead.round or None,
                "lead": lead.what,
            }


@report(
    "counts",
    "Counts",
    [
        *_BOX,
        money("amount", "Amount", total=False),
        Column("pieces", "Pieces"),
        Column("closed", "Table closed", "flag"),
        Column("hours", "Hours"),
        Column("wagers", "Wagers", "count"),
        Column("counted_by", "Counted by"),
        Column("verified_by", "Verified by"),
        *ORIGIN_COLUMNS,
        Column("at", "Recorded at", "time"),
        Column("superseded", "Superseded", "flag"),
    ],
    signatures=("Counted by", "Verified by"),
    kept_at_close=True,
)
def counts(query: Query) -> Rows:
    """Every count, superseded ones included."""
    zone = current_room().room.clock.zone
    counted = Count.objects.filter(query.days_and_table).order_by("day", "table", "position")
    unread = counted.iterator()
    while page := list(islice(unread, log.PAGE)):
        came_from = origins([count.position for count in page])
        for count in page:
            pieces = sorted(count.pieces.items(), key=lambda p: (len(p[0]), p[0]), reverse=True)
            yield vars(count) | {
                "amount": count.amount_cents,
                "pieces": ", ".join(f"{number} x ${value}" for value, number in pieces),
                "hours": None if count.hours is None else str(count.hours),
                "at": count.at.astimezone(zone),
                "superseded": count.superseded_by is not None,
                **came_from[count.position],
            }


@report(
    "fees",
    "Fees and progressive contributions",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        SHIFT_COLUMN,
        Column("rounds", "Rounds", "count", total=True),
        money("fees_due", "Fees due"),
        money("fees_waived", "Waived"),
        money("fees_collected", "Collected"),
        money("contributions", "To jackpots"),
        Column("late_for", "Late, for day", "date"),
    ],
    packet_place=20,
)
def fees(query: Query) -> Rows:
    """Rounds, collection fees and progressive contributions by table and shift."""
    order = {name: place for place, name in enumerate(current_room().room.clock.shifts)}
    tallies = ShiftTally.objects.filter(query.days_and_table).exclude(rounds=0)
    in_order = sorted(tallies, key=lambda t: (t.day, t.table, order.get(t.shift, -1), t.shift))
    late = [
        (posted_on, one)
        for posted_on, one in tally.late(query.first, query.last)
        if (query.as_now or posted_on <= query.last) and query.table in {"", one.table}
    ]
    for day, one in [*((one.day, one) for one in in_order), *late]:
        yield vars(one) | {
            "day": day,
            "fees_due": one.fees_due_cents,
            "fees_waived": one.fees_waived_cents,
            "fees_collected": one.collection_cents,
            "contributions": one.contributions_cents,
            "late_for": None if day == one.day else one.day,
        }
