"""Closing a gaming day: what is still open, and then its figures frozen in the log."""

from datetime import UTC, date, datetime
from typing import NamedTuple

from audit import log
from audit.checkpoints import checkpoint_after_commit
from audit.envelope import Envelope, make_key
from audit.models import Finding
from audit.people import written
from audit.projection import projects, record
from games.errors import Refusal
from games.money import Cents, dollars
from ledger import accounts, jackpot_desk, jackpots, reports, slips, tally
from ledger.drops import drops
from ledger.journal import Journal, first_open_day, is_closed, table_balance
from ledger.models import ClosedDay, Count, OpenRound, Request, Round, ShiftTally, Slip
from ledger.records import CloseRecord, TrayRecord
from ledger.rooms import current_room


class OpenItem(NamedTuple):
    kind: str
    text: str
    blocks: bool
    """The day closes over it only with a written reason."""


def open_items(day: date) -> list[OpenItem]:
    items = [
        OpenItem("in_play", f"{row} is still in play", blocks=True)
        for row in OpenRound.objects.filter(day__lte=day).order_by("position")
    ]
    for drop in drops(day, day):
        if drop.variance is None:
            items.append(OpenItem("not_counted", f"The {drop} is not counted", blocks=True))
        elif drop.needs_explanation:
            text = f"The {drop} is off by {dollars(drop.variance)}, with no explanation"
            items.append(OpenItem("unexplained", text, blocks=True))
    items += [
        OpenItem("request", f"Request {r.position} awaits a second person: {r}", blocks=True)
        for r in Request.objects.filter(day=day, status=Request.Status.WAITING).order_by("position")
    ]
    opened, closed = _tables_with(day, Slip.Kind.OPENER), _tables_with(day, Slip.Kind.CLOSER)
    items += [
        OpenItem("slip", f"Table {t} has no {'closer' if t in opened else 'opener'}", blocks=True)
        for t in sorted(opened ^ closed)
    ]
    items += [
        OpenItem("slip", f"Slips {gap.first} to {gap.last} are missing", blocks=False)
        for gap in slips.missing(day, day)
    ]
    if findings := Finding.objects.open().filter(day=day).count():
        text = f"{findings} finding{' is' if findings == 1 else 's are'} not reviewed"
        items.append(OpenItem("findings", text, blocks=False))
    for name in current_room().room.jackpots:
        if shortfall := jackpot_desk.funding(name, day).shortfall:
            text = f"The {name} jackpot's bank account is {dollars(shortfall)} short"
            items.append(OpenItem("funding", text, blocks=False))
    return items


def earliest_unclosed() -> date | None:
    """The first open gaming day on which anything was played or counted."""
    open_day = first_open_day()
    days = [
        model.objects.filter(day__gte=open_day)
        .order_by("day")
        .values_list("day", flat=True)
        .first()
        for model in (ShiftTally, Count)
    ]
    return min(filter(None, days), default=None)


def close_day(*, day: date, by: str, reason: str = "") -> ClosedDay:
    """Freeze the day. With a `reason`, it closes over items that would otherwise stop it."""
    reason = written(reason, "reason") if reason.strip() else ""
    room = current_room().room
    tally.catch_up(wait=False)
    with log.writing():
        tally.run()
        _check_closable(day, room.clock.end_of(day))
        items = open_items(day)
        if not reason and (blocking := [item.text for item in items if item.blocks]):
            listed = "; ".join(blocking[:3]) + (
                f"; and {len(blocking) - 3} more" * (len(blocking) > 3)
            )
            message = f"gaming day {day} is not ready: {listed}. Settle these, or give a reason"
            raise Refusal("day_not_ready", message)
        for table in sorted(
            _tables_with(day, Slip.Kind.OPENER) & _tables_with(day, Slip.Kind.CLOSER)
        ):
            if short := table_balance(accounts.TRAY, day, table):
                record(TrayRecord(table=table, short=Cents(short)), by=by, day=day)
        tally.run()
        close = CloseRecord(
            room=room.name,
            day=day,
            left_open=[item.text for item in items],
            reason=reason,
            reports=reports.freeze(day),
        )
        record(close, by=by, day=day, key=make_key(close.KIND, day))
    tally.run()
    checkpoint_after_commit()
    return ClosedDay.objects.get(day=day)


def _check_closable(day: date, ends: datetime) -> None:
    if is_closed(day):
        raise Refusal("day_closed", f"gaming day {day} is already closed")
    if datetime.now(UTC) < ends:
        local = ends.astimezone(current_room().room.clock.zone)
        raise Refusal("day_not_over", f"gaming day {day} runs until {local:%Y-%m-%d %H:%M}")
    if (earlier := earliest_unclosed()) and earlier < day:
        raise Refusal("day_out_of_order", f"days close in order; close {earlier} first")
    if Round.objects.filter(day__lte=day, status=Round.Status.AWAITING_AWARD).exists():
        running = "a royal flush awaits the end of an import; try again after it"
        raise Refusal("busy", jackpots.why_royals_wait() or running)


def _tables_with(day: date, kind: str) -> set[str]:
    current = Slip.objects.filter(day=day, kind=kind, superseded_by=None)
    return set(current.values_list("table", flat=True))


@projects(TrayRecord)
def _project_tray(envelope: Envelope, tray: TrayRecord) -> None:
    postings = {(accounts.OVER_SHORT, ""): tray.short, (accounts.TRAY, ""): -tray.short}
    Journal(envelope.position).post("variance", envelope.gaming_day, postings, table=tray.table)


@projects(CloseRecord)
def _project_close(envelope: Envelope, close: CloseRecord) -> None:
    ClosedDay.objects.create(
        day=close.day, position=envelope.position, at=envelope.at, by=envelope.by
    )
