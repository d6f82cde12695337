"""What the room earned: fees, win and administrative fees, before over and short."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import F, Func, IntegerField, Sum, Value

from ledger.accounts import REVENUE_ACCOUNTS
from ledger.models import Balance, RevenueTally
from ledger.room.periods import Period
from ledger.room.store import schedule

Earned = Counter[str]
"""Cents by revenue account. Revenue is positive."""


def earned(period: Period, *by: str, table: str = "") -> dict[tuple[Any, ...], Earned]:
    """Revenue posted in a period, for each combination of `day`, `table`, `shift` or `game`."""
    tallies = RevenueTally.objects.filter(day__range=(period.first, period.last))
    tallies = tallies.filter(table=table) if table else tallies
    columns = [column for column in by if column != "game"]
    if "game" in by:
        era, game_of = _games()
        tallies = tallies.annotate(era=era)
        columns = list(dict.fromkeys([*columns, "table", "era"]))
    sums = {f"sum_{account}": Sum(account) for account in REVENUE_ACCOUNTS}
    found: defaultdict[tuple[Any, ...], Earned] = defaultdict(Counter)
    for row in tallies.values(*columns).annotate(**sums):
        if "game" in by:
            row["game"] = game_of(row["table"], row["era"])
        cents = {account: int(row[f"sum_{account}"]) for account in REVENUE_ACCOUNTS}
        found[tuple(row[column] for column in by)].update(cents)
    return found


def _games() -> tuple[Func, Callable[[str, int], str]]:
    """SQL that numbers the stretches in which no table changes, and a table's game in each.

    The database can then add up a year for each table, although tables change their games.
    """
    rooms = schedule()
    histories = (h for version in rooms.versions.values() for h in version.room.tables.values())
    changes = sorted({assignment.since for history in histories for assignment in history})
    era = Func(
        F("played"),
        Value([str(day) for day in changes]),
        template="width_bucket(%(expressions)s::date[])",
        output_field=IntegerField(),
    )

    def game_of(table: str, era: int) -> str:
        version, assignment = rooms.assignment_on(table, changes[era - 1])
        return rooms.room(version).game_name(assignment)

    return era, game_of


def revenue_by_day(first: date, last: date) -> dict[date, int]:
    """The whole room's, from the accounts' daily balances, which are far fewer than the shifts."""
    credited = Balance.objects.filter(day__range=(first, last), account__in=REVENUE_ACCOUNTS)
    return {day: -int(cents) for day, cents in credited.values_list("day").annotate(Sum("cents"))}
