"""Corrections to recorded rounds. Each is asked for with a reason, and made only when approved.

The first record stays as it is. Its postings are reversed, and the round is posted again under
today's edition of the settlement.
"""

from django.db.models import Sum

from audit.authors import written
from audit.envelope import Envelope
from audit.projection import projects, record
from games import events, values
from games.cards import parse_card
from games.errors import Refusal
from games.money import dollars
from games.parsing import canonical, pin_times
from games.result import EDITION
from games.retractions import as_they_stand
from ledger.approvals import Comparison, applies, ask, compares
from ledger.journal import Journal
from ledger.models import Movement, Request, Round
from ledger.records import CorrectionRecord
from ledger.room.store import schedule
from ledger.rounds.make_goods import PAYERS, ask_make_good, refuse_overlap
from ledger.rounds.prepare import book, settle_record
from ledger.rounds.record import in_brief
from ledger.rounds.restating import restated
from ledger.rounds.stored import award_of, find_round, post_again, record_of

__all__ = ["PAYERS", "ask_amend", "ask_make_good", "ask_misread", "ask_resettle", "ask_void"]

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
    """Ask to replace all the events of a recorded round."""
    row = find_round(round_.table, round_.round)
    pin_times(round_, schedule().current.room.clock.zone)
    if round_.at != row.at:
        message = f"a round keeps its time, {row.at.isoformat()}; void it and record another"
        raise Refusal("bad_value", message, field="at")
    return _ask_correction(Kind.AMEND, row, round_, f"Replace the events of {row}", reason, by)


def ask_resettle(row: Round, *, reason: str, by: str) -> Request:
    """Ask to settle the same events again, for a round booked under an earlier edition."""
    summary = f"Settle {row} under edition {EDITION}, in place of edition {row.edition}"
    return _ask_correction(Kind.AMEND, row, record_of(row).round, summary, reason, by)


def _ask_correction(
    kind: str, row: Round, round_: events.Round, summary: str, reason: str, by: str
) -> Request:
    now = record_of(row)
    if now.edition == EDITION and canonical(now.round) == canonical(round_):
        raise Refusal("no_change", f"{row} is already recorded just so")
    if len(round_.events) > events.MAX_EVENTS:
        raise Refusal("too_large", f"a round may have {events.MAX_EVENTS:,} events at most")
    change = CorrectionRecord(
        room=now.room,
        rules=now.rules,
        shift=now.shift,
        source=now.source,
        edition=EDITION,
        round=round_,
        corrects=row.position if row.corrected_by is None else row.corrected_by,
    )
    book(change, row.day, schedule())  # Refuses a round that cannot be understood.
    _check(row, change)
    place = {"table": row.table, "number": row.number}
    return ask(
        kind=kind, change=change, day=row.day, summary=summary, reason=reason, by=by, **place
    )


def _check(row: Round, change: CorrectionRecord) -> None:
    """Refuse a correction that would pay the same money twice."""
    awarded, rooms = award_of(row.table, row.number), schedule()
    corrected = settle_record(change, rooms, awarded.amount_cents if awarded else None)
    refuse_overlap(row, corrected)
    if awarded and any(line.result == "jackpot" for line in corrected.lines):
        moved = Movement.objects.filter(jackpot=row.jackpot)
        restored = moved.filter(at=row.at, round_position=row.position, kind=Movement.Kind.RESTORED)
        back_on_meter = restored.aggregate(cents=Sum("cents", default=0))["cents"]
        meter = moved.filter(taken_by=None).aggregate(cents=Sum("cents", default=0))["cents"]
        if back_on_meter > max(0, meter):
            message = (
                f"the award of {row} went back on the meter, which now holds only "
                f"{dollars(meter)}; pay the winner with a make-good from the house"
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
    _check(row, change)
    with restated(row.table, row.number, why=request.summary):
        record(change, by=request.by, day=row.day)


@projects(CorrectionRecord)
def _project_correction(envelope: Envelope, correction: CorrectionRecord) -> None:
    row = find_round(correction.round.table, correction.round.round)
    post_again(row, Journal(envelope.position), corrected_by=envelope.position)
