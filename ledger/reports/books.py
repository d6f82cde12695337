"""The report on changes that a second person had to approve."""

from ledger.exports import Column
from ledger.models import Request
from ledger.reports.columns import ROUND_COLUMN, TABLE_COLUMN
from ledger.reports.definition import Query, Rows, report


@report(
    "corrections",
    "Late rounds, corrections and adjustments",
    [
        Column("request", "Request"),
        Column("played", "Played on", "date"),
        Column("posted_on", "Posted on", "date"),
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("summary", "Change"),
        Column("reason", "Reason"),
        Column("by", "Asked by"),
        Column("status", "Status"),
        Column("decided_by", "Decided by"),
    ],
    needs_period=False,
    subject="play",
    packet_place=110,
)
def corrections(query: Query) -> Rows:
    """Changes that needed a second person, by the day they are about or the day that took them."""
    for request in Request.objects.filter(query.played_or_posted, query.at_table).order_by("pk"):
        yield vars(request) | {"request": str(request.position), "played": request.day}
