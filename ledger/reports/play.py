"""Findings, and the rounds that today's edition of the settlement would settle differently."""

from msgspec.structs import replace

from audit.models import Finding
from games.result import EDITION
from ledger.exports import Column
from ledger.models import Round
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import schedule
from ledger.rounds.prepare import settle_record
from ledger.rounds.stored import stored_rounds
from ledger.settlement.differences import differences


@report(
    "findings",
    "Findings",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("event_number", "Event", "count"),
        Column("code", "Code"),
        Column("message", "Finding"),
        money("owed", "Owed to player", total=False),
        Column("status", "Review"),
        Column("ref", "Reference"),
    ],
    needs_period=False,
    subject="play",
    packet_place=100,
)
def findings(query: Query) -> Rows:
    """Each difference between what happened and what should have."""
    found = Finding.objects.filter(query.days_and_table).select_related("review")
    if query.player:
        found = found.filter(player=query.player)
    for finding in found.order_by("day", "at", "table", "event", "ref").iterator():
        yield vars(finding) | {
            "round": finding.round or None,
            "event_number": None if finding.event is None else finding.event + 1,
            "owed": finding.owed_cents,
            "status": finding.status,
        }


@report(
    "editions",
    "Rounds under an earlier edition",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("edition", "Edition", "count"),
        Column("difference", "Under today's edition"),
        money("owed", "Owed to players"),
        money("owed_now", "Would be owed"),
    ],
    needs_period=False,
    subject="play",
    notes=["Each stays as it was booked until it is corrected, or settled again."],
)
def editions(query: Query) -> Rows:
    """Stored rounds that today's edition of the settlement would settle differently."""
    rooms = schedule()
    older = Round.objects.filter(query.days_and_table, edition__lt=EDITION)
    if query.player:
        older = older.filter(players__contains=[query.player])
    for data, day, award_cents in stored_rounds(older):
        was = settle_record(data, rooms, award_cents)
        now = settle_record(replace(data, edition=EDITION), rooms, award_cents)
        if changes := list(differences(was, now)):
            yield {
                "day": day,
                "table": data.round.table,
                "round": data.round.round,
                "edition": data.edition,
                "difference": "; ".join(changes),
                "owed": sum(finding.owed_cents for finding in was.findings),
                "owed_now": sum(finding.owed_cents for finding in now.findings),
            }
