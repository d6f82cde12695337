"""Reports on jackpots."""

from datetime import date

from django.db.models import Sum

from audit import log
from ledger.exports import Column
from ledger.jackpots import desk, meters
from ledger.models import Award, BigWin, Deposit, Movement, Round, Sign
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room

_NAME = Column("name", "Jackpot")
Kind = Movement.Kind


@report(
    "jackpot",
    "Jackpots and their funding",
    [
        _NAME,
        money("meter", "Meter"),
        money("reserve", "Reserve"),
        money("won_unpaid", "Won, unpaid"),
        money("liability", "Liability"),
        money("funding", "In the bank"),
        money("shortfall", "Shortfall"),
    ],
    needs_period=False,
    subject="jackpots",
    packet_place=50,
)
def jackpot(query: Query) -> Rows:
    """Each meter, and the money behind it, now or at the end of the period."""
    for name in current_room().room.jackpots:
        funding = desk.funding(name, query.last)
        yield {
            "name": name,
            "meter": funding.meter,
            "reserve": funding.reserve,
            "won_unpaid": funding.won_unpaid,
            "liability": funding.liability,
            "funding": funding.in_bank,
            "shortfall": funding.shortfall,
        }


@report(
    "roll-forward",
    "Jackpot roll-forward",
    [
        _NAME,
        money("opening", "Opening"),
        money("contributions", "Contributions"),
        money("seeds", "Seed money"),
        money("adjustments", "Adjustments"),
        money("awards", "Awards"),
        money("taken_back", "Voided awards, net"),
        money("closing", "Closing"),
        money("deposits", "Deposits"),
    ],
    subject="jackpots",
    packet_place=60,
)
def roll_forward(query: Query) -> Rows:
    """From the opening meter to the closing one."""
    for name in current_room().room.jackpots:
        moved = Movement.objects.filter(query.days, jackpot=name)
        by_kind = moved.values_list("kind").annotate(Sum("cents"))
        sums = {kind: int(cents) for kind, cents in by_kind}
        closing = desk.funding(name, query.last).meter
        deposits = Deposit.objects.filter(query.days, jackpot=name)
        yield {
            "name": name,
            "opening": desk.funding(name, query.first - ONE_DAY).meter,
            "contributions": sums.get(Kind.CONTRIBUTION, 0),
            "seeds": sums.get(Kind.OPENING, 0) + sums.get(Kind.RESEED, 0),
            "adjustments": sums.get(Kind.ADJUSTMENT, 0),
            "taken_back": sums.get(Kind.RESTORED, 0),
            "awards": sums.get(Kind.AWARD, 0),
            "closing": closing,
            "deposits": sum(deposits.values_list("amount_cents", flat=True)),
        }


@report(
    "awards",
    "Jackpot awards",
    [
        DAY_COLUMN,
        _NAME,
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("at", "Round began", "time"),
        money("amount", "Awarded"),
        money("reseed", "Reseed"),
        money("carried", "Came late"),
        Column("status", "Round is"),
    ],
    needs_period=False,
    notes=[
        "What came late was wagered before the royal and recorded after: it is in the next cycle."
    ],
    subject="jackpots",
    packet_place=70,
)
def awards(query: Query) -> Rows:
    """Each royal flush, what it was paid, and the contributions that came too late for it."""
    zone = current_room().room.clock.zone
    awarded = Award.objects.filter(query.played_or_posted, query.at_table)
    for award in awarded.order_by("at", "position"):
        row = Round.objects.filter(table=award.table, number=award.round).first()
        yield vars(award) | {
            "name": award.jackpot,
            "at": award.at.astimezone(zone),
            "amount": award.amount_cents,
            "reseed": award.seed_cents,
            "carried": meters.came_late(award),
            "status": row.status if row else "in play",
        }


@report(
    "postings",
    "Daily jackpot postings",
    [
        DAY_COLUMN,
        _NAME,
        money("amount", "Posted", total=False),
        money("meter", "Books' meter", total=False),
        Column("at", "Posted at", "time"),
        Column("by", "Posted by"),
        Column("recorded_at", "Recorded at", "time"),
        Column("note", "Note"),
    ],
    subject="jackpots",
    packet_place=80,
)
def postings(query: Query) -> Rows:
    """Who posted what for each jackpot, and when."""
    zone = current_room().room.clock.zone
    for sign in Sign.objects.filter(query.days).order_by("day", "position"):
        amounts = {"amount": sign.amount_cents, "meter": sign.meter_cents}
        times = {"at": sign.at, "recorded_at": log.get(sign.position).at}
        local = {key: moment.astimezone(zone) for key, moment in times.items()}
        yield vars(sign) | amounts | local | {"name": sign.jackpot}


def w2g_threshold(day: date) -> int:
    """The federal figure: $600 to 2025, then the $2,000 of the draft 2026 instructions."""
    return 600_00 if day.year <= 2025 else 2000_00


@report(
    "w2g",
    "Wins that reach the W-2G thresholds",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("player", "Player"),
        Column("seat", "Seat", "count"),
        Column("wager", "Wager"),
        money("stake", "Stake", total=False),
        money("won", "Won"),
        money("threshold", "Threshold", total=False),
    ],
    notes=["A win is listed when it is at least 300 times its wager and at least the threshold."],
    subject="jackpots",
    packet_place=90,
)
def w2g(query: Query) -> Rows:
    """Wins that may need Form W-2G."""
    room = current_room().room
    wins = BigWin.objects.filter(query.played_or_posted).select_related("round")
    for win in wins.order_by("round__at", "id"):
        # The tax year is the calendar's, not the gaming day's.
        threshold = room.w2g_cents or w2g_threshold(win.round.at.astimezone(room.clock.zone).date())
        if win.won_cents >= threshold and query.table in {"", win.round.table}:
            yield vars(win) | {
                "table": win.round.table,
                "round": win.round.number,
                "stake": win.stake_cents,
                "won": win.won_cents,
                "threshold": threshold,
            }
