"""The one way in for finished rounds, whether from a file, a table or a form."""

from collections.abc import Sequence
from datetime import date

import msgspec

from audit import log
from audit.bulk import fetch
from audit.copy_text import array_text
from audit.envelope import Draft, decode
from games.errors import Refusal
from ledger.approvals import NeedsReason, applies, ask
from ledger.journal import first_open_day
from ledger.models import Request
from ledger.records import RoundRecord
from ledger.room.store import schedule
from ledger.rounds.prepare import Prepared
from ledger.rounds.stored import post_new

RECORDED, DUPLICATE, HELD = "recorded", "duplicate", "held"

Outcome = str | Refusal
"""RECORDED, DUPLICATE, HELD in a request for approval, or why it was refused."""

_IN_PLAY = 'SELECT "table", number FROM ledger_openround WHERE "table" = ANY(%s)'


class _Content(msgspec.Struct):
    round: msgspec.Raw


_read_content = msgspec.json.Decoder(_Content).decode


def is_late(day: date, open_day: date | None = None) -> bool:
    """Whether a round of this gaming day has missed the close, and so needs approval."""
    return day < (open_day or first_open_day())


def record_rounds(
    prepared: Sequence[Prepared],
    *,
    by: str,
    late_reason: str = "",
    wait_ms: int = log.WAIT_MS,
    approved: bool = False,
) -> list[Outcome]:
    """Record and post, in one transaction, those rounds that are new.

    A late round that is not yet `approved` becomes a request, or is refused without `late_reason`.
    """
    outcomes: list[Outcome] = []
    new: list[Prepared] = []
    with log.writing(wait_ms):
        found = log.find([item.draft.key or "" for item in prepared])
        earlier: dict[str, bytes | msgspec.Raw] = {key: old.data for key, old in found.items()}
        open_day = first_open_day()
        tables = array_text([item.booking.summary.table for item in prepared])
        in_play = set(fetch(_IN_PLAY, [tables]))
        for item in prepared:
            draft, summary = item.draft, item.booking.summary
            if (summary.table, summary.number) in in_play:
                # Refused unread: comparing its cards with the table's would reveal the hole card.
                message = (
                    f"{summary.table} round {summary.number} is still in play at its table; send "
                    "it again when the table has finished it"
                )
                outcomes.append(Refusal("round_in_play", message, field="round"))
            elif draft.key in earlier:
                outcomes.append(_second_delivery(draft, earlier[draft.key]))
            elif approved or not is_late(summary.day, open_day):
                earlier[draft.key or ""] = draft.data
                outcomes.append(RECORDED)
                new.append(item)
            elif late_reason:
                ask_late_round(item, reason=late_reason, by=by)
                outcomes.append(HELD)
            else:
                outcomes.append(NeedsReason.day_closed(summary.day, field="at"))
        if new:
            stored = log.append([item.draft for item in new], by=by)
            booked = [(s.position, item.booking) for s, item in zip(stored, new, strict=True)]
            post_new(booked, open_day)
    return outcomes


def ask_late_round(prepared: Prepared, *, reason: str, by: str) -> Request:
    summary = prepared.booking.summary
    return ask(
        kind=Request.Kind.LATE_ROUND,
        change=decode(prepared.draft.data, RoundRecord),
        day=summary.day,
        table=summary.table,
        number=summary.number,
        summary=f"Record {summary.table} round {summary.number}, which came after the close",
        reason=reason,
        by=by,
    )


@applies(RoundRecord, Request.Kind.LATE_ROUND)
def _record_late_round(request: Request, change: RoundRecord) -> None:
    prepared = Prepared.of(change, request.day, schedule())
    (outcome,) = record_rounds([prepared], by=request.by, approved=True)
    if isinstance(outcome, Refusal):
        raise outcome


def _second_delivery(draft: Draft, earlier: bytes | msgspec.Raw) -> Outcome:
    if _read_content(draft.data).round == _read_content(earlier).round:
        return DUPLICATE
    _, table, number = (draft.key or "").split("\t")
    message = (
        f"conflict: table {table} already has a round {number} with other content, which is never "
        "overwritten; give this round its own number, or ask for a correction"
    )
    return Refusal("conflict", message, field="round")
