"""Findings that no longer stand. They are worked out again from the log when asked for."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from audit import findings
from audit.models import Finding, Record
from games.money import parse_cents
from ledger.models import Request, Round
from ledger.records import CloseRecord
from ledger.room.store import current_room
from ledger.rounds.stored import ROUND_SCOPE, earlier_versions


class Withdrawn(NamedTuple):
    finding: Finding
    """As it last stood. It is not in the table of findings."""
    why: str


def find(ref: str) -> Withdrawn | None:
    """A finding that a correction withdrew, or that a closed day's packet lists."""
    if not re.fullmatch("[0-9a-f]{20}", ref):
        return None
    signed = _in_a_packet(ref)
    corrected = Round.objects.filter(corrected_by__isnull=False).order_by("-corrected_by")
    if signed:
        corrected = corrected.filter(table=signed.finding.table, number=signed.finding.round)
    every = (one for row in corrected.iterator() for one in of_round(row))
    return next((one for one in every if one.finding.ref == ref), signed)


def of_round(row: Round) -> Iterator[Withdrawn]:
    """The findings that corrections have withdrawn from a round, latest first."""
    seen = set(Finding.objects.filter(round_position=row.position).values_list("ref", flat=True))
    for version in earlier_versions(row):
        subject = row.subject._replace(day=version.day, at=version.settlement.round.at)
        for finding in findings.unsaved(ROUND_SCOPE, subject, version.settlement.findings):
            if finding.ref not in seen:
                seen.add(finding.ref)
                yield Withdrawn(finding, _why(version.replaced_by))


def _why(number: int | None) -> str:
    request = Request.objects.filter(position=number or -1).first()
    if request is None:
        return "The round was corrected"
    people = f"asked for by {request.by} and approved by {request.decided_by}"
    return f"{request.summary} (request {number}, {people}): {request.reason}"


def _in_a_packet(ref: str) -> Withdrawn | None:
    for stored in Record.objects.filter(kind=CloseRecord.KIND, body__contains=ref).iterator():
        close = stored.envelope.read(CloseRecord)
        for report in (report for report in close.reports if report.name == "findings"):
            keys = [column[0] for column in report.columns]
            for row in (dict(zip(keys, cells, strict=True)) for cells in report.rows):
                if row["ref"] == ref:
                    why = f"Records that came after the close of {close.day} removed its cause"
                    return Withdrawn(_from_packet(row, close.day), why)
    return None


def _from_packet(row: dict[str, Any], day: date) -> Finding:
    """A packet does not give a finding's time, so that of a finding of the day is its start."""
    played = Round.objects.filter(table=row["table"], number=row["round"] or "").first()
    start = current_room().room.clock.start_of(day)
    subject = played.subject if played else findings.Subject(day, start, row["table"])
    return Finding(
        **subject._asdict(),
        ref=row["ref"],
        code=row["code"],
        message=row["message"],
        event=row["event_number"] and row["event_number"] - 1,
        owed_cents=parse_cents(row["owed"]),
    )
