"""Puts an award right when rounds that were played before it are recorded after it.

Linked tables' files often come one at a time, and the royal in the first must still win what was
wagered at the others. A live table was told what to pay, so its award never changes.
"""

from datetime import datetime

from django.db.models import F, Min, Q

from audit import log
from audit.authors import SYSTEM
from audit.envelope import Envelope
from audit.models import Finding
from audit.projection import projects, record
from games.money import Cents, dollars
from ledger import accounts
from ledger.jackpots import meters
from ledger.journal import ROWS_PER_RECORD, Journal
from ledger.models import Award, Movement, Prize, Round
from ledger.records import AwardRevisedRecord
from ledger.rounds.restating import restated
from ledger.rounds.stored import find_round, post_again, settlement_of

_OF_AN_AWARD = Q(round_position=None, note__startswith="Round ")
_OF_A_NEW_ROUND = Q(round_position=F("position"))


def award_and_revise(*, wait: bool) -> list[str]:
    """Award the royals that wait, then revise those that came too early. Returns each revision.

    Both wait for the end of every import. With `wait=False`, they are left to a running one.
    """
    if not meters.awaiting_award() and not any(map(_first_wrong, _unsettled_since().items())):
        return []
    revised = []
    with meters.imports_ended(wait=wait) as ended:
        if ended:
            with log.writing(wait_ms=0):
                since = _unsettled_since()
                for row in meters.awaiting_award():
                    since[row.jackpot] = min(row.at, since.get(row.jackpot, row.at))
                    meters.award_round(row)
                for span in since.items():
                    while wrong := _first_wrong(span):
                        revised.append(_revise(*wrong))
    return revised


def amount_in_order_of_play(award: Award) -> int:
    """What the royal would have won if every round known now had been recorded as it was played.

    Corrections and adjustments that were made after the award still go to the next winner.
    """
    moved = Movement.objects.filter(jackpot=award.jackpot)
    after = Q(position__gt=award.position)
    left_out = Q(at__gt=award.at) | (after & ~_OF_A_NEW_ROUND & ~_OF_AN_AWARD)
    same_instant = Award.objects.filter(jackpot=award.jackpot, at=award.at)
    for other in same_instant.filter(position__gte=award.position):
        left_out |= Q(at=award.at, table=other.table, note=f"Round {other.round}")
    recent = moved.filter(Q(at__gte=award.at) | Q(id__gte=award.position * ROWS_PER_RECORD))
    before = meters.meter(award.jackpot) - meters.total(recent.filter(left_out))
    return max(0, before) + award.contribution_cents


def _unsettled_since() -> dict[str, datetime]:
    """For each jackpot ever won, the time of the earliest movement that no award has taken."""
    won = Award.objects.values("jackpot")
    untaken = Movement.objects.filter(taken_by=None, jackpot__in=won)
    return dict(untaken.values_list("jackpot").annotate(Min("at")))


def _first_wrong(span: tuple[str, datetime]) -> tuple[Award, int] | None:
    """The earliest award of a jackpot since a time that should be revised, and its right amount."""
    name, since = span
    awards = list(Award.objects.filter(jackpot=name, at__gte=since).order_by("at", "position"))
    rounds = {a: Round.objects.filter(table=a.table, number=a.round).first() for a in awards}
    fixed: list[Award | Prize] = list(Prize.objects.filter(jackpot=name, at__gte=since))
    fixed += [a for a, row in rounds.items() if row is None or row.source == Round.Source.LIVE]
    for award, row in rounds.items():
        # Money that a fixed award has taken since cannot be given to this one as well.
        if row is None or any(f.at >= award.at or f.position > award.position for f in fixed):
            continue
        right = amount_in_order_of_play(award) if _was_overtaken(award) else award.amount_cents
        if right != award.amount_cents and any(
            line.result == "jackpot" for line in settlement_of(row).lines
        ):
            return award, right
    return None


def _was_overtaken(award: Award) -> bool:
    """Whether play was recorded out of order around this award."""
    later_royal = Award.objects.filter(at__gt=award.at, position__lt=award.position)
    recorded_since = Movement.objects.filter(id__gte=(award.position + 1) * ROWS_PER_RECORD)
    earlier_play = recorded_since.filter(_OF_A_NEW_ROUND | _OF_AN_AWARD, at__lte=award.at)
    return any(rows.filter(jackpot=award.jackpot).exists() for rows in (later_royal, earlier_play))


def _revise(award: Award, cents: int) -> str:
    why = (
        f"The award of {award.table} round {award.round} is {dollars(cents)} in the order of play, "
        f"not {dollars(award.amount_cents)}"
    )
    place = {"jackpot": award.jackpot, "table": award.table, "round": award.round}
    with restated(award.table, award.round, why=why):
        record(AwardRevisedRecord(amount=Cents(cents), **place), by=SYSTEM, day=award.day)
    return why


@projects(AwardRevisedRecord)
def _project(envelope: Envelope, revised: AwardRevisedRecord) -> None:
    award = Award.objects.get(table=revised.table, round=revised.round)
    row, journal = find_round(award.table, award.round), Journal(envelope.position)
    name, rise = award.jackpot, int(revised.amount) - award.amount_cents
    if not rise:
        return  # It only repeats the amount for the day that its round was moved to.
    award.amount_cents += rise
    award.save()
    postings = {(accounts.JACKPOT_LIABILITY, name): rise, (accounts.JACKPOT_PAYABLE, name): -rise}
    journal.post("award", award.day, postings, table=row.table, shift=row.shift)
    place = {"table": row.table, "note": f"Round {row.number}"}
    journal.move(name, Movement.Kind.AWARD, -rise, award.at, award.day, **place)
    Finding.objects.filter(scope=meters.AWARD_SCOPE, round_position=row.position).delete()
    post_again(row, journal, row.corrected_by)
