"""Corrections to recorded rounds. Each is asked for with a reason, and made only when approved.

The first record stays as it is. Its postings are reversed, and the round is posted again under
today's edition of the settlement.
"""

from datetime import UTC, date, datetime

from django.db.models import Max, Q, Sum

from audit.authors import written
from audit.envelope import Envelope
from audit.models import Finding
from audit.projection import projects, record
from games import events, values
from games.cards import parse_card
from games.errors import Refusal
from games.money import Cents
from games.parsing import canonical, pin_time, pin_times
from games.result import EDITION
from games.retractions import as_they_stand
from ledger.approvals import Comparison, applies, ask, compares
from ledger.journal import Journal
from ledger.models import Award, Movement, Prize, Request, Round
from ledger.records import AwardRevisedRecord, CorrectionRecord, RoundMovedRecord
from ledger.room import round_ids
from ledger.room.store import schedule
from ledger.rounds import clock_check
from ledger.rounds.debts import EXCESS
from ledger.rounds.make_goods import PAYERS, ask_make_good, refuse_overlap, refuse_removing_payer
from ledger.rounds.prepare import book
from ledger.rounds.record import in_brief
from ledger.rounds.restating import restated
from ledger.rounds.stored import (
    award_of,
    find_round,
    movements_of,
    post_again,
    record_of,
    settle_version,
)

__all__ = [
    "PAYERS",
    "ask_amend",
    "ask_make_good",
    "ask_misread",
    "ask_resettle",
    "ask_retime",
    "ask_void",
]

Kind = Request.Kind


def ask_void(row: Round, *, reason: str, by: str) -> Request:
    if row.status == Round.Status.VOID:
        raise Refusal("wrong_state", f"{row} is already void")
    round_ = record_of(row).round
    round_.events.append(events.Void(written(reason, "reason")))
    return _ask_correction(Kind.VOID, row, round_, f"Void {row}", reason, by)


def ask_misread(row: Round, *, event: int, card: str, reason: str, by: str) -> Request:
    """`event` is an index into the round's events, from 0."""
    round_ = record_of(row).round
    dealt = as_they_stand(round_.events)[event] if 0 <= event < len(round_.events) else None
    if not isinstance(dealt, events.Card):
        raise Refusal("bad_value", f"event {event + 1} of {row} is not a card", field="event")
    right = values.under("card", parse_card, card)
    summary = f"{row}: the card of event {event + 1} was {right}, not {dealt.card}"
    # If the table mended this card, its last retraction is what the round is settled by.
    mends = [e for e in round_.events if isinstance(e, events.Retract) and e.event == event]
    (mends[-1] if mends else dealt).card = right
    return _ask_correction(Kind.MISREAD, row, round_, summary, reason, by)


def ask_amend(round_: events.Round, *, reason: str, by: str) -> Request:
    """Ask to replace all the events of a recorded round, and its time if that differs."""
    rooms = schedule()
    pin_times(round_, rooms.current.room.clock.zone)
    ids = round_ids.spellings(rooms, round_.table, round_.round, round_.at)
    under_an_id = Round.objects.filter(table=round_.table, number__in=ids, at=round_.at)
    row = under_an_id.first() or find_round(round_.table, ids[0])
    round_.round, summary = row.number, f"Replace the events of {row}"
    if moves := round_.at != row.at:
        summary += f", and give it {_new_time(row, round_.at)}"
    return _ask_correction(Kind.AMEND, row, round_, summary, reason, by, moves=moves)


def ask_retime(row: Round, *, at: datetime, reason: str, by: str) -> Request:
    """Ask to give a round its right time, and with it that time's gaming day, shift and rules.

    Giving it the time that it has confirms that time, and withdraws its `clock` finding.
    """
    round_ = record_of(row).round
    round_.at = pin_time(at, schedule().current.room.clock.zone, "at")
    for event in round_.events:
        event.at = event.at and event.at + (round_.at - row.at)
    summary = f"Give {row} {_new_time(row, round_.at)}"
    return _ask_correction(Kind.AMEND, row, round_, summary, reason, by, moves=True)


def _new_time(row: Round, at: datetime) -> str:
    zone = schedule().current.room.clock.zone
    right, wrong = (f"{moment.astimezone(zone):%Y-%m-%d %H:%M:%S}" for moment in (at, row.at))
    return f"the time {right}, " + ("as recorded" if at == row.at else f"in place of {wrong}")


def ask_resettle(row: Round, *, reason: str, by: str) -> Request:
    """Ask to settle the same events again, for a round booked under an earlier edition."""
    summary = f"Settle {row} under edition {EDITION}, in place of edition {row.edition}"
    return _ask_correction(Kind.AMEND, row, record_of(row).round, summary, reason, by)


