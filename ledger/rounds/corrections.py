"""Corrections to recorded rounds. Each is asked for with a reason, and made only when approved.

The first record stays as it is. Its postings are reversed, and the round is posted again.
"""

from audit import reviews
from audit.authors import written
from audit.envelope import Envelope
from audit.models import Finding, Review
from audit.projection import projects, record
from games import events, values
from games.cards import parse_card
from games.errors import Refusal, quoted
from games.money import Cents, decimal_dollars, dollars
from games.parsing import canonical, pin_times
from ledger import accounts
from ledger.accounts import Postings
from ledger.approvals import applies, ask
from ledger.journal import Journal
from ledger.models import Request, Round
from ledger.records import CorrectionRecord, MakeGoodRecord
from ledger.room.store import schedule
from ledger.rounds.prepare import book
from ledger.rounds.stored import award_of, find_round, post_again, record_of

PAYERS = ("house", "player_dealer", "jackpot")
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
    dealt = round_.events[event] if 0 <= event < len(round_.events) else None
    if not isinstance(dealt, events.Card):
        raise Refusal("bad_value", f"event {event + 1} of {row} is not a card", field="event")
    right = values.under("card", parse_card, card)
    summary = f"{row}: the card of event {event + 1} was {right}, not {dealt.card}"
    dealt.card = right
    return _ask_correction(Kind.MISREAD, row, round_, summary, reason, by)


def ask_amend(round_: events.Round, *, reason: str, by: str) -> Request:
    """Ask to replace all the events of a recorded round."""
    row = find_round(round_.table, round_.round)
    pin_times(round_, schedule().current.room.clock.zone)
    if round_.at != row.at:
        message = f"a round keeps its time, {row.at.isoformat()}; void it and record another"
        raise Refusal("bad_value", message, field="at")
    return _ask_correction(Kind.AMEND, row, round_, f"Replace the events of {row}", reason, by)


def _ask_correction(
    kind: str, row: Round, round_: events.Round, summary: str, reason: str, by: str
) -> Request:
    now = record_of(row)
    if canonical(now.round) == canonical(round_):
        raise Refusal("no_change", f"{row} is already recorded just so")
    if len(round_.events) > events.MAX_EVENTS:
        raise Refusal("too_large", f"a round may have {events.MAX_EVENTS:,} events at most")
    change = CorrectionRecord(
        room=now.room,
        rules=now.rules,
        shift=now.shift,
        source=now.source,
        round=round_,
        corrects=row.position if row.corrected_by is None else row.corrected_by,
    )
    book(change, row.day, schedule())  # Refuses a round that cannot be understood.
    place = {"table": row.table, "number": row.number}
    return ask(
        kind=kind, change=change, day=row.day, summary=summary, reason=reason, by=by, **place
    )


def ask_make_good(
    row: Round, *, player: str, cents: int, payer: str, reason: str, by: str, finding: str = ""
) -> Request:
    """Ask to record money paid to a player after the round or, if negative, repaid by one."""
    payer = values.under("payer", values.one_of(*PAYERS), payer)
    player = values.under("player", values.name, player)
    if not cents:
        raise Refusal("bad_amount", "must not be zero", field="amount")
    if row.players and player not in row.players:
        message = f"{quoted(player)} was not in this round; it had {', '.join(row.players)}"
        raise Refusal("bad_value", message, field="player")
    if (payer == "player_dealer" and not row.bank_player) or (
        payer == "jackpot" and not row.jackpot
    ):
        raise Refusal("bad_value", f"{row} had no {payer.replace('_', '-')}", field="payer")
    change = MakeGoodRecord(
        table=row.table,
        round=row.number,
        player=player,
        amount=Cents(cents),
        payer=payer,
        finding=finding,
    )
    _check_make_good(change)
    who = f"the {payer.replace('_', '-')}"
    moves = f"{who} pays {player}" if cents > 0 else f"{player} repays {who}"
    return ask(
        kind=Kind.MAKE_GOOD,
        change=change,
        day=row.day,
        table=row.table,
        number=row.number,
        summary=f"{row}: {moves} {dollars(abs(cents))}",
        reason=reason,
        by=by,
    )


def _check_make_good(change: MakeGoodRecord) -> None:
    row = find_round(change.table, change.round)
    if change.finding:
        finding = Finding.objects.filter(ref=change.finding, round_position=row.position).first()
        if finding is None:
            message = f"{row} has no finding {quoted(change.finding)}"
            raise Refusal("not_found", message, field="finding")
        if finding.status in {Review.Status.MADE_GOOD, Review.Status.DISMISSED}:
            message = f"this finding is already {finding.status.replace('_', ' ')}"
            raise Refusal("wrong_state", message, field="finding")
        if finding.owed_cents and change.amount != finding.owed_cents:
            owed = decimal_dollars(finding.owed_cents)
            message = f"it takes {owed} to close this finding; for another amount, name no finding"
            raise Refusal("bad_amount", message, field="amount")
    if change.payer == "jackpot":
        awarded = award_of(row.table, row.number)
        postings = [posting for entry in row.entries.all() for posting in entry.postings]
        paid = sum(p.cents for p in postings if p.account == accounts.JACKPOT_PAYABLE)
        unpaid = (awarded.amount_cents if awarded else 0) - paid
        if not 0 < change.amount <= unpaid:
            message = (
                f"the jackpot can pay only what is left of this round's award: {dollars(unpaid)}"
            )
            raise Refusal("bad_amount", message, field="amount")


@applies(CorrectionRecord, Kind.VOID, Kind.MISREAD, Kind.AMEND)
def _record_correction(request: Request, change: CorrectionRecord) -> None:
    row = find_round(request.table, request.round)
    if row.corrected_by not in {None, change.corrects}:
        message = f"{row} has been corrected since this was asked; reject it and ask again"
        raise Refusal("wrong_state", message)
    record(change, by=request.by, day=row.day)


@applies(MakeGoodRecord, Kind.MAKE_GOOD)
def _record_make_good(request: Request, change: MakeGoodRecord) -> None:
    _check_make_good(change)
    record(change, by=request.by, day=request.day)
    if change.finding:
        reviews.review(ref=change.finding, action="made_good", by=request.by, note=request.summary)


@projects(CorrectionRecord)
def _project_correction(envelope: Envelope, correction: CorrectionRecord) -> None:
    row = find_round(correction.round.table, correction.round.round)
    post_again(row, Journal(envelope.position), corrected_by=envelope.position)


@projects(MakeGoodRecord)
def _project_make_good(envelope: Envelope, made: MakeGoodRecord) -> None:
    row, cents = find_round(made.table, made.round), made.amount
    postings: Postings = {(accounts.PLAYERS, made.player): cents}
    if made.payer == "player_dealer":
        postings[accounts.PLAYER_DEALERS, row.bank_player] = -cents
    else:
        postings[accounts.PAID_TO_HOUSE, ""] = -cents
        if made.payer == "jackpot":
            postings[accounts.JACKPOT_PAYABLE, row.jackpot] = cents
            postings[accounts.JACKPOT_BANK, row.jackpot] = -cents
        else:
            postings[accounts.MADE_GOOD, ""] = cents
            postings[accounts.CAGE, ""] = -cents
    Journal(envelope.position).post("make_good", row.day, postings, round=row, table=row.table)
