"""The journal and the trial balance, under the room's own account codes."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Sum

from ledger.accounts import CHART, GAME_ACCOUNTS, HOUSE_ACCOUNTS
from ledger.exports import Column
from ledger.jackpots.opening import brought_forward
from ledger.models import Balance, ClosedDay, ShiftTally
from ledger.reports import frozen
from ledger.reports.columns import DAY_COLUMN, money
from ledger.reports.definition import EARLIEST, LATEST, Query, Rows, report
from ledger.room.clock import ONE_DAY
from ledger.room.definition import Room
from ledger.room.periods import Period
from ledger.room.store import current_room
from ledger.selectors.revenue import earned

_ACCOUNT = (Column("code", "Code"), Column("account", "Account"), Column("name", "Name"))
_ORDER = {account: place for place, account in enumerate(CHART)}


def _account(room: Room, account: str, party: str) -> dict[str, object]:
    """`party` is a jackpot or a game. It may have a code or a name of its own."""
    key, label = f"{account}:{party}" if party else account, CHART[account].label
    codes, names = room.account_codes, room.account_names
    name = names.get(account, label)
    return {
        "code": codes.get(key) or codes.get(account, CHART[account].code),
        "account": key,
        "name": f"{label} ({party})" if party else label,
        "ledger_name": names.get(key) or (f"{name}:{party}" if party and key in codes else name),
    }


def _moves_to_games(room: Room, period: Period, *by: str) -> Counter[tuple[Any, ...]]:
    """Cents, by `by`, account and party, that move a game's revenue to its own account."""
    own = {*room.account_codes, *room.account_names}
    moves: Counter[tuple[Any, ...]] = Counter()
    if any(key.partition(":")[0] in GAME_ACCOUNTS for key in own if ":" in key):
        for (*when, game), cents in earned(period, *by, "game").items():
            for account in GAME_ACCOUNTS:
                if cents[account] and f"{account}:{game}" in own:
                    moves[*when, account, ""] += cents[account]
                    moves[*when, account, game] -= cents[account]
    return moves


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
    balances = _moves_to_games(room, Period(EARLIEST, query.last))
    tallies = Balance.objects.filter(day__lte=query.last).values_list("account", "party")
    for account, party, cents in tallies.annotate(Sum("cents")):
        balances[account, party] += int(cents)
    for account, party in sorted(balances, key=lambda key: (_ORDER[key[0]], key[1])):
        yield _account(room, account, party) | {"balance": balances[account, party]}


@report(
    "journal",
    "General-ledger journal",
    [DAY_COLUMN, *_ACCOUNT, money("debit", "Debit"), money("credit", "Credit")],
    packet_place=120,
)
def journal(query: Query) -> Rows:
    """One balanced entry a day for the general ledger, under the room's account codes."""
    room = current_room().room
    span = Period(_after_last_journal_day(query.first), query.last)
    lines = _moves_to_games(room, span, "day")
    tallies = Balance.objects.filter(day__range=(span.first, span.last), account__in=HOUSE_ACCOUNTS)
    lines.update({(t.day, t.account, t.party): t.cents for t in tallies})
    lines.subtract(brought_forward(span.first, span.last))
    entry_days = _entry_days({day for day, _, _ in lines}, query)
    for day, account, party in sorted(lines, key=lambda key: (key[0], _ORDER[key[1]], key[2])):
        cents, entry_day = lines[day, account, party], entry_days[day]
        if cents and query.first <= entry_day <= query.last:
            side = {"debit": max(cents, 0) or None, "credit": max(-cents, 0) or None}
            yield _account(room, account, party) | side | {"day": day, "entry_day": entry_day}


def _after_last_journal_day(day: date) -> date:
    """The first of the days, just before `day`, that had no play, no count and no close."""
    earlier = (
        model.objects.filter(day__lt=day).order_by("day").values_list("day", flat=True).last()
        for model in (ShiftTally, ClosedDay)
    )
    return max(filter(None, earlier), default=EARLIEST - ONE_DAY) + ONE_DAY


def _entry_days(days: set[date], query: Query) -> dict[date, date]:
    """For each day with entries, the day whose journal has them.

    No one exports a day on which nothing was played, such as that of a jackpot's first seed. Its
    entries go with the next day that was played, counted or closed, and so in just one journal.
    """
    closes = {c.day: c for c in ClosedDay.objects.filter(day__gte=min(days, default=LATEST))}
    found = {}
    for day in days:
        carrier = day if day in closes else _next_journal_day(day, closes, query)
        if carrier != day and carrier in closes and not query.as_now:
            # A close with no summary is older than this rule, and stored its own day alone.
            carrier = carrier if frozen.SUMMARY in frozen.stored_names(closes[carrier]) else day
        found[day] = carrier
    return found


def _next_journal_day(day: date, closes: Iterable[date], query: Query) -> date:
    played = ShiftTally.objects.filter(day__gte=day).order_by("day").values_list("day", flat=True)
    # A dark day that is being signed has no close yet, but must keep its own entries.
    carriers = [*closes, *played[:1], *([query.last] if query.to_sign else [])]
    return min((one for one in carriers if one >= day), default=day)
