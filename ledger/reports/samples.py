"""The video that was drawn for review, and the error rates that it shows."""

from collections.abc import Iterable
from typing import Any, Literal

from ledger.exports import Column
from ledger.reports.columns import DAY_COLUMN, TABLE_COLUMN, count
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import current_room
from ledger.samples.intervals import CONFIDENCE
from ledger.selectors import samples

_RATE_COLUMNS = [
    Column("clips", "Clips", "count"),
    Column("rounds", "Rounds", "count"),
    Column("faulty", "With an error", "count"),
    Column("rate", "Error rate", "percent"),
    Column("low", "At least", "percent"),
    Column("high", "At most", "percent"),
    Column("undrawn", "Not drawn", "count"),
    Column("undrawn_faulty", "Of those, with an error", "count"),
]
RATE_NOTE = (
    f"The true rate is within the range with {CONFIDENCE:.0%} confidence. Rounds outside the "
    "drawn clips were chosen by someone, so they stay out of the rate. Void rounds and dismissed "
    "findings are left out."
)


@report(
    "samples",
    "Video to review",
    [
        Column("draw", "Draw"),
        Column("clip", "Clip"),
        DAY_COLUMN,
        TABLE_COLUMN,
        Column("start", "From", "time"),
        Column("end", "To", "time"),
        Column("status", "Status"),
        count("rounds", "Rounds"),
        count("faulty", "With an error"),
        Column("marked_by", "By"),
        Column("note", "Note"),
    ],
    subject="play",
    needs_period=False,
)
def clips(query: Query) -> Rows:
    """The tables and times that were drawn at random, and which have been reviewed."""
    zone = current_room().room.clock.zone
    drawn: Iterable[Any] = samples.clips().filter(query.days_and_table).order_by("id").values()
    for clip in drawn:
        times = {end: clip[end].astimezone(zone) for end in ("start", "end")}
        yield {**clip, **times, "draw": clip["draw_id"], "clip": clip["id"], "rounds": clip["seen"]}


@report(
    "sample-tables",
    "Sampled error rate by table",
    [TABLE_COLUMN, *_RATE_COLUMNS],
    notes=[RATE_NOTE],
    subject="play",
    needs_period=False,
)
def by_table(query: Query) -> Rows:
    """Each counted table's error rate in the drawn video, with its confidence interval."""
    return _rates(query, "table")


@report(
    "sample-dealers",
    "Sampled error rate by dealer",
    [Column("dealer", "Dealer"), *_RATE_COLUMNS],
    notes=[RATE_NOTE],
    subject="play",
    needs_period=False,
)
def by_dealer(query: Query) -> Rows:
    """Each dealer's error rate in the drawn video, with its confidence interval."""
    return _rates(query, "dealer")


def _rates(query: Query, by: Literal["table", "dealer"]) -> Rows:
    rates = samples.error_rates(query.days_and_table, by)
    return ({by: rate.name, **rate._asdict()} for rate in rates)
