"""The room in the books. Applying a changed room file records a new version."""

from functools import lru_cache

from audit import log
from audit.bulk import fetch
from audit.models import Record
from audit.projection import record
from games.errors import Refusal
from ledger.records import RoomRecord
from ledger.room import money_terms
from ledger.room.definition import Room
from ledger.room.versions import RoomVersion, Schedule

_VERSIONS = f"""
    SELECT position, leaf_hash FROM audit_record WHERE kind = '{RoomRecord.KIND}' ORDER BY position
"""  # noqa: S608


def schedule() -> Schedule:
    # Recording one count asks for this five times, so it goes without the ORM.
    return schedule_of(tuple(fetch(_VERSIONS)))


@lru_cache(maxsize=2)
def schedule_of(versions: tuple[tuple[int, bytes], ...]) -> Schedule:
    """The schedule of these room records. Their hashes keep two databases apart in the cache."""
    records = Record.objects.filter(position__in=[position for position, _ in versions])
    return Schedule(records.order_by("position").values_list("body", flat=True))


def current_room() -> RoomVersion:
    return schedule().current


def require_room() -> None:
    """Call it before reading a file: with no room, one refusal is clearer than one a row."""
    current_room()


def apply_room(room: Room, *, by: str) -> bool:
    """Record the room unless it is already in force. Returns whether it was new.

    A change that needs a second person is refused; `room_changes.change_room` asks for one.
    """
    with log.writing():
        known = schedule()
        if known.versions and known.current.room.describe() == room.describe():
            return False
        check_room(room)
        if changed := needs_approval(room):
            message = "under the two-person setting, a second person must approve this change"
            raise Refusal("same_person", message, field=changed[0].term)
        record(RoomRecord(room=room.describe()), by=by)
    return True


def needs_approval(room: Room) -> list[money_terms.Change]:
    """The changes from the room in force that the two-person setting guards, if it is on."""
    known = schedule()
    if known.versions and known.current.room.two_person:
        return money_changes(room)
    return []


def money_changes(room: Room) -> list[money_terms.Change]:
    """From the room in force and, for a table that is put back, from the last room that had it."""
    current, *earlier = (version.room for version in reversed(schedule().versions.values()))
    changed = money_terms.changes(current, room)
    for table in sorted(room.tables.keys() - current.tables.keys()):
        if last := next((one for one in earlier if table in one.tables), None):
            since = money_terms.changes(last, room)
            changed += [one for one in since if one.term.startswith(f"tables.{table}.")]
    return changed


def check_room(room: Room) -> None:
    """Refuse a room that cannot follow the one in force."""
    known = schedule()
    for name, jackpot in known.current.room.jackpots.items() if known.versions else ():
        if name not in room.jackpots:
            message = "is missing; a jackpot is money held in trust, so it stays in the file"
            raise Refusal("bad_room", message, field=f"jackpots.{name}")
        if room.jackpots[name].funded_by != jackpot.funded_by:
            message = f'must stay "{jackpot.funded_by}"; add a new jackpot of the other kind'
            raise Refusal("bad_room", message, field=f"jackpots.{name}.funded_by")
