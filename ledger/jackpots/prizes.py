"""Awards that no recorded round shows, such as a bad beat, and transfers from the reserve."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from itertools import accumulate

from django.db.models import Sum

from audit import log
from audit.authors import written
from audit.envelope import Envelope
from audit.projection import projects, record
from games import values
from games.errors import Refusal, quoted
from games.money import Cents, dollars
from ledger import accounts
from ledger.approvals import Comparison, applies, ask, compares
from ledger.jackpots import desk, meters, takings
from ledger.journal import Journal, first_open_day, refuse_day_to_come
from ledger.models import Movement, Prize, Request, Taking
from ledger.records import PrizeRecord, Share, TransferRecord, checked_cents
from ledger.room.store import current_room, schedule

MAX_SHARES = 200
"""Enough for a bad beat that is shared by every player in the room."""
_NAMED_IN_SUMMARY = 3


def ask_award(
    *,
    name: str,
    day: date,
    shares: Sequence[tuple[str, int]],
    reason: str,
    by: str,
    from_reserve: bool = False,
    table: str = "",
    shift: str = "",
) -> Request:
    """Ask to pay each player their cents. A second person's approval books it as paid.

    With a `shift`, a progressive is won as it stood when that shift ended.
    """
    jackpot, rooms = desk.find_jackpot(name), schedule()
    refuse_day_to_come(day)
    desk.refuse_before_opening(jackpot, day)
    if from_reserve and jackpot.is_progressive:
        raise Refusal("bad_value", f"the {name} jackpot has no reserve", field="from_reserve")
    change = PrizeRecord(
        jackpot=name,
        shares=_checked(shares),
        from_reserve=from_reserve,
        table=table and rooms.table_named(table),
        shift=shift and rooms.shift_named(shift),
        seed=Cents(jackpot.seed_cents),
        reason=written(reason, "reason"),
    )
    _check_amount(change, day)
    paid = [f"{dollars(share.amount)} to {share.player}" for share in change.shares]
    if len(paid) > _NAMED_IN_SUMMARY:
        paid = [f"{dollars(change.amount)} to {len(paid)} players"]
    source = f"the {name} jackpot's reserve" if from_reserve else f"the {name} jackpot"
    return ask(
        kind=Request.Kind.AWARD,
        change=change,
        day=day,
        table=change.table,
        summary=f"Pay {', '.join(paid)} from {source}",
        reason=reason,
        by=by,
    )


def transfer(*, name: str, cents: int, by: str, day: date | None = None) -> date:
    """Move money from the reserve to the meter. Returns the gaming day, by default today."""
    if desk.find_jackpot(name).is_progressive:
        raise Refusal("bad_value", f"the {name} jackpot has no reserve", field="jackpot")
    if cents <= 0:
        raise Refusal("bad_amount", "must be more than $0", field="amount")
    today = current_room().room.clock.today()
    day = day or today
    with log.writing():
        desk.check_day(day, latest=today)
        if cents > (held := available(name, day, reserve=True)):
            message = f"the reserve holds only {dollars(held)} on {day}"
            raise Refusal("bad_amount", message, field="amount")
        record(TransferRecord(jackpot=name, amount=Cents(cents)), by=by, day=day)
    return day


def available(name: str, day: date, *, reserve: bool) -> int:
    """The most that can leave the meter or the reserve on a day, and overdraw no later day."""
    column = "reserve_cents" if reserve else "cents"
    moved, day = Movement.objects.filter(jackpot=name), max(day, first_open_day())
    held = moved.filter(day__lte=day).aggregate(total=Sum(column, default=0))["total"]
    later = moved.filter(day__gt=day).values_list("day").annotate(Sum(column)).order_by("day")
    return int(min(accumulate((cents for _, cents in later), initial=held)))


def _checked(shares: Sequence[tuple[str, int]]) -> list[Share]:
    if not 0 < len(shares) <= MAX_SHARES:
        raise Refusal("bad_value", f"name from 1 to {MAX_SHARES} players", field="shares")
    checked: dict[str, Share] = {}
    for given, cents in shares:
        player = values.under("shares", values.name, given)
        if player.casefold() in checked:
            message = f"{quoted(player)} is named twice; give each player one amount"
            raise Refusal("bad_value", message, field="shares")
        if cents <= 0:
            message = f"the amount for {quoted(player)} must be more than $0"
            raise Refusal("bad_amount", message, field="shares")
        checked[player.casefold()] = Share(player=player, amount=checked_cents(cents))
    return list(checked.values())


def _won_at(prize: PrizeRecord, day: date, now: datetime, position: int | None = None) -> datetime:
    """Nobody noted the instant, so it is the end of the shift or day, if that has come."""
    rooms = schedule() if position is None else schedule().before(position)
    return min(now, rooms.current.room.clock.last_moment(day, prize.shift))


def _check_amount(prize: PrizeRecord, day: date) -> None:
    name, asked = prize.jackpot, dollars(prize.amount)
    if desk.find_jackpot(name).is_progressive:
        whole = takings.winnable(Taking(jackpot=name, at=_won_at(prize, day, datetime.now(UTC))))
        if prize.amount == whole:
            return
        when = f"the {prize.shift} shift of {day}" if prize.shift else day
        message = f"a progressive is paid whole: {dollars(whole)} after {when}, not {asked}"
    elif prize.amount > (held := available(name, day, reserve=prize.from_reserve)):
        fund = "reserve" if prize.from_reserve else "meter"
        message = f"the {fund} holds only {dollars(held)} on {day}, not {asked}"
    else:
        return
    raise Refusal("bad_amount", message, field="shares")


@compares(PrizeRecord)
def _compare(request: Request, prize: PrizeRecord) -> Comparison:
    if prize.from_reserve:
        subject, held = "The reserve", available(prize.jackpot, date.max, reserve=True)
    else:
        subject, held = "The meter", meters.meter(prize.jackpot)
    paid = ", ".join(f"{dollars(share.amount)} to {share.player}" for share in prize.shares)
    left = dollars(held - prize.amount + prize.seed)
    return Comparison(subject, dollars(held), f"{left}, after paying {paid}")


@applies(PrizeRecord, Request.Kind.AWARD)
def _record_award(request: Request, prize: PrizeRecord) -> None:
    _check_amount(prize, request.day)
    record(prize, by=request.by, day=request.day)


@projects(PrizeRecord)
def _project_award(envelope: Envelope, prize: PrizeRecord) -> None:
    name, day, position = prize.jackpot, envelope.gaming_day, envelope.position
    journal, at = Journal(position), _won_at(prize, day, envelope.at, position)
    Prize.objects.bulk_create(
        Prize(
            id=journal.next_id(),
            position=position,
            request=prize.request,
            jackpot=name,
            day=day,
            posted_on=journal.posting_day(day),
            at=at,
            table=prize.table,
            player=share.player,
            amount_cents=share.amount,
            seed_cents=0 if place else prize.seed,
            from_reserve=prize.from_reserve,
            reason=prize.reason,
        )
        for place, share in enumerate(prize.shares)
    )
    fund = accounts.JACKPOT_RESERVE if prize.from_reserve else accounts.JACKPOT_LIABILITY
    postings = {
        (fund, name): prize.amount - prize.seed,
        (accounts.JACKPOT_SEED, name): prize.seed,
        (accounts.JACKPOT_BANK, name): -prize.amount,
    }
    journal.post("award", day, postings, table=prize.table)
    kinds, about = Movement.Kind, {"table": prize.table, "note": prize.reason}
    if prize.from_reserve:
        journal.move(name, kinds.AWARD, 0, at, day, reserve_cents=-prize.amount, **about)
    elif schedule().before(position).current.room.jackpots[name].is_progressive:
        Taking.objects.create(position=position, jackpot=name, at=at)
        journal.move(name, kinds.AWARD, -prize.amount, at, day, taken_by=position, **about)
        journal.move(name, kinds.RESEED, int(prize.seed), at, day, **about)
    else:
        journal.move(name, kinds.AWARD, -prize.amount, at, day, **about)


@projects(TransferRecord)
def _project_transfer(envelope: Envelope, data: TransferRecord) -> None:
    name, day, cents = data.jackpot, envelope.gaming_day, int(data.amount)
    journal, clock = (
        Journal(envelope.position),
        schedule().before(envelope.position).current.room.clock,
    )
    postings = {(accounts.JACKPOT_RESERVE, name): cents, (accounts.JACKPOT_LIABILITY, name): -cents}
    journal.post("transfer", day, postings)
    at = min(envelope.at, clock.last_moment(day))
    journal.move(name, Movement.Kind.TRANSFER, cents, at, day, reserve_cents=-cents)
