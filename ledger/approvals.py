"""Changes that need a second person: one asks with a reason, another approves or rejects."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

import msgspec

from audit import log
from audit.authors import same_person, written
from audit.envelope import Draft, Envelope, P, Payload, decode
from audit.projection import projects, record
from games.errors import Refusal
from ledger.journal import first_open_day, stamp
from ledger.models import Request
from ledger.records import CountRecord, DecisionRecord, RequestRecord
from ledger.room.store import current_room

TWO_PERSON = "The room's two-person setting asks for approval."
"""The reason of a request that was made for someone who gave none."""


class Comparison(NamedTuple):
    """What stands now beside what would, so that nobody approves unseen."""

    subject: str
    now: str
    if_approved: str
    changed_by: int | None = None
    """Position of the last record that changed the subject. A later one voids the request."""


_COMPARERS: dict[str, Callable[[Request, Any], Comparison]] = {}
_APPLIERS: dict[str, tuple[type[Payload], Callable[[Request, Any], None]]] = {}


class NeedsReason(Refusal):
    """The change was refused, and would become a request if it came with a reason."""

    def __init__(self, code: str, why: str, *, field: str) -> None:
        message = f"{why}; this needs a reason and a second person's approval"
        super().__init__(code, message, field=field)

    @classmethod
    def day_closed(cls, day: date, *, field: str) -> "NeedsReason":
        return cls("day_closed", f"gaming day {day} is closed", field=field)


def applies(change: type[P], *kinds: str) -> Callable[[Callable[[Request, P], None]], None]:
    """Register the function that makes an approved change. It must check the books again."""

    def register(function: Callable[[Request, P], None]) -> None:
        _APPLIERS.update(dict.fromkeys(kinds, (change, function)))

    return register


def compares(change: type[P]) -> Callable[[Callable[[Request, P], Comparison]], None]:
    """Register the function that sets a kind of change beside the books."""

    def register(function: Callable[[Request, P], Comparison]) -> None:
        _COMPARERS[change.KIND] = function

    return register


def two_person() -> bool:
    """Whether the room asks for a second person even where the books could do without."""
    return current_room().room.two_person


def ask(
    *,
    kind: str,
    change: Payload,
    day: date,
    summary: str,
    reason: str,
    by: str,
    table: str = "",
    number: str = "",
) -> Request:
    """Record a request. Asking again for a change that is still waiting adds nothing."""
    request = RequestRecord(
        kind=str(kind),
        table=table,
        round=number,
        summary=summary,
        reason=written(reason, "reason"),
        change=msgspec.Raw(Draft.of(change).data),
    )
    with log.writing():
        waiting = Request.objects.filter(status=Request.Status.WAITING, kind=kind, day=day)
        for earlier in waiting.filter(table=table, round=number, summary=summary):
            if log.get(earlier.position).read(
                RequestRecord
            ).change == request.change and not why_outdated(earlier):
                return earlier
        return Request.objects.get(position=record(request, by=by, day=day).position)


def change_of(request: Request) -> Payload:
    """The record that an approval would write."""
    asked = log.get(request.position).read(RequestRecord)
    return decode(asked.change, _APPLIERS[request.kind][0])


def compare(request: Request) -> Comparison | None:
    """A waiting request beside the books as they stand."""
    if request.status != Request.Status.WAITING:
        return None
    change = change_of(request)
    return _COMPARERS[change.KIND](request, change) if change.KIND in _COMPARERS else None


def why_outdated(request: Request) -> str:
    """Why a request is about books that have since changed; blank if it is not."""
    seen = compare(request)
    if seen is None or (seen.changed_by or 0) < request.position:
        return ""
    return (
        f"the books have changed since request {request.position} was made ({seen.subject}: "
        f"{seen.now}); reject it and ask again"
    )


def why_not_approve(request: Request, by: str) -> str:
    """Why this person cannot be the request's second person; blank if they can."""
    if same_person(by, request.by):
        return f"{request.by} asked for this, so another person must approve it"
    change = change_of(request) if request.kind == Request.Kind.COUNT else None
    if isinstance(change, CountRecord) and same_person(by, change.counted_by):
        return f"{change.counted_by} counted this box, so another person must approve it"
    return ""


def decide(*, number: int, approve: bool, by: str, note: str = "") -> Request:
    """Approve a request and make its change, or reject it. The asker may only withdraw it."""
    if note or not approve:
        note = written(note, "note")
    with log.writing():
        request = Request.objects.filter(position=number).first()
        if request is None:
            raise Refusal("not_found", f"there is no request {number}")
        if request.status != Request.Status.WAITING:
            message = f"request {number} was already {request.status} by {request.decided_by}"
            raise Refusal("wrong_state", message)
        if approve and (message := why_not_approve(request, by)):
            raise Refusal("same_person", message)
        if approve and (message := why_outdated(request)):
            raise Refusal("wrong_state", message)
        record(DecisionRecord(request=number, approved=approve, note=note), by=by, day=request.day)
        request.refresh_from_db()
        if approve:
            change = msgspec.structs.replace(change_of(request), request=number)
            _APPLIERS[request.kind][1](request, change)
    return request


@projects(RequestRecord)
def _project_request(envelope: Envelope, asked: RequestRecord) -> None:
    Request.objects.create(
        kind=asked.kind,
        table=asked.table,
        round=asked.round,
        summary=asked.summary,
        reason=asked.reason,
        **stamp(envelope),
    )


@projects(DecisionRecord)
def _project_decision(envelope: Envelope, decision: DecisionRecord) -> None:
    Request.objects.filter(position=decision.request).update(
        status=Request.Status.APPROVED if decision.approved else Request.Status.REJECTED,
        decision=envelope.position,
        decided_at=envelope.at,
        decided_by=envelope.by,
        note=decision.note,
        posted_on=max(envelope.gaming_day, first_open_day()) if decision.approved else None,
    )
