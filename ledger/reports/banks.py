"""The statements of player-dealers, and of the third-party providers that some work for."""

from collections import Counter, defaultdict
from typing import Any

from django.db.models import F, Max, Q, Sum

from ledger.exports import Column
from ledger.reports.columns import (
    DAY_COLUMN,
    ROUND_COLUMN,
    SHIFT_COLUMN,
    TABLE_COLUMN,
    count,
    money,
)
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import schedule
from ledger.selectors.banks import banks_held, made_good, totals

_AMOUNTS = {
    "covered": F("covered_cents"),
    "uncovered": F("uncovered_cents"),
    "won": F("bank_moved_cents"),
    "should_have_won": F("bank_net_cents"),
    "fees": F("bank_fee_cents"),
}
_COLUMNS = (
    money("covered", "Action covered"),
    money("uncovered", "Uncovered"),
    money("should_have_won", "Should have won"),
    money("won", "Won"),
    money("made_good", "Made good"),
    money("fees", "Fees"),
    money("net", "Net"),
)
_PLAYER = Column("player", "Player-dealer")


def _with_net(row: dict[str, Any], cents_made_good: int) -> dict[str, Any]:
    net = row["won"] - row["fees"] + cents_made_good
    return row | {"player": row["bank_player"], "made_good": cents_made_good, "net": net}


@report(
    "bank",
    "Player-dealers' statements",
    [
        _PLAYER,
        count("rounds", "Rounds"),
        money("largest_bank", "Largest bank", total=False),
        *_COLUMNS,
    ],
    needs_period=False,
    kept_at_close=True,
)
def bank(query: Query) -> Rows:
    """For each player-dealer: rounds, action covered and uncovered, fees and net."""
    sums = {"largest_bank": Max("bank_cents")} | {key: Sum(of) for key, of in _AMOUNTS.items()}
    mended = made_good(query.days_and_table, [])
    for row in totals(banks_held(query.days_and_table, query.player), ["bank_player"], sums):
        yield _with_net(row, mended[row["bank_player"],])


@report(
    "bank-rounds",
    "Player-dealers' rounds",
    [
        _PLAYER,
        Column("at", "Began", "time"),
        TABLE_COLUMN,
        ROUND_COLUMN,
        money("put_up", "Put up", total=False),
        money("worst_case", "Worst case", total=False),
        *_COLUMNS,
    ],
)
def bank_rounds(query: Query) -> Rows:
    """A statement round by round; choose a player for one person's."""
    zone = schedule().current.room.clock.zone
    amounts = {"put_up": F("bank_cents"), "worst_case": F("worst_case_cents"), **_AMOUNTS}
    order = ("bank_player", "at", "position")
    alone, shares = (
        rows.values(*order, "table", "number", **amounts)
        for rows in banks_held(query.days_and_table, query.player)
    )
    mended = made_good(query.days_and_table, ["table", "number"])
    for row in alone.union(shares, all=True).order_by(*order).iterator():
        row |= {"at": row["at"].astimezone(zone), "round": row["number"]}
        yield _with_net(row, mended[row["bank_player"], row["table"], row["number"]])


@report(
    "providers",
    "Providers' statements",
    [
        Column("provider", "Provider"),
        DAY_COLUMN,
        TABLE_COLUMN,
        SHIFT_COLUMN,
        Column("players", "Banked by"),
        count("banks", "Banks"),
        money("put_up", "Put up"),
        money("won", "Won"),
        money("lost", "Lost"),
        money("made_good", "Made good"),
        money("fees", "Fees"),
        money("net", "Net"),
    ],
    notes=[
        "Won and Lost add up the rounds in which a bank came out ahead and behind.",
        "Wagers that an employee made as a player are not included.",
        "A third-party bank whose player is in no provider's list has no provider here.",
    ],
)
def providers(query: Query) -> Rows:
    """For each third-party provider, by table and shift: put up, won, lost and fees."""
    rooms = schedule()
    listed = {player for each in rooms.versions.values() for player in each.room.providers}
    held = banks_held(query.days_and_table & (Q(third_party=True) | Q(bank_player__in=listed)))
    sums = {
        "put_up": Sum("bank_cents"),
        "won": Sum("bank_moved_cents", filter=Q(bank_moved_cents__gt=0), default=0),
        "lost": Sum(-F("bank_moved_cents"), filter=Q(bank_moved_cents__lt=0), default=0),
        "fees": Sum("bank_fee_cents"),
    }
    keys = ("day", "table", "shift", "room_version")
    mended = made_good(query.days_and_table, keys)
    amounts: defaultdict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    players: defaultdict[tuple[Any, ...], set[str]] = defaultdict(set)
    for row in totals(held, ["bank_player", "third_party", *keys], sums):
        player = row["bank_player"]
        provider = rooms.provider_of(player, row["room_version"])
        if (provider or row["third_party"]) and query.player in {"", player, provider}:
            place = provider, row["day"], row["table"], row["shift"]
            cents = mended.pop((player, *(row[key] for key in keys)), 0)
            amounts[place].update(
                {key: row[key] for key in sums}, banks=row["rounds"], made_good=cents
            )
            players[place].add(player)
    shifts = {shift: at for at, shift in enumerate(rooms.current.room.clock.shifts)}
    for place in sorted(amounts, key=lambda place: (*place[:3], shifts.get(place[3], -1))):
        (provider, day, table, shift), total = place, amounts[place]
        yield {
            **total,
            "provider": provider or None,
            "day": day,
            "table": table,
            "shift": shift,
            "players": ", ".join(sorted(players[place])),
            "net": total["won"] - total["lost"] + total["made_good"] - total["fees"],
        }
