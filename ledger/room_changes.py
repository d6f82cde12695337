"""Changes to the room, and the second person that some of them need."""

from audit import log
from audit.projection import record
from ledger.approvals import TWO_PERSON, Comparison, applies, ask, compares
from ledger.models import Request
from ledger.records import RoomRecord
from ledger.room.definition import Room, parse_room
from ledger.room.store import apply_room, check_room, current_room, money_changes, needs_approval

MOST_LISTED = 3


def change_room(room: Room, *, by: str, reason: str = "") -> bool | Request:
    """Record the room, or ask for approval if it needs that. False means that nothing changed."""
    with log.writing():
        changed = needs_approval(room)
        if not changed:
            return apply_room(room, by=by)
        check_room(room)
        terms = [change.term for change in changed]
        more = f" and {len(terms) - MOST_LISTED} more" if len(terms) > MOST_LISTED else ""
        return ask(
            kind=Request.Kind.ROOM,
            change=RoomRecord(room=room.describe()),
            day=room.clock.today(),
            summary=f"Change the room: {', '.join(terms[:MOST_LISTED])}{more}",
            reason=reason or TWO_PERSON,
            by=by,
        )


@compares(RoomRecord)
def _compare(request: Request, change: RoomRecord) -> Comparison:
    changed = money_changes(parse_room(change.room))
    now = "; ".join(f"{one.term} {one.was}" for one in changed) or "the same terms"
    then = "; ".join(f"{one.term} {one.now}" for one in changed) or "the same terms"
    return Comparison("The room", now, then, current_room().position)


@applies(RoomRecord, Request.Kind.ROOM)
def _record_approved(request: Request, change: RoomRecord) -> None:
    check_room(parse_room(change.room))
    record(change, by=request.by)
