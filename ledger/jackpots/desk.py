"""What people do with a jackpot: post it each day, adjust it, and fund it."""

from datetime import UTC, date, datetime
from typing import NamedTuple

from django.db.models import Max, Sum

from audit import log
from audit.authors import written
from audit.envelope import Envelope, make_key
from audit.projection import projects, record
from games import values
from games.errors import Refusal, quoted
from games.money import MAX_CENTS, Cents, dollars
from games.parsing import pin_time
from ledger import accounts
from ledger.approvals import TWO_PERSON, Comparison, applies, ask, compares, two_person
from ledger.jackpots import meters
from ledger.journal import Journal, balance, first_open_day, is_closed, lowest_balance, stamp
from ledger.models import Award, Balance, Deposit, Movement, Prize, Request, Sign
from ledger.records import AdjustmentRecord, DepositRecord, SignRecord, checked_cents
from ledger.room.clock import ONE_DAY
from ledger.room.definition import Jackpot
from ledger.room.store import current_room

CAUSES = {
    "malfunction": "A malfunction",
    "above_cap": "A display above the cap",
    "undisplayed_funds": "Undisplayed funds booked as receipts",
    "seed_recovery": "Recovering seed money",
}
"""The reasons, other than a win, for which WAC 230-15-685 and -695 let a jackpot be reduced."""


class Funding(NamedTuple):
    """A jackpot's money, in cents. `in_bank` is negative if the house has advanced an award."""

    meter: int
    won_unpaid: int
    in_bank: int
    reserve: int

    @property
    def liability(self) -> int:
        return self.meter + self.reserve + self.won_unpaid

    @property
    def shortfall(self) -> int:
        return max(0, self.liability - self.in_bank)


def find_jackpot(name: str) -> Jackpot:
    known = current_room().room.jackpots
    if name not in known:
        hint = f"the room has {', '.join(known)}" if known else "the room file names none"
        raise Refusal("not_found", f"there is no jackpot {quoted(name)}; {hint}", field="jackpot")
    return known[name]


def refuse_before_opening(jackpot: Jackpot, day: date) -> None:
    """Money that moved before a jackpot was brought forward would be counted twice."""
    if jackpot.opened and day < jackpot.opened:
        message = (
            f"the {jackpot.name} jackpot was brought forward on {jackpot.opened}, "
            "so its opening amounts already allow for anything earlier"
        )
        raise Refusal("bad_value", message, field="day")


def funding(name: str, through: date | None = None) -> Funding:
    """What a jackpot owes and holds, now or at the end of a gaming day. Reads the tallies."""
    tallies = Balance.objects.filter(party=name, **({"day__lte": through} if through else {}))
    balances = dict(tallies.values_list("account").annotate(Sum("cents")))
    return Funding(
        meter=-int(balances.get(accounts.JACKPOT_LIABILITY, 0)),
        won_unpaid=-int(balances.get(accounts.JACKPOT_PAYABLE, 0)),
        in_bank=int(balances.get(accounts.JACKPOT_BANK, 0)),
        reserve=-int(balances.get(accounts.JACKPOT_RESERVE, 0)),
    )


def post(
    *,
    name: str,
    by: str,
    day: date | None = None,
    cents: int | None = None,
    at: datetime | None = None,
    note: str = "",
) -> Sign | Request:
    """Record the day's posting: by default today's, now, at the meter.

    `at` is when the sign went up. An amount that is not the meter needs a note. Under the
    two-person setting, a posting for an earlier day becomes a request.
    """
    clock, now = current_room().room.clock, datetime.now(UTC)
    at = pin_time(at, clock.zone, "at") if at else now
    if at > now:
        raise Refusal("bad_time", "is in the future; a posting says what was done", field="at")
    day = day or clock.day_of(at)
    with log.writing():
        check_day(day, latest=clock.day_of(now) + ONE_DAY)
        # A posting for a day that is over is compared with the meter at that day's start.
        moment = at if at < clock.end_of(day) else clock.start_of(day)
        meter = meters.meter_before(find_jackpot(name).name, moment)
        cents = checked_cents(meter if cents is None else cents)
        if cents != meter and not note.strip():
            message = f"the books' meter is {dollars(meter)}; say why {dollars(cents)} was posted"
            raise Refusal("missing_field", message, field="note")
        note = written(note, "note") if note.strip() else ""
        sign = SignRecord(jackpot=name, amount=Cents(cents), meter=Cents(meter), at=at, note=note)
        if day < clock.day_of(now) and two_person():
            summary = f"Post the {name} jackpot at {dollars(cents)} for {day}, which is over"
            return ask(
                kind=Request.Kind.POSTING,
                change=sign,
                day=day,
                summary=summary,
                reason=note or TWO_PERSON,
                by=by,
            )
        return Sign.objects.get(position=record(sign, by=by, day=day).position)


