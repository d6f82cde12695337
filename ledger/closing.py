"""Closing a gaming day: list what is unfinished, then store the day's reports in the log."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import partial
from typing import NamedTuple

from django.db.models import F, Min

from audit import log
from audit.authors import written
from audit.checkpoints import checkpoint_after_commit
from audit.envelope import Envelope, make_key
from audit.models import Finding
from audit.projection import projects, record
from games.errors import Refusal
from games.money import dollars
from ledger import reports, tally
from ledger.drop import table_slips, trays
from ledger.drop.boxes import Drop, drops
from ledger.drop.due import due_on
from ledger.jackpots import desk, meters
from ledger.journal import first_open_day, is_closed, stamp
from ledger.models import (
    ClosedDay,
    Count,
    Deposit,
    Entry,
    Movement,
    OpenRound,
    Request,
    Round,
    ShiftTally,
    Sign,
    Slip,
)
from ledger.rebuilding import vouching
from ledger.records import CloseRecord
from ledger.reports import frozen
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room, require_room, schedule


class OpenItem(NamedTuple):
    kind: str
    text: str
    blocks: bool
    """The day closes over it only with a written reason."""


def open_items(day: date) -> list[OpenItem]:
    """What is unfinished on a gaming day."""
    tally.run()
    items = [
        OpenItem("in_play", f"{row} is still in play", blocks=True)
        for row in OpenRound.objects.filter(day__lte=day).order_by("position")
    ]
    boxes = drops(day, day)
    for drop in boxes:
        if drop.count is None:
            items.append(OpenItem("not_counted", f"The {drop} is not counted", blocks=True))
        elif drop.needs_explanation:
            text = f"The {drop} is off by {dollars(drop.variance or 0)}, with no explanation"
            items.append(OpenItem("unexplained", text, blocks=True))
    # Requests about closed days count too, since their approval would post on this day.
    waiting = Request.objects.filter(day__lte=day, status=Request.Status.WAITING)
    items += [
        OpenItem("request", f"Request {r.position} awaits a second person: {r}", blocks=True)
        for r in waiting.order_by("position")
    ]
    items += _skipped_days(day)
    items += _half_closed(boxes)
    items += _open_trays(day)
    items += [OpenItem("slip", str(gap), blocks=False) for gap in table_slips.missing(day, day)]
    if first_open_day() < day and _next_day_with_business(day) != day:
        text = f"Nothing is recorded for {day}, and every day before it would close too"
        items.append(OpenItem("empty", text, blocks=True))
    if findings := Finding.objects.open().filter(day=day).count():
        text = f"{findings} finding{' is' if findings == 1 else 's are'} not reviewed"
        items.append(OpenItem("findings", text, blocks=False))
    # Its own day will not be closed for a long time, so no other close would tell of it.
    today = current_room().room.clock.today()
    if ahead := Finding.objects.open().filter(code="clock", day__gt=today).count():
        text = f"{ahead} round{' is' if ahead == 1 else 's are'} dated on a day that is to come"
        items.append(OpenItem("clock", text, blocks=False))
    for name in current_room().room.jackpots:
        if shortfall := desk.funding(name, day).shortfall:
            text = f"The {name} jackpot's bank account is {dollars(shortfall)} short"
            items.append(OpenItem("funding", text, blocks=False))
    return items


def _skipped_days(day: date) -> Iterator[OpenItem]:
    """Days since the last close that had boxes due and no business, and would close unseen."""
    first, room = first_open_day(), current_room().room
    if first == date.min or not room.lists_boxes or (earliest_unclosed() or day) < day:
        return
    days = (first + ONE_DAY * number for number in range((day - first).days))
    if skipped := next((one for one in days if any(due_on(one, room))), None):
        text = (
            f"No box is counted from {skipped} to {day - ONE_DAY}, and those days would close too"
        )
        yield OpenItem("skipped", text, blocks=True)


def _half_closed(boxes: list[Drop]) -> Iterator[OpenItem]:
    marked = {(box.table, box.shift) for box in boxes if box.status == "closed"}
    for box in boxes:
        if box.counted and (box.table, box.shift) in marked:
            text = f"The {box} held money, but the table's other box is marked closed"
            yield OpenItem("half_closed", text, blocks=False)


def _open_trays(day: date) -> Iterator[OpenItem]:
    rooms = schedule()
    current = Slip.objects.filter(day=day, superseded_by=None)
    slipped = Counter(current.values_list("table", "kind"))
    played = ShiftTally.objects.filter(day=day).values_list("table", flat=True)
    counts = Count.objects.filter(day=day, superseded_by=None).values_list("table", flat=True)
    stayed_closed = set(counts.filter(closed=True)) - set(counts.filter(closed=False))
    unslipped = []
    for table in sorted({table for table, _ in slipped} | set(played)):
        openers, closers = slipped[table, "opener"], slipped[table, "closer"]
        if openers != closers:
            text = f"Table {table} lacks {'a closer' if openers > closers else 'an opener'}"
            yield OpenItem("slip", text, blocks=True)
        elif openers:
            short = trays.difference(day, table)
            if abs(short) > rooms.current.room.variance_threshold_cents:
                way = "less" if short > 0 else "more"
                off = f"{dollars(abs(short))} {way}"
                text = f"Table {table} closed with {off} than its slips and hands give"
                yield OpenItem("slip", text, blocks=True)
        elif rooms.is_house_banked(table, day) and table not in stayed_closed:
            if trays.is_counted(day, table, rooms):
                text = f"Table {table} has no opener or closer, so all its drop is booked as win"
                yield OpenItem("slip", text, blocks=False)
            else:
                unslipped.append(table)
    if unslipped:
        yield OpenItem("slip", f"No opener or closer is recorded for {', '.join(unslipped)}", False)


def earliest_unclosed() -> date | None:
    """The first open gaming day that has anything to sign."""
    return _next_day_with_business(first_open_day())


def _next_day_with_business(since: date) -> date | None:
    # A jackpot's first seed is backdated to its first table, so it does not count as business.
    days = [
        model.objects.filter(day__gte=since).order_by("day").values_list("day", flat=True).first()
        for model in (ShiftTally, Count, Sign, Deposit)
    ]
    late = Entry.objects.exclude(day=F("played")).exclude(kind__in=["seed", "brought_forward"])
    changes = (Request.Kind.ADJUSTMENT, Request.Kind.AWARD)
    adjusted = Request.objects.filter(kind__in=changes, posted_on__gte=since)
    moved = Movement.objects.filter(jackpot__in=current_room().room.jackpots, day__gte=since)
    days.append(moved.filter(kind=Movement.Kind.TRANSFER).aggregate(first=Min("day"))["first"])
    days.append(late.filter(day__gte=since).aggregate(first=Min("day"))["first"])
    days.append(adjusted.aggregate(first=Min("posted_on"))["first"])
    return min(filter(None, days), default=None)


def close_day(*, day: date, by: str, reason: str = "", trust_rows: bool = False) -> ClosedDay:
    """Freeze the day. With a `reason`, it closes over items that would otherwise stop it.

    The day is worked out again from the log. `trust_rows` spares that, for books that this very
    process has just filled.
    """
    reason = written(reason, "reason") if reason.strip() else ""
    draft = partial(_draft, day, by, reason)

    def sign(close: CloseRecord) -> None:
        record(close, by=by, day=day, key=make_key(close.KIND, day))

    require_room()
    tally.catch_up(wait=False)
    if trust_rows:
        with log.writing():
            sign(draft())
    else:
        _left_open(day, reason)  # A refusal need not wait for the replay.
        vouching.close(day, draft, sign)
    tally.run()
    checkpoint_after_commit()
    return ClosedDay.objects.get(day=day)


def _draft(day: date, by: str, reason: str) -> CloseRecord:
    """Clear the day's trays, and gather its close. The caller holds the log's lock."""
    room, left_open = current_room().room, _left_open(day, reason)
    for table in sorted(Slip.closed_trays(day)):
        trays.clear(day, table, by=by)
    tally.run()
    return CloseRecord(
        room=room.name,
        day=day,
        at=datetime.now(room.clock.zone),
        left_open=left_open,
        reason=reason,
        edition=frozen.EDITION,
        reports=reports.freeze(day),
    )


def _left_open(day: date, reason: str) -> list[str]:
    """What the day would close over. Refuses if it cannot close."""
    tally.run()
    check_closable(day)
    items = open_items(day)
    if not reason and (blocking := [item.text for item in items if item.blocks]):
        listed = "; ".join(blocking[:3])
        if len(blocking) > 3:
            listed += f"; and {len(blocking) - 3} more"
        message = f"gaming day {day} is not ready: {listed}. Settle these, or give a reason"
        raise Refusal("day_not_ready", message)
    return [item.text for item in items]


def check_closable(day: date) -> None:
    """Refuse a day that cannot be closed even with a reason."""
    clock = current_room().room.clock
    if is_closed(day):
        raise Refusal("day_closed", f"gaming day {day} is already closed")
    if datetime.now(UTC) < clock.end_of(day):
        local = clock.end_of(day).astimezone(clock.zone)
        raise Refusal("day_not_over", f"gaming day {day} runs until {local:%Y-%m-%d %H:%M}")
    if (earlier := earliest_unclosed()) and earlier < day:
        raise Refusal("day_out_of_order", f"days close in order; close {earlier} first")
    waiting = Round.objects.filter(day__lte=day, status=Round.Status.AWAITING_AWARD)
    if held := next(filter(meters.is_held, waiting), None):
        message = f"the royal flush of {held} is not paid until a correction gives it its time"
        raise Refusal("day_not_ready", message)
    if waiting:
        running = "a royal flush awaits the end of an import; try again after it"
        raise Refusal("busy", meters.why_royals_wait() or running)


@projects(CloseRecord)
def _project_close(envelope: Envelope, close: CloseRecord) -> None:
    ClosedDay.objects.create(**stamp(envelope))