def _ask_correction(
    kind: str,
    row: Round,
    round_: events.Round,
    summary: str,
    reason: str,
    by: str,
    *,
    moves: bool = False,
) -> Request:
    now = record_of(row)
    is_same = now.edition == EDITION and canonical(now.round) == canonical(round_)
    if is_same and not (moves and now.arrived):
        raise Refusal("no_change", f"{row} is already recorded just so")
    if len(round_.events) > events.MAX_EVENTS:
        raise Refusal("too_large", f"a round may have {events.MAX_EVENTS:,} events at most")
    change = CorrectionRecord(
        room=now.room,
        rules=now.rules,
        shift=now.shift,
        source=now.source,
        edition=EDITION,
        arrived=now.arrived,
        round=round_,
        corrects=row.position if row.corrected_by is None else row.corrected_by,
    )
    day = _place_anew(row, change) if moves else row.day
    book(change, day, schedule())  # Refuses a round that cannot be understood.
    _check(row, change, day)
    place = {"table": row.table, "number": row.number}
    return ask(kind=kind, change=change, day=day, summary=summary, reason=reason, by=by, **place)


def _place_anew(row: Round, change: CorrectionRecord) -> date:
    """Give a correction the shift and rules of its round's new time, and return its gaming day."""
    if clock_check.is_ahead(change.round.at, datetime.now(UTC)):
        raise Refusal(
            "bad_time", "is still to come; give the time when the round began", field="at"
        )
    placed = schedule().place(row.table, change.round.at)
    change.room, change.rules, change.shift = placed.version, placed.rule_set, placed.shift
    change.was_at, change.arrived = row.at, None
    return placed.day


def _check(row: Round, change: CorrectionRecord, day: date) -> None:
    """Refuse a correction that would pay the same money twice."""
    awarded, rooms = award_of(row.table, row.number), schedule()
    corrected = settle_version(change)
    refuse_overlap(row, corrected)
    refuse_removing_payer(row, corrected)
    if awarded and (
        rooms.is_sample(change, day) or corrected.play.rules.progressive != row.jackpot
    ):
        message = f"{row} won the {row.jackpot} jackpot, which its rounds of {day} cannot win"
        raise Refusal("conflict", message, field="at")
    if awarded and any(line.result == "jackpot" for line in corrected.lines):
        _check_can_win_again(row)


def _check_can_win_again(row: Round) -> None:
    """Refuse to bring back a fallen royal if its money has left the meter since."""
    restored = movements_of(row).filter(kind=Movement.Kind.RESTORED)
    back = restored.aggregate(cents=Sum("cents", default=0), by=Max("position"), at=Max("at"))
    if back["cents"] <= 0:
        return
    since = Q(jackpot=row.jackpot, position__gt=back["by"], at__gte=back["at"])
    is_won = any(wins.objects.filter(since).exists() for wins in (Award, Prize))
    if is_won or back["cents"] > Movement.meter(row.jackpot):
        message = (
            f"the award of {row} went back on the meter, and has left it since; "
            "pay the winner with a make-good from the house"
        )
        raise Refusal("conflict", message)


@compares(CorrectionRecord)
def _compare(request: Request, change: CorrectionRecord) -> Comparison:
    row = find_round(request.table, request.round)
    now, then = (in_brief(version) for version in (record_of(row), change))
    return Comparison(str(row), now, then, row.corrected_by)


@applies(CorrectionRecord, Kind.VOID, Kind.MISREAD, Kind.AMEND)
def _record_correction(request: Request, change: CorrectionRecord) -> None:
    row = find_round(request.table, request.round)
    if row.corrected_by not in {None, change.corrects}:
        message = f"{row} has been corrected since this was asked; reject it and ask again"
        raise Refusal("wrong_state", message)
    _check(row, change, request.day)
    with restated(row.table, row.number, why=request.summary):
        stored = record(change, by=request.by, day=request.day)
        if change.round.at != row.at:
            _record_move(row, stored)


def _record_move(row: Round, correction: Envelope) -> None:
    """Each day's bundle must stand alone: the old day learns of the move, the new of any award."""
    day, place = correction.gaming_day, {"table": row.table, "round": row.number}
    moved = RoundMovedRecord(
        at=row.at, shift=row.shift, to=day, correction=correction.position, **place
    )
    record(moved, by=correction.by, day=row.day)
    if day != row.day and (awarded := award_of(row.table, row.number)):
        amount = Cents(awarded.amount_cents)
        same = AwardRevisedRecord(jackpot=row.jackpot, amount=amount, shortfall=None, **place)
        record(same, by=correction.by, day=day)


@projects(CorrectionRecord)
def _project_correction(envelope: Envelope, correction: CorrectionRecord) -> None:
    row = find_round(correction.round.table, correction.round.round)
    day = envelope.gaming_day
    if correction.was_at:
        found = Finding.objects.filter(table=row.table, at=row.at, round=row.number)
        if day != row.day:
            # Its reference depends on the day, so the restatement raises it anew.
            found.filter(code=EXCESS).delete()
        found.update(day=day, at=correction.round.at)
    post_again(row, Journal(envelope.position), envelope.position, day)
