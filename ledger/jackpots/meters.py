"""The meter of a progressive jackpot, and its award to a royal flush."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from datetime import UTC, date, datetime, timedelta

from django.db.models import QuerySet, Sum

from audit import findings, locks, log
from audit.authors import SYSTEM
from audit.bulk import fetch
from audit.envelope import Envelope, make_key
from audit.projection import projects, record
from games.findings import Finding
from games.money import Cents, dollars
from ledger import accounts
from ledger.jackpots import takings
from ledger.journal import Journal
from ledger.models import Award, Movement, Round, Taking, UnfinishedImport
from ledger.records import AwardRecord, RoundRecord
from ledger.room.definition import Jackpot
from ledger.room.store import schedule
from ledger.rounds import clock_check
from ledger.rounds.debts import AWARD_SCOPE
from ledger.rounds.restating import restated
from ledger.rounds.stored import award_of, post_again, record_of

IMPORT_LOCK = int.from_bytes(b"cr.impor")
IMPORT_PATIENCE = timedelta(hours=24)
"""How long royals wait for an import that was cut short to be run again."""

_LATER_AWARD = """
    SELECT "table", round FROM ledger_award WHERE jackpot = %s AND at > %s
    ORDER BY at, position LIMIT 1
"""
_HAS_A_PAST = """
    SELECT 1 FROM ledger_round AS round WHERE "table" = %s AND number = %s AND (
        corrected_by IS NOT NULL OR EXISTS (
            SELECT FROM audit_finding JOIN audit_review ON finding_id = ref
            WHERE round_position = round.position
        )
    )
