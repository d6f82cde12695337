"""Which round a delivery belongs to. It must never join one that it did not open.

A device that has started its numbers again sends the id of an old round. `at` tells the two apart,
so a delivery must give it whenever there is doubt.
"""

from datetime import datetime, timedelta
from itertools import chain

from audit import log
from audit.bulk import fetch
from audit.projection import record
from games.errors import Refusal
from ledger.live.delivery import Delivery
from ledger.live.records import IdReusedRecord, events_key, id_reused_key
from ledger.live.round_so_far import RoundSoFar, load
from ledger.room import round_ids
from ledger.room.clock import ONE_DAY
from ledger.room.versions import Schedule

# Stamps sort by time, so the last key before the day after tomorrow is the latest round's. One that
# is dated later still is found only while it is open.
_LATEST = """
    SELECT number FROM (
        SELECT number, position FROM ledger_openround
        WHERE "table" = %(table)s AND starts_with(number, %(stamped)s)
        UNION ALL (
            SELECT split_part(key, E'\\t', 3), position FROM audit_record
            WHERE key > %(prefix)s AND key < %(until)s ORDER BY key DESC LIMIT 1
        )
    ) AS candidate ORDER BY position DESC LIMIT 1
"""


def find(
    delivery: Delivery, plain: RoundSoFar | None, rooms: Schedule, now: datetime
) -> tuple[str, RoundSoFar | None]:
    """The round's id in the books, and what they hold of it. `plain` has the id as it was sent."""
    table, number = delivery.table, delivery.round
    if table not in round_ids.repeating_tables(rooms) or round_ids.is_stamped(number):
        return number, plain
    if delivery.at is None:
        known = [found for found in (plain, _latest(delivery, rooms, now)) if found]
        latest = max(known, key=lambda found: found.position, default=None)
        return latest.number if latest else number, latest
    in_books, *former = round_ids.spellings(rooms, table, number, delivery.at)
    found = load(table, in_books)
    for other in chain([found], (load(table, spelling) for spelling in former)):
        if other and other.opening.at == delivery.at:
            return other.number, other
    return in_books, found


def _latest(delivery: Delivery, rooms: Schedule, now: datetime) -> RoundSoFar | None:
    stamped = delivery.round + round_ids.SEPARATOR
    prefix = events_key(delivery.table, stamped, "").removesuffix("\t")
    until = f"{prefix}{rooms.current.room.clock.day_of(now) + 3 * ONE_DAY}"
    given = {"table": delivery.table, "stamped": stamped, "prefix": prefix, "until": until}
    numbers = [number for (number,) in fetch(_LATEST, given) if round_ids.is_stamped(number)]
    return load(delivery.table, numbers[0]) if numbers else None


def check_is_same_round(
    delivery: Delivery, so_far: RoundSoFar, rooms: Schedule, now: datetime
) -> None:
    """Refuse a delivery with no `at` that may belong to a later round with the open one's id."""
    if delivery.at or so_far.finished:
        return
    wait = timedelta(minutes=rooms.room(so_far.opening.room).open_round_minutes)
    if so_far.id_reused:
        doubt = "its table has since begun another round with this id"
    elif so_far.table in round_ids.repeating_tables(rooms) and so_far.silence(now) >= wait:
        doubt = "it has long been silent, and its table repeats its ids"
    else:
        return
    message = f"{so_far} is open, but {doubt}; to go on with it, give its `at` in each delivery"
    raise Refusal("conflict", message, field="at")


def refuse_another_opening(delivery: Delivery, so_far: RoundSoFar, *, by: str) -> None:
    """Refuse a new round that has an open one's id, and remember it, since its cards may follow."""
    if so_far.finished or delivery.first or delivery.at in {None, so_far.opening.at}:
        return
    key = id_reused_key(so_far.table, so_far.number)
    with log.writing():
        if not log.find([key]):
            reuse = IdReusedRecord(table=so_far.table, round=so_far.number)
            record(reuse, by=by, day=so_far.filed_on, key=key)
    message = (
        f"{so_far} is open, and began at another time; if this table starts its numbers again, "
        "set its `round_ids` in the room file"
    )
    raise Refusal("conflict", message, field="at")