def ask_adjustment(*, name: str, cents: int, cause: str, reason: str, by: str) -> Request:
    """A negative amount lowers the meter. It takes effect when it is approved."""
    cause = values.under("cause", values.one_of(*CAUSES), cause)
    change = AdjustmentRecord(jackpot=find_jackpot(name).name, amount=Cents(cents), cause=cause)
    _check_adjustment(change)
    direction = "Raise" if cents > 0 else "Lower"
    return ask(
        kind=Request.Kind.ADJUSTMENT,
        change=change,
        day=current_room().room.clock.today(),
        summary=f"{direction} the {name} jackpot by {dollars(abs(cents))}: {CAUSES[cause].lower()}",
        reason=reason,
        by=by,
    )


class Deposited(NamedTuple):
    made: Deposit | Request
    is_repeat: bool = False
    """It was in the books already, and nothing was added."""


def deposit(
    *, name: str, cents: int, reference: str, by: str, day: date | None = None
) -> Deposited:
    """Record money paid into the jackpot's bank account or, if negative, taken out of it.

    A reference is recorded once a day. Under the two-person setting, a withdrawal is a request.
    """
    if not 0 < abs(cents) <= MAX_CENTS:
        raise Refusal("bad_amount", f"must be from $0.01 to {dollars(MAX_CENTS)}", field="amount")
    data = DepositRecord(
        jackpot=find_jackpot(name).name,
        amount=Cents(cents),
        reference=values.under("reference", values.name, reference),
    )
    with log.writing():
        today = current_room().room.clock.today()
        day = day or today
        if earlier := _same_reference(data, day):
            if earlier.amount_cents == cents:
                return Deposited(earlier, is_repeat=True)
            was = dollars(earlier.amount_cents)
            message = f"deposit {data.reference} of {day} is already recorded, as {was}"
            raise Refusal("conflict", message, field="reference")
        check_day(day, latest=today)
        refuse_before_opening(find_jackpot(name), day)
        _check_withdrawal(data, day)
        if cents < 0 and two_person():
            summary = (
                f"Withdraw {dollars(-cents)} from the {name} jackpot's account: {data.reference}"
            )
            return Deposited(
                ask(
                    kind=Request.Kind.DEPOSIT,
                    change=data,
                    day=day,
                    summary=summary,
                    reason=TWO_PERSON,
                    by=by,
                )
            )
        return Deposited(_record_deposit(data, day, by))


def _same_reference(data: DepositRecord, day: date) -> Deposit | None:
    return Deposit.objects.filter(jackpot=data.jackpot, reference=data.reference, day=day).first()


def _record_deposit(data: DepositRecord, day: date, by: str) -> Deposit:
    key = make_key(data.KIND, data.jackpot, data.reference, day)
    return Deposit.objects.get(position=record(data, by=by, day=day, key=key).position)


def _check_withdrawal(data: DepositRecord, day: date) -> None:
    if data.amount < 0:
        held = lowest_balance(accounts.JACKPOT_BANK, data.jackpot, day)
        if -data.amount > held:
            message = f"the jackpot's account holds only {dollars(max(0, held))} to withdraw"
            raise Refusal("bad_amount", message, field="amount")


def check_day(day: date, *, latest: date) -> None:
    """Refuse a closed gaming day, or one after `latest`."""
    if is_closed(day):
        message = f"gaming day {day} is closed; use {first_open_day()} or later"
        raise Refusal("day_closed", message, field="day")
    if day > latest:
        raise Refusal("bad_value", f"{day} is still to come; use {latest} or earlier", field="day")


