"""Reports on the ledger itself."""

from django.db.models import Sum

from ledger.accounts import CHART, HOUSE_ACCOUNTS
from ledger.exports import Column
from ledger.models import Balance, Request
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.definition import Room
from ledger.room.store import current_room

_ACCOUNT = (Column("code", "Code"), Column("account", "Account"), Column("name", "Name"))
_ORDER = {account: place for place, account in enumerate(CHART)}


def _account(room: Room, account: str, party: str) -> dict[str, object]:
    return {
        "code": room.account_codes.get(account, CHART[account].code),
        "account": f"{account}:{party}" if party else account,
        "name": f"{CHART[account].label} ({party})" if party else CHART[account].label,
    }


@report(
    "trial-balance",
    "Trial balance",
    [*_ACCOUNT, money("balance", "Balance")],
    needs_period=False,
    notes=[
        "Debits are positive. The accounts with no code follow patrons' stakes, and balance apart."
    ],
    packet_place=130,
)
def trial_balance(query: Query) -> Rows:
    """The balance of each account, now or at the end of the period."""
    room = current_room().room
    tallies = Balance.objects.filter(day__lte=query.last).values_list("account", "party")
    for account, party, cents in sorted(
        tallies.annotate(Sum("cents")), key=lambda row: (_ORDER[row[0]], row[1])
    ):
        yield _account(room, account, party) | {"balance": int(cents)}


@report(
    "journal",
    "General-ledger journal",
    [DAY_COLUMN, *_ACCOUNT, money("debit", "Debit"), money("credit", "Credit")],
    packet_place=120,
)
def journal(query: Query) -> Rows:
    """One balanced entry a day for the general ledger, under the room's account codes."""
    room = current_room().room
    tallies = Balance.objects.filter(query.days, account__in=HOUSE_ACCOUNTS).exclude(cents=0)
    for tally in sorted(tallies, key=lambda t: (t.day, _ORDER[t.account], t.party)):
        side = {"debit": max(tally.cents, 0) or None, "credit": max(-tally.cents, 0) or None}
        yield _account(room, tally.account, tally.party) | side | {"day": tally.day}


@report(
    "corrections",
    "Late rounds, corrections and adjustments",
    [
        Column("request", "Request"),
        Column("played", "Played on", "date"),
        Column("posted_on", "Posted on", "date"),
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("summary", "Change"),
        Column("reason", "Reason"),
        Column("by", "Asked by"),
        Column("status", "Status"),
        Column("decided_by", "Decided by"),
    ],
    needs_period=False,
    subject="play",
    packet_place=110,
)
def corrections(query: Query) -> Rows:
    """Changes that needed a second person, by the day they are about or the day that took them."""
    for request in Request.objects.filter(query.played_or_posted, query.at_table).order_by("pk"):
        yield vars(request) | {"request": str(request.position), "played": request.day}
