"""Puts an award right when rounds that were played before it are recorded after it.

Linked tables' files often come one at a time, and the royal in the first must still win what was
wagered at the others. A live table was told what to pay, so its award never changes. An earlier
royal whose money it took gets a finding for the rest.
"""

from collections.abc import Iterator

from django.db.models import Exists, Min, OuterRef, Q, QuerySet

from audit import findings, log
from audit.authors import SYSTEM
from audit.envelope import Envelope
from audit.projection import projects, record
from games.findings import Finding
from games.money import Cents, dollars
from ledger import accounts
from ledger.jackpots import meters, order_of_play
from ledger.journal import ROWS_PER_RECORD, Journal
from ledger.models import Award, Movement, Prize, Round
from ledger.records import AwardRevisedRecord
from ledger.rounds.debts import AWARD_SCOPE
from ledger.rounds.restating import restated
from ledger.rounds.stored import find_round, post_again, settlement_of


def award_and_revise(*, wait: bool) -> list[str]:
    """Award the royals that wait, and revise those that came too early. Returns each revision.

    Both wait for the end of every import. With `wait=False`, they are left to a running one.
    Each is a transaction of its own, so that live tables are never kept waiting for all of them.
    """
    if not meters.awaiting_award() and not _first_wrong() and not order_of_play.misstated():
        return []
    revised: list[str] = []
    with meters.imports_ended(wait=wait) as ended:
        if ended:
            for row in meters.awaiting_award():
                # A new latest royal would hide what came late for the ones before it.
                if not Award.objects.filter(jackpot=row.jackpot, at__gt=row.at).exists():
                    revised += _revise_all(row.jackpot)
                meters.award_round(row)
            revised += _revise_all() + _state_shortfalls()
    return revised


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
            right = order_of_play.amount(award) if _is_out_of_order(award) else award.amount_cents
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


def _is_out_of_order(award: Award) -> bool:
    """Whether play was recorded out of order around this award."""
    later_royal = Award.objects.filter(at__gt=award.at, position__lt=award.position)
    earlier_play = _recorded_since(award).filter(order_of_play.OF_PLAY, at__lte=award.at)
    return any(rows.filter(jackpot=award.jackpot).exists() for rows in (later_royal, earlier_play))


def _state_shortfalls() -> list[str]:
    stated = []
    for _ in order_of_play.misstated():
        with log.writing(wait_ms=0):
            # Worked out again under the lock, as `verify` will just before this record.
            # The latest goes first, since an earlier one's estimate may be why it is looked at.
            for award, cents in order_of_play.misstated()[-1:]:
                stated.append(_revise(award, award.amount_cents, shortfall=Cents(cents)))
    return stated


def _revise(award: Award, cents: int, shortfall: Cents | None = None) -> str:
    why = f"The award of {award.table} round {award.round} is "
    if shortfall is None:
        why += f"{dollars(cents)} in the order of play, not {dollars(award.amount_cents)}"
    else:
        why += f"{dollars(shortfall)} short of what was due in the order of play"
    place = {"jackpot": award.jackpot, "table": award.table, "round": award.round}
    revised = AwardRevisedRecord(amount=Cents(cents), shortfall=shortfall, **place)
    with restated(award.table, award.round, why=why):
        record(revised, by=SYSTEM, day=award.day)
    return why


def _raise_shortfall(award: Award, row: Round, cents: int) -> None:
    message = (
        "This royal was recorded after a later win had been paid the meter. It is booked at "
        f"{dollars(award.amount_cents)}; in the order of play "
        f"{dollars(award.amount_cents + cents)} was due"
    )
    shares = order_of_play.shares(award, row, cents)
    owed = [
        Finding("meter_mismatch", message, player=player, owed_cents=share)
        for (player, _), share in shares.items()
    ]
    order_of_play.findings_of(award).delete()
    for finding, (_, seat) in zip(
        findings.unsaved(AWARD_SCOPE, row.subject, owed), shares, strict=True
    ):
        # Set last, so that the first keeps the reference, and the review, of the estimate.
        finding.seat = seat
        finding.save()


@projects(AwardRevisedRecord)
def _project(envelope: Envelope, revised: AwardRevisedRecord) -> None:
    award = Award.objects.get(table=revised.table, round=revised.round)
    row, journal = find_round(award.table, award.round), Journal(envelope.position)
    name, rise = award.jackpot, int(revised.amount) - award.amount_cents
    if revised.shortfall is not None:
        _raise_shortfall(award, row, int(revised.shortfall))
    if not rise:
        return  # The day that a round is moved to also has its amount repeated.
    award.amount_cents += rise
    award.save()
    postings = {(accounts.JACKPOT_LIABILITY, name): rise, (accounts.JACKPOT_PAYABLE, name): -rise}
    journal.post("award", award.day, postings, table=row.table, shift=row.shift)
    place = {"table": row.table, "note": f"Round {row.number}"}
    journal.move(name, Movement.Kind.AWARD, -rise, award.at, award.day, **place)
    order_of_play.findings_of(award).filter(round_position=row.position).delete()
    post_again(row, journal, row.corrected_by)