"""


def meter(name: str) -> int:
    """The meter now, in cents."""
    return Movement.meter(name)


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


def award(
    jackpot: Jackpot,
    *,
    table: str,
    number: str,
    at: datetime,
    day: date,
    shift: str,
    contribution_cents: int,
    arrived: int | None = None,
    clock_is_off: bool = False,
    leftover: takings.Leftover | None = None,
) -> None:
    """Pay the meter to a round's royals, once. `contribution_cents` is the round's own.

    For a live table, `arrived` is the size that the log had when the royal reached it.
    """
    # Under the log's lock, two tables that hit at once cannot both take the same money.
    with log.writing():
        if award_of(table, number) is None:
            win = Taking(jackpot=jackpot.name, at=at, arrived=arrived)
            amount = max(0, takings.winnable(win, leftover)) + contribution_cents
            decision = AwardRecord(
                jackpot=jackpot.name,
                table=table,
                round=number,
                at=at,
                shift=shift,
                amount=Cents(amount),
                contribution=Cents(contribution_cents),
                seed=Cents(jackpot.seed_cents),
                arrived=arrived,
                clock_is_off=clock_is_off,
            )
            why = f"The round won {dollars(amount)}"
            with restated(table, number, why=why) if _has_a_past(table, number) else nullcontext():
                record(decision, by=SYSTEM, day=day, key=make_key(decision.KIND, table, number))


def _has_a_past(table: str, number: str) -> bool:
    """Whether a round was corrected or reviewed. Only then can its award change what stands."""
    return bool(fetch(_HAS_A_PAST, [table, number]))


def award_round(row: Round) -> None:
    """Award a royal that is in the books, unless it has been corrected since `row` was read."""
    is_live = row.source == Round.Source.LIVE
    first = log.get(row.position).read(RoundRecord)
    arrived = (first.request or row.position) if is_live else None
    clock_is_off = is_live and record_of(row).arrived is not None
    jackpot = schedule().room(row.room_version).jackpots[row.jackpot]
    leftover = takings.leftover(Taking(jackpot=row.jackpot, at=row.at, arrived=arrived))
    with log.writing(wait_ms=0):
        if Round.objects.filter(pk=row.pk, corrected_by=row.corrected_by).exists():
            award(
                jackpot,
                table=row.table,
                number=row.number,
                at=row.at,
                day=row.day,
                shift=row.shift,
                contribution_cents=row.contribution_cents,
                arrived=arrived,
                clock_is_off=clock_is_off,
                leftover=leftover,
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


def awaiting_award() -> list[Round]:
    """The royals that wait only for imports to end, in the order of play."""
    waiting = Round.objects.filter(status=Round.Status.AWAITING_AWARD)
    return [row for row in waiting.order_by("at", "table", "number") if not is_held(row)]


def is_held(row: Round) -> bool:
    """Whether a royal waits for a person to give it its right time."""
    return clock_check.holds_royal(row.at, record_of(row).arrived)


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
    later = fetch(_LATER_AWARD, [won.jackpot, won.at])
    if later and (owed := meter_before(won.jackpot, won.at) + won.contribution - won.amount) > 0:
        ((table, number),) = later
        message = (
            f"This royal was recorded after the later one at {table}, round {number}, "
            f"had been awarded the meter. It is booked at {dollars(won.amount)}; in the order of "
            f"play {dollars(won.amount + owed)} was due"
        )
        row = Round.objects.filter(table=won.table, number=won.round).first()
        subject = row.subject if row else findings.Subject(day, won.at, won.table, won.round)
        findings.store(
            AWARD_SCOPE, [(subject, [Finding("meter_mismatch", message, owed_cents=owed)])]
        )


def post_award(
    won: Award,
    shift: str,
    journal: Journal,
    *,
    taken_by: int | None,
    reseed_by: int | None = None,
    sign: int = 1,
) -> None:
    """Post an award and move its meter or, with `sign=-1`, take that back."""
    name = won.jackpot
    amount, own, seed = (
        sign * c for c in (won.amount_cents, won.contribution_cents, won.seed_cents)
    )
    postings = {
        (accounts.JACKPOT_CONTRIBUTIONS, name): own,
        (accounts.JACKPOT_SEED, name): seed,
        (accounts.JACKPOT_LIABILITY, name): amount - own - seed,
        (accounts.JACKPOT_PAYABLE, name): -amount,
    }
    journal.post("award", won.day, postings, table=won.table, shift=shift)
    for kind, cents, by in (
        (Movement.Kind.CONTRIBUTION, own, taken_by),
        (Movement.Kind.AWARD, -amount, taken_by),
        (Movement.Kind.RESEED, seed, reseed_by),
    ):
        details = {"table": won.table, "note": f"Round {won.round}", "taken_by": by}
        journal.move(name, kind, int(cents), won.at, won.day, **details)


def _moment(won: AwardRecord, now: datetime) -> datetime:
    """When the meter was emptied: for a live table, after all that it took, whatever its clock."""
    if won.arrived is None:
        return won.at
    moved = Movement.objects.filter(jackpot=won.jackpot, at__lt=now)
    taken = moved.exclude(kind=Movement.Kind.CONTRIBUTION, position__gte=won.arrived)
    latest = taken.order_by("at").values_list("at", flat=True).last()
    return min(now, max(won.at, latest + timedelta.resolution) if latest else won.at)


@projects(AwardRecord)
def _project(envelope: Envelope, won: AwardRecord) -> None:
    day, position = envelope.gaming_day, envelope.position
    journal = Journal(position)
    if not won.clock_is_off:
        _check_order(won, day)
    stored = Award.objects.create(
        position=position,
        jackpot=won.jackpot,
        table=won.table,
        round=won.round,
        at=_moment(won, envelope.at),
        day=day,
        posted_on=journal.posting_day(day),
        amount_cents=won.amount,
        contribution_cents=won.contribution,
        seed_cents=won.seed,
    )
    # A negative sum is not paid out, so it stays on the meter.
    if won.amount > won.contribution:
        Taking.objects.create(
            position=position, jackpot=won.jackpot, at=won.at, arrived=won.arrived
        )
    post_award(stored, won.shift, journal, taken_by=position)
    if row := Round.objects.filter(table=won.table, number=won.round).first():
        post_again(row, journal, row.corrected_by)
