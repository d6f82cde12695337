"""The one way in for finished rounds, whether from a file, a table or a form."""

from collections.abc import Mapping, Sequence
from datetime import date

import msgspec

from audit import log
from audit.bulk import fetch
from audit.copy_text import array_text
from audit.envelope import Draft, decode
from games.errors import Refusal
from games.money import dollars
from ledger.approvals import TWO_PERSON, Comparison, NeedsReason, applies, ask, compares, two_person
from ledger.journal import first_open_day
from ledger.models import OpenRound, Request, Round
from ledger.records import RoundRecord, round_key
from ledger.room.store import schedule
from ledger.rounds.prepare import Prepared
from ledger.rounds.stored import post_new, record_of, settle_version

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
    Under the two-person setting, so does a jackpot win that did not come from a live table.
    """
    outcomes: list[Outcome] = []
    new: list[Prepared] = []
    with log.writing(wait_ms):
        found = log.find(
            [key for item in prepared for key in (item.draft.key or "", *item.former_keys)]
        )
        earlier: dict[str, bytes | msgspec.Raw] = {key: old.data for key, old in found.items()}
        open_day = first_open_day()
        tables = array_text([item.booking.summary.table for item in prepared])
        in_play = set(fetch(_IN_PLAY, [tables]))
        for item in prepared:
            draft, summary = item.draft, item.booking.summary
            if (summary.table, summary.number) in in_play or _is_in_play_by_former_id(item):
                # Refused unread: comparing its cards with the table's would reveal the hole card.
                message = (
                    f"{summary.table} round {summary.number} is still in play at its table; send "
                    "it again when the table has finished it"
                )
                outcomes.append(Refusal("round_in_play", message, field="round"))
            elif twin := _under_former_id(item, earlier):
                outcomes.append(_second_delivery(*twin))
            elif draft.key in earlier:
                outcomes.append(_second_delivery(draft, earlier[draft.key]))
            elif not approved and (held := _hold(item, open_day, late_reason, by)):
                outcomes.append(held)
            else:
                earlier[draft.key or ""] = draft.data
                outcomes.append(RECORDED)
                new.append(item)
        if new:
            stored = log.append([item.draft for item in new], by=by)
            booked = [(s.position, item.booking) for s, item in zip(stored, new, strict=True)]
            post_new(booked, open_day)
    return outcomes


def _is_in_play_by_former_id(item: Prepared) -> bool:
    if not item.former_keys:
        return False
    summary = item.booking.summary
    playing = OpenRound.objects.filter(table=summary.table, at=summary.at)
    return any(round_key(row.table, row.number) in item.former_keys for row in playing)


def _under_former_id(
    item: Prepared, earlier: Mapping[str, bytes | msgspec.Raw]
) -> tuple[Draft, bytes | msgspec.Raw] | None:
    """If the round is recorded under a former id: itself with that id, and what is recorded."""
    for key in filter(earlier.__contains__, item.former_keys):
        recorded = decode(earlier[key], RoundRecord).round
        if recorded.at == item.booking.summary.at:
            data = decode(item.draft.data, RoundRecord)
            data.round.round = recorded.round
            return Draft.of(data, key=key), earlier[key]
    return None


def _hold(item: Prepared, open_day: date, late_reason: str, by: str) -> Outcome | None:
    """What becomes of a round that needs a second person; None if it needs none."""
    if item.booking.is_sample:
        return None  # It moves no money, and video is usually reviewed after the day's close.
    day = item.booking.summary.day
    if is_late(day, open_day):
        if not late_reason:
            return NeedsReason.day_closed(day, field="at")
        ask_late_round(item, reason=late_reason, by=by)
        return HELD
    wins_jackpot = item.booking.entry is None  # Its entry waits for the award.
    if wins_jackpot and two_person() and decode(item.draft.data, RoundRecord).source != "live":
        _ask(Request.Kind.ROYAL, item, "which wins the jackpot", TWO_PERSON, by)
        return HELD
    return None


def ask_late_round(prepared: Prepared, *, reason: str, by: str) -> Request:
    return _ask(Request.Kind.LATE_ROUND, prepared, "which came after the close", reason, by)


def _ask(kind: str, prepared: Prepared, why: str, reason: str, by: str) -> Request:
    summary = prepared.booking.summary
    return ask(
        kind=kind,
        change=decode(prepared.draft.data, RoundRecord),
        day=summary.day,
        table=summary.table,
        number=summary.number,
        summary=f"Record {summary.table} round {summary.number}, {why}",
        reason=reason,
        by=by,
    )


def in_brief(data: RoundRecord) -> str:
    """A round's status and money in a few words, for the person who approves it."""
    settlement = settle_version(data)
    if settlement.needs_meter:
        return f"a royal flush, which wins the {settlement.play.rules.progressive} jackpot"
    paid = sum(line.paid for line in settlement.moved)
    owed = sum(finding.owed_cents for finding in settlement.findings)
    fees = sum(settlement.fees_collected.values())
    money = (
        f"paid to players {dollars(paid)}, fees {dollars(fees)}, owed to players {dollars(owed)}"
    )
    return f"{settlement.status}; {money}"


@compares(RoundRecord)
def _compare(request: Request, change: RoundRecord) -> Comparison:
    row = Round.objects.filter(table=request.table, number=request.round).first()
    now = in_brief(record_of(row)) if row else "not in the books"
    return Comparison(f"{request.table} round {request.round}", now, in_brief(change))


@applies(RoundRecord, Request.Kind.LATE_ROUND, Request.Kind.ROYAL)
def _record_approved(request: Request, change: RoundRecord) -> None:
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
        "overwritten; give this round its own number, or ask for a correction. If the table starts "
        "its numbers again, set its `round_ids` in the room file"
    )
    return Refusal("conflict", message, field="round")
