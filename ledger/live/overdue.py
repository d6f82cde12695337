"""Rounds that their table did not finish."""

from datetime import UTC, datetime, timedelta

from django.db.models import Exists, OuterRef

from audit import findings, log
from audit.authors import SYSTEM, written
from audit.envelope import Envelope
from audit.projection import projects, record
from games import values
from games.errors import Refusal
from games.events import Event, Void
from games.findings import Finding
from ledger.live.delivery import Delivery
from ledger.live.intake import Answer, deliver
from ledger.live.records import LeftOpenRecord, left_open_key
from ledger.live.round_so_far import RoundSoFar, load
from ledger.live.standing import HANDS_OVER, IN_PLAY, standing
from ledger.models import OpenRound, Round
from ledger.models.live import LEFT_OPEN
from ledger.room.store import schedule
from ledger.room.versions import Schedule

SCOPE = "live"
GRACE = timedelta(minutes=1)
"""A round's last payouts may still be on their way when the next round begins."""


def sweep(now: datetime | None = None) -> None:
    """Finish the rounds that a table has plainly moved on from, and flag those left open."""
    now = now or datetime.now(UTC)
    # "Later" means in the log too, or a round with a mistyped year would end all that follow.
    later = {"table": OuterRef("table"), "at__gt": OuterRef("at"), "pk__gt": OuterRef("pk")}
    candidates = (
        OpenRound.objects.with_overdue()
        .filter(opened_at__lte=now - GRACE)
        .annotate(
            moved_on=Exists(OpenRound.objects.filter(**later))
            | Exists(Round.objects.filter(**later))
        )
        .order_by("position")
    )
    rows = list(candidates.values_list("table", "number", "opened_at", "overdue", "moved_on"))
    if not rows:
        return
    rooms = schedule()
    least_wait = timedelta(minutes=min(v.room.open_round_minutes for v in rooms.versions.values()))
    for table, number, opened_at, overdue, moved_on in rows:
        may_flag = not overdue and now - opened_at >= least_wait
        if not (moved_on or may_flag) or (so_far := load(table, number)) is None:
            continue
        silence = so_far.silence(now)
        # Use the wait in force when the round began. Otherwise an administrator could shorten
        # it, end a round that is in play, and see its hole card.
        minutes = rooms.room(so_far.opening.room).open_round_minutes
        finish = moved_on and silence >= GRACE and _is_settled(so_far, rooms)
        if finish or (may_flag and silence >= timedelta(minutes=minutes)):
            with log.writing():
                if load(table, number) != so_far or so_far.finished:
                    continue
                if finish:
                    _finish(so_far, [], SYSTEM)
                else:
                    _flag(so_far, minutes)


def finish_overdue(*, table: str, number: str, by: str, void_reason: str = "") -> Answer:
    """Put a round that is flagged as left open in the books: as it stands, or void."""
    table, number = (
        values.under("table", values.name, table),
        values.under("round", values.name, number),
    )
    void: list[Event] = [Void(written(void_reason, "void_reason"))] if void_reason else []
    with log.writing():
        so_far = load(table, number)
        if so_far is None or so_far.finished:
            raise Refusal("not_found", f"table {table} has no round {number} in play")
        if not log.find([left_open_key(table, number)]):
            message = f"{so_far} is in play; only its table may end it until it is flagged"
            raise Refusal("round_in_play", message)
        return _finish(so_far, void, by)


def _is_settled(so_far: RoundSoFar, rooms: Schedule) -> bool:
    said = IN_PLAY if so_far.hands_over_at is None else HANDS_OVER
    now = standing(so_far.as_round(so_far.events), so_far.rules(rooms), said, None)
    if now.settlement is None:
        return False
    return now.needs_award or now.settlement.status != "incomplete"


def _finish(so_far: RoundSoFar, events: list[Event], by: str) -> Answer:
    ending = Delivery(
        table=so_far.table,
        round=so_far.number,
        first=len(so_far.events),
        events=events,
        finished=True,
        at=so_far.opening.at,
    )
    return deliver(ending, by=by, device=so_far.opening.device)


def _flag(so_far: RoundSoFar, minutes: int) -> None:
    key = left_open_key(so_far.table, so_far.number)
    if not log.find([key]):
        flag = LeftOpenRecord(
            table=so_far.table,
            round=so_far.number,
            at=so_far.opening.at,
            dealer=so_far.opening.dealer or "",
            minutes=minutes,
        )
        record(flag, by=SYSTEM, day=so_far.filed_on, key=key)


@projects(LeftOpenRecord)
def _project(envelope: Envelope, flag: LeftOpenRecord) -> None:
    subject = findings.Subject(
        envelope.gaming_day, flag.at, flag.table, flag.round, None, flag.dealer
    )
    message = (
        f"The round was left open: its table sent nothing for {flag.minutes} "
        f"minute{'s' * (flag.minutes != 1)}. It should have been finished or voided"
    )
    findings.store(SCOPE, [(subject, [Finding(LEFT_OPEN, message)])])
