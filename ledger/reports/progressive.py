"""Reports on jackpots."""

from collections import Counter

from django.db.models import Sum

from audit import log
from ledger.exports import Column
from ledger.jackpots import desk, meters, statements, tax_forms
from ledger.models import Award, Deposit, Movement, Prize, Round, Sign
from ledger.records import AwardRecord
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.reports.origins import ORIGIN_COLUMNS, origins, token_issuers
from ledger.room.clock import ONE_DAY
from ledger.room.store import current_room
from ledger.rounds.stored import earlier_versions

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
        money("transfers", "From reserve"),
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
        sums = _moved(name, query, "cents")
        closing = desk.funding(name, query.last).meter
        deposits = Deposit.objects.filter(query.days, jackpot=name)
        yield {
            "name": name,
            "opening": desk.funding(name, query.first - ONE_DAY).meter + sums[Kind.BROUGHT_FORWARD],
            "contributions": sums[Kind.CONTRIBUTION],
            "seeds": sums[Kind.OPENING] + sums[Kind.RESEED],
            "adjustments": sums[Kind.ADJUSTMENT],
            "transfers": sums[Kind.TRANSFER],
            "taken_back": sums[Kind.RESTORED],
            "awards": sums[Kind.AWARD],
            "closing": closing,
            "deposits": sum(deposits.values_list("amount_cents", flat=True)),
        }


@report(
    "reserve",
    "Jackpot drop and reserve",
    [
        _NAME,
        money("drop", "Jackpot drop"),
        money("admin_fees", "Admin fees"),
        money("to_meter", "To the meter"),
        money("contributions", "To the reserve"),
        money("opening", "Opening reserve"),
        money("transfers", "Transfers"),
        money("awards", "Awards"),
        money("closing", "Closing reserve"),
    ],
    subject="jackpots",
    packet_place=65,
)
def reserve(query: Query) -> Rows:
    """How each jackpot's drop was split, and from the opening reserve to the closing one."""
    for name, terms in current_room().room.jackpots.items():
        if terms.is_progressive:
            continue
        sums = _moved(name, query, "reserve_cents")
        fees = _moved(name, query, "admin_fee_cents").total()
        to_meter = _moved(name, query, "cents")[Kind.CONTRIBUTION]
        before = desk.funding(name, query.first - ONE_DAY).reserve
        yield {
            "name": name,
            "drop": fees + to_meter + sums[Kind.CONTRIBUTION],
            "admin_fees": fees,
            "to_meter": to_meter,
            "contributions": sums[Kind.CONTRIBUTION],
            "opening": before + sums[Kind.BROUGHT_FORWARD],
            "transfers": sums[Kind.TRANSFER],
            "awards": sums[Kind.AWARD],
            "closing": desk.funding(name, query.last).reserve,
        }


def _moved(name: str, query: Query, column: str) -> Counter[str]:
    """One column of a jackpot's movements in the period, added up by kind."""
    sums = (
        Movement.objects.filter(query.days, jackpot=name).values_list("kind").annotate(Sum(column))
    )
    return Counter({kind: int(cents) for kind, cents in sums})


@report(
    "statements",
    "Jackpot accounts against bank statements",
    [
        DAY_COLUMN,
        _NAME,
        money("balance", "Statement", total=False),
        money("in_transit", "In transit", total=False),
        money("outstanding", "Outstanding", total=False),
        money("adjusted", "Adjusted", total=False),
        money("books", "Books", total=False),
        money("difference", "Difference", total=False),
        money("liability", "Owed to players", total=False),
        Column("by", "Recorded by"),
        Column("note", "Note"),
    ],
    needs_period=False,
    subject="jackpots",
)
def bank_statements(query: Query) -> Rows:
    """Each bank statement's balance beside the books' balance for its day."""
    for stated in statements.standing_statements().filter(query.days):
        found = statements.reconcile(stated)
        yield vars(stated) | {
            "name": stated.jackpot,
            "balance": stated.balance_cents,
            "in_transit": stated.in_transit_cents,
            "outstanding": stated.outstanding_cents,
            "adjusted": found.adjusted,
            "books": found.in_books,
            "difference": found.difference,
            "liability": found.liability,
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
        Column("player", "Player"),
        money("amount", "Awarded"),
        money("reseed", "Reseed"),
        money("carried", "Came late"),
        Column("status", "Status"),
        *ORIGIN_COLUMNS,
        Column("token_issued_by", "Token issued by"),
    ],
    needs_period=False,
    notes=[
        "What came late was wagered before the royal and recorded after: it is in the next cycle."
    ],
    subject="jackpots",
    packet_place=70,
)
def awards(query: Query) -> Rows:
    """Each royal flush with what came too late for it, and each share of an award with no round."""
    for prize in Prize.objects.filter(query.played_or_posted, query.at_table).order_by("at", "id"):
        yield vars(prize) | {
            "name": prize.jackpot,
            "table": prize.table or None,
            "at": None,
            "amount": prize.amount_cents,
            "reseed": prize.seed_cents,
            "status": "paid from reserve" if prize.from_reserve else "paid",
            **dict.fromkeys(["round", "carried", "token_issued_by"]),
            **origins([prize.position])[prize.position],
        }
    zone = current_room().room.clock.zone
    awarded = Award.objects.filter(query.played_or_posted, query.at_table)
    for award in awarded.order_by("at", "position"):
        row = Round.objects.filter(table=award.table, number=award.round).first()
        yield vars(award) | {
            "name": award.jackpot,
            "at": award.at.astimezone(zone),
            "amount": award.amount_cents,
            "reseed": award.seed_cents,
            "player": None,
            "carried": meters.came_late(award),
            "status": row.status if row else "in play",
            **_origin_of_royal(award, row),
            "token_issued_by": _token_issuers(award, row),
        }


def _token_issuers(award: Award, row: Round | None) -> str | None:
    """A table's royal needs no second person, so this shows who could have sent it."""
    if row and row.source != Round.Source.LIVE:
        return None
    arrived = log.get(award.position).read(AwardRecord).arrived
    return token_issuers(award.table, arrived or award.position)


def _origin_of_royal(award: Award, row: Round | None) -> dict[str, str | None]:
    """Of the round as it stood when it won."""
    if row is None:
        return {"by": None, "source": Round.Source.LIVE.label, "approved_by": None}
    versions = [row.corrected_by or row.position, *(v.position for v in earlier_versions(row))]
    position = next((one for one in versions if one < award.position), row.position)
    return origins([position])[position]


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
        Column("issued", "Issued", "flag"),
        money("withheld", "Withheld"),
        Column("flag", "To put right"),
        Column("ref", "Reference"),
    ],
    notes=["A win is listed when it is at least the threshold, and 300 times any recorded wager."],
    subject="jackpots",
    packet_place=90,
)
def w2g(query: Query) -> Rows:
    """Wins that may need Form W-2G, and whether it was issued."""
    for win in tax_forms.wins(query.first, query.last):
        if query.table in {"", win.table}:
            withheld = win.form.withheld_cents if win.form else None
            yield vars(win) | {"issued": win.is_issued, "withheld": withheld, "flag": win.flag}
