"""The meter of a progressive jackpot, and its award to a royal flush."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta

from django.db.models import Q, QuerySet, Sum

from audit import findings, locks, log
from audit.authors import SYSTEM
from audit.envelope import Envelope, make_key
from audit.projection import projects, record
from games.findings import Finding
from games.money import Cents, dollars
from ledger import accounts
from ledger.journal import Journal
from ledger.models import Award, Movement, Round, UnfinishedImport
from ledger.records import AwardRecord
from ledger.room.definition import Jackpot
from ledger.room.store import schedule
from ledger.rounds.restating import restated
from ledger.rounds.stored import post_again

AWARD_SCOPE = "award"
IMPORT_LOCK = int.from_bytes(b"cr.impor")
IMPORT_PATIENCE = timedelta(hours=24)
"""How long royals wait for an import that was cut short to be run again."""


def meter(name: str) -> int:
    """The meter now, in cents."""
    return total(Movement.objects.filter(jackpot=name, taken_by=None))


def meter_before(name: str, moment: datetime) -> int:
    """The meter just before a moment, counting earlier rounds that were recorded since."""
    return meter(name) - total(Movement.objects.filter(jackpot=name, at__gte=moment))


def total(movements: QuerySet[Movement]) -> int:
    return int(movements.aggregate(cents=Sum("cents"))["cents"] or 0)


def came_late(won: Award) -> int:
    """Cents wagered before a royal but recorded after its award. They go to the next winner."""
    cycle = Movement.objects.filter(jackpot=won.jackpot, at__lte=won.at)
    earlier = Award.objects.filter(jackpot=won.jackpot, at__lt=won.at).order_by("at").last()
    if earlier:
        cycle = cycle.filter(at__gt=earlier.at)
    paid = cycle.filter(kind=Movement.Kind.AWARD, at=won.at, table=won.table).order_by("id")
    decided = paid.values_list("position", flat=True).last() or won.position
    late = cycle.filter(kind=Movement.Kind.CONTRIBUTION, position__gt=decided)
    # A later royal's own contribution is posted with its award, and is not late.
    return max(0, total(late.exclude(round_position=None)))


def winnable(name: str, moment: datetime) -> QuerySet[Movement]:
    """The movements that a royal at this moment wins: earlier ones, and any reseed."""
    on_meter = Movement.objects.filter(jackpot=name, taken_by=None)
    return on_meter.filter(Q(at__lte=moment) | Q(kind=Movement.Kind.RESEED))


def award(
    jackpot: Jackpot,
    *,
    table: str,
    number: str,
    at: datetime,
    day: date,
    shift: str,
    contribution_cents: int,
) -> Award:
    """Pay the meter to a round's royals, once. `contribution_cents` is the round's own."""
    # Under the log's lock, two tables that hit at once cannot both take the same money.
    with log.writing():
        if not Award.objects.filter(table=table, round=number).exists():
            amount = max(0, total(winnable(jackpot.name, at))) + contribution_cents
            decision = AwardRecord(
                jackpot=jackpot.name,
                table=table,
                round=number,
                at=at,
                shift=shift,
                amount=Cents(amount),
                contribution=Cents(contribution_cents),
                seed=Cents(jackpot.seed_cents),
            )
            with restated(table, number, why=f"The round won {dollars(amount)}"):
                record(decision, by=SYSTEM, day=day, key=make_key(decision.KIND, table, number))
        return Award.objects.get(table=table, round=number)


def award_round(row: Round) -> Award:
    return award(
        schedule().room(row.room_version).jackpots[row.jackpot],
        table=row.table,
        number=row.number,
        at=row.at,
        day=row.day,
        shift=row.shift,
        contribution_cents=row.contribution_cents,
    )


@contextmanager
def importing(files: Collection[str] = ()) -> Iterator[None]:
    """Delay awards during an import, since earlier rounds may be further down its files."""
    with locks.holding(IMPORT_LOCK, shared=True):
        # If the importer is killed its lock is freed, and these rows keep delaying the awards.
        for name in files:
            UnfinishedImport.objects.update_or_create({"began": datetime.now(UTC)}, name=name)
        yield
        UnfinishedImport.objects.filter(name__in=files).delete()


def awaiting_award() -> QuerySet[Round]:
    return Round.objects.filter(status=Round.Status.AWAITING_AWARD)


def why_royals_wait() -> str:
    """A sentence naming the unfinished import that delays awards; blank if there is none."""
    unfinished = UnfinishedImport.objects.filter(began__gt=datetime.now(UTC) - IMPORT_PATIENCE)
    if (first := unfinished.order_by("began").first()) is None:
        return ""
    return (
        f"a royal flush awaits the end of the import of {first.name}; if that was cut short, "
        f"import the file again, or wait until {first.began + IMPORT_PATIENCE:%Y-%m-%d %H:%M} UTC"
    )


@contextmanager
def imports_ended(*, wait: bool) -> Iterator[bool]:
    """Gives whether every import has ended. If so, none begins until the block is left."""
    with locks.holding(IMPORT_LOCK, wait=wait) as no_import_runs:
        yield no_import_runs and not why_royals_wait()


def _check_order(won: AwardRecord, day: date) -> None:
    """Raise a finding if this royal gets less because a later one was awarded first."""
    later = Award.objects.filter(jackpot=won.jackpot, at__gt=won.at).order_by("at").first()
    if later and (owed := meter_before(won.jackpot, won.at) + won.contribution - won.amount) > 0:
        message = (
            f"This royal was recorded after the later one at {later.table}, round {later.round}, "
            f"had been awarded the meter. It is booked at {dollars(won.amount)}; in the order of "
            f"play {dollars(won.amount + owed)} was due"
        )
        row = Round.objects.filter(table=won.table, number=won.round).first()
        subject = row.subject if row else findings.Subject(day, won.at, won.table, won.round)
        findings.store(
            AWARD_SCOPE, [(subject, [Finding("meter_mismatch", message, owed_cents=owed)])]
        )


@projects(AwardRecord)
def _project(envelope: Envelope, won: AwardRecord) -> None:
    name, day, position = won.jackpot, envelope.gaming_day, envelope.position
    journal = Journal(position)
    _check_order(won, day)
    Award.objects.create(
        position=position,
        jackpot=name,
        table=won.table,
        round=won.round,
        at=won.at,
        day=day,
        posted_on=journal.posting_day(day),
        amount_cents=won.amount,
        contribution_cents=won.contribution,
        seed_cents=won.seed,
    )
    taken = winnable(name, won.at)
    # A negative sum is not paid out, so it stays on the meter.
    if total(taken) == won.amount - won.contribution:
        taken.update(taken_by=position)
    postings = {
        (accounts.JACKPOT_CONTRIBUTIONS, name): won.contribution,
        (accounts.JACKPOT_SEED, name): won.seed,
        (accounts.JACKPOT_LIABILITY, name): won.amount - won.contribution - won.seed,
        (accounts.JACKPOT_PAYABLE, name): -won.amount,
    }
    journal.post("award", day, postings, table=won.table, shift=won.shift)
    for kind, cents, taken_by in (
        (Movement.Kind.CONTRIBUTION, won.contribution, position),
        (Movement.Kind.AWARD, -won.amount, position),
        (Movement.Kind.RESEED, won.seed, None),
    ):
        details = {"table": won.table, "note": f"Round {won.round}", "taken_by": taken_by}
        journal.move(name, kind, int(cents), won.at, day, **details)
    if row := Round.objects.filter(table=won.table, number=won.round).first():
        post_again(row, journal, row.corrected_by)
