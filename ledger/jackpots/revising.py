"""Puts an award right when rounds that were played before it are recorded after it.

Linked tables' files often come one at a time, and the royal in the first must still win what was
wagered at the others. A live table was told what to pay, so its award never changes.
"""

from collections.abc import Iterator

from django.db.models import Exists, F, Min, OuterRef, Q, QuerySet

from audit import log
from audit.authors import SYSTEM
from audit.bulk import snapshot
from audit.envelope import Envelope
from audit.models import Finding
from audit.projection import projects, record
from games.money import Cents, dollars
from ledger import accounts
from ledger.jackpots import meters
from ledger.journal import ROWS_PER_RECORD, Journal
from ledger.models import Award, Count, Movement, Prize, Round
from ledger.records import AwardRevisedRecord
from ledger.rounds.debts import AWARD_SCOPE
from ledger.rounds.restating import restated
from ledger.rounds.stored import find_round, post_again, settlement_of

_OF_AN_AWARD = Q(round_position=None, note__startswith="Round ")
_REPLACED = Count.objects.filter(
    superseded_by=OuterRef("position"), **{key: OuterRef(key) for key in ("day", "table", "shift")}
)
_FIRST_COUNT = Count.objects.filter(~Exists(_REPLACED), position=OuterRef("position"))
_OF_PLAY = (
    Q(round_position=F("position")) | _OF_AN_AWARD | Q(Exists(_FIRST_COUNT), round_position=None)
)
"""Movements that count from when they were played. A correction counts from when it was made."""


def award_and_revise(*, wait: bool) -> list[str]:
    """Award the royals that wait, and revise those that came too early. Returns each revision.

    Both wait for the end of every import. With `wait=False`, they are left to a running one.
    Each is a transaction of its own, so that live tables are never kept waiting for all of them.
    """
    if not meters.awaiting_award() and not _first_wrong():
        return []
    revised: list[str] = []
    with meters.imports_ended(wait=wait) as ended:
        if ended:
            for row in meters.awaiting_award():
                # A new latest royal would hide what came late for the ones before it.
                if not Award.objects.filter(jackpot=row.jackpot, at__gt=row.at).exists():
                    revised += _revise_all(row.jackpot)
                meters.award_round(row)
            revised += _revise_all()
    return revised


def amount_in_order_of_play(award: Award) -> int:
    """What the royal would have won if every round known now had been recorded as it was played.

    Corrections and adjustments that were made after the award still go to the next winner.
    """
    awards = Award.objects.filter(jackpot=award.jackpot)
    too_late = Q(position__gt=award.position) & ~_OF_PLAY
    for earlier in awards.filter(at__lt=award.at, position__gt=award.position):
        # That royal took these, so they are already off the meter.
        too_late &= ~Q(at__lte=earlier.at, position__lt=earlier.position)
    left_out = Q(at__gt=award.at) | too_late
    for other in awards.filter(at=award.at, position__gte=award.position):
        left_out |= Q(at=award.at, table=other.table, note=f"Round {other.round}")
    moved = Movement.objects.filter(jackpot=award.jackpot)
    recent = moved.filter(Q(at__gte=award.at) | Q(id__gte=award.position * ROWS_PER_RECORD))
    with snapshot():
        before = meters.meter(award.jackpot) - meters.total(recent.filter(left_out))
    return max(0, before) + award.contribution_cents


def _revise_all(jackpot: str = "") -> list[str]:
    revised = []
    # Looking can take long, so the log is held only once there is something to revise.
    while _first_wrong(jackpot):
        with log.writing(wait_ms=0):
            if wrong := _first_wrong(jackpot):
                revised.append(_revise(*wrong))
    return revised


def _first_wrong(jackpot: str = "") -> tuple[Award, int] | None:
    """The earliest award that should be revised, and its right amount."""
    won = Award.objects.filter(jackpot=jackpot) if jackpot else Award.objects.all()
    for latest in won.order_by("jackpot", "-at", "position").distinct("jackpot"):
        for award, row in _open_to_revision(latest):
            right = amount_in_order_of_play(award) if _was_overtaken(award) else award.amount_cents
            if right != award.amount_cents and any(
                line.result == "jackpot" for line in settlement_of(row).lines
            ):
                return award, right
    return None


def _open_to_revision(latest: Award) -> Iterator[tuple[Award, Round]]:
    """The awards that were played after something recorded since a jackpot's latest royal."""
    name = latest.jackpot
    # The condition is inside the minimum, so that the rows are found by their ids alone.
    earliest = Min("at", filter=Q(jackpot=name, at__lte=latest.at))
    if (since := _recorded_since(latest).aggregate(since=earliest)["since"]) is None:
        return
    its_round = Round.objects.filter(table=OuterRef("table"), number=OuterRef("round"))
    is_free = Exists(its_round.exclude(source=Round.Source.LIVE))
    awards = Award.objects.filter(jackpot=name)
    fixed = awards.filter(~is_free), Prize.objects.filter(jackpot=name)
    for award in awards.filter(is_free, at__gte=since).order_by("at", "position"):
        # Money that a fixed award has taken since cannot be given to this one as well.
        later = Q(at__gte=award.at) | Q(position__gt=award.position)
        if not any(wins.filter(later).exists() for wins in fixed):
            yield award, find_round(award.table, award.round)


def _recorded_since(award: Award) -> QuerySet[Movement]:
    return Movement.objects.filter(id__gte=(award.position + 1) * ROWS_PER_RECORD)


def _was_overtaken(award: Award) -> bool:
    """Whether play was recorded out of order around this award."""
    later_royal = Award.objects.filter(at__gt=award.at, position__lt=award.position)
    earlier_play = _recorded_since(award).filter(_OF_PLAY, at__lte=award.at)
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
    Finding.objects.filter(scope=AWARD_SCOPE, round_position=row.position).delete()
    post_again(row, journal, row.corrected_by)