def _check_adjustment(change: AdjustmentRecord) -> None:
    def refuse(message: str) -> None:
        raise Refusal("bad_amount", message, field="amount")

    if not 0 < abs(change.amount) <= MAX_CENTS:
        refuse(f"must be from $0.01 to {dollars(MAX_CENTS)}, up or down")
    if change.amount > 0 and change.cause != "malfunction":
        refuse("must be negative: only a malfunction can raise the meter")
    if -change.amount > (meter := meters.meter(change.jackpot)):
        refuse(f"the meter holds only {dollars(meter)}")
    if change.cause == "seed_recovery":
        moved = Movement.objects.filter(jackpot=change.jackpot)
        seeded = meters.total(moved.filter(kind=Movement.Kind.RESEED))
        seeded += min(
            meters.total(moved.filter(kind=Movement.Kind.OPENING)),
            find_jackpot(change.jackpot).seed_cents,
        )
        recovered = moved.filter(kind=Movement.Kind.ADJUSTMENT, note=CAUSES["seed_recovery"])
        if -change.amount > (left := seeded + meters.total(recovered)):
            refuse(f"only {dollars(left)} of seed money is left to recover")
        if meter + change.amount < (seed := find_jackpot(change.jackpot).seed_cents):
            above = dollars(max(0, meter - seed))
            refuse(f"the meter may not fall under its seed, and is only {above} above it")


@compares(AdjustmentRecord)
def _compare_adjustment(request: Request, change: AdjustmentRecord) -> Comparison:
    meter = meters.meter(change.jackpot)
    # A win empties the meter that the adjustment was about.
    wins = [model.objects.filter(jackpot=change.jackpot) for model in (Award, Prize)]
    won = max(rows.aggregate(last=Max("position", default=0))["last"] for rows in wins)
    return Comparison("The meter", dollars(meter), dollars(meter + change.amount), won)


@compares(SignRecord)
def _compare_sign(request: Request, sign: SignRecord) -> Comparison:
    last = Sign.objects.filter(jackpot=sign.jackpot, day=request.day).order_by("pk").last()
    now = dollars(last.amount_cents) if last else "not posted"
    changed_by = last.position if last else None
    return Comparison("The day's posting", now, dollars(sign.amount), changed_by)


@applies(SignRecord, Request.Kind.POSTING)
def _record_sign(request: Request, sign: SignRecord) -> None:
    record(sign, by=request.by, day=request.day)


@compares(DepositRecord)
def _compare_deposit(request: Request, data: DepositRecord) -> Comparison:
    held = balance(accounts.JACKPOT_BANK, data.jackpot)
    same = _same_reference(data, request.day)
    changed_by = same.position if same else None
    return Comparison(
        "The jackpot's account", dollars(held), dollars(held + data.amount), changed_by
    )


@applies(DepositRecord, Request.Kind.DEPOSIT)
def _record_withdrawal(request: Request, data: DepositRecord) -> None:
    day = max(request.day, first_open_day())
    if _same_reference(data, day):
        message = f"deposit {data.reference} is already recorded on {day}; reject this request"
        raise Refusal("conflict", message)
    _check_withdrawal(data, day)
    _record_deposit(data, day, request.by)


@applies(AdjustmentRecord, Request.Kind.ADJUSTMENT)
def _record_adjustment(request: Request, change: AdjustmentRecord) -> None:
    _check_adjustment(change)
    record(change, by=request.by, day=current_room().room.clock.today())


@projects(AdjustmentRecord)
def _project_adjustment(envelope: Envelope, change: AdjustmentRecord) -> None:
    journal, day, name = Journal(envelope.position), envelope.gaming_day, change.jackpot
    postings = {
        (accounts.JACKPOT_ADJUSTMENTS, name): change.amount,
        (accounts.JACKPOT_LIABILITY, name): -change.amount,
    }
    journal.post("adjustment", day, postings)
    kind, note = Movement.Kind.ADJUSTMENT, CAUSES[change.cause]
    journal.move(name, kind, int(change.amount), envelope.at, day, note=note)


@projects(SignRecord)
def _project_sign(envelope: Envelope, sign: SignRecord) -> None:
    amounts = {"amount_cents": sign.amount, "meter_cents": sign.meter}
    put_up = stamp(envelope) | {"at": sign.at}
    Sign.objects.create(jackpot=sign.jackpot, note=sign.note, **amounts, **put_up)


@projects(DepositRecord)
def _project_deposit(envelope: Envelope, data: DepositRecord) -> None:
    Deposit.objects.create(
        position=envelope.position,
        jackpot=data.jackpot,
        day=envelope.gaming_day,
        amount_cents=data.amount,
        reference=data.reference,
        by=envelope.by,
    )
    postings = {
        (accounts.JACKPOT_BANK, data.jackpot): data.amount,
        (accounts.CAGE, ""): -data.amount,
    }
    Journal(envelope.position).post("deposit", envelope.gaming_day, postings)
