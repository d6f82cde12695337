"""Reports on play: findings, and the statements of player-dealers."""

from collections import Counter
from typing import Any

from django.db.models import Count, F, Max, QuerySet, Sum

from audit.models import Finding
from ledger import accounts
from ledger.exports import Column
from ledger.models import Entry, Request, Round
from ledger.reports.columns import DAY_COLUMN, ROUND_COLUMN, TABLE_COLUMN, money
from ledger.reports.definition import Query, Rows, report
from ledger.room.store import current_room

_BANK_AMOUNTS = {
    "covered": F("covered_cents"),
    "uncovered": F("uncovered_cents"),
    "won": F("bank_moved_cents"),
    "should_have_won": F("bank_net_cents"),
    "fees": F("bank_fee_cents"),
    "net": F("bank_moved_cents") - F("bank_fee_cents"),
}
_BANK_COLUMNS = (
    money("covered", "Action covered"),
    money("uncovered", "Uncovered"),
    money("should_have_won", "Should have won"),
    money("won", "Won"),
    money("made_good", "Made good"),
    money("fees", "Fees"),
    money("net", "Net"),
)


@report(
    "findings",
    "Findings",
    [
        DAY_COLUMN,
        TABLE_COLUMN,
        ROUND_COLUMN,
        Column("event_number", "Event", "count"),
        Column("code", "Code"),
        Column("message", "Finding"),
        money("owed", "Owed to player", total=False),
        Column("status", "Review"),
        Column("ref", "Reference"),
    ],
    needs_period=False,
    subject="play",
    packet_place=100,
)
def findings(query: Query) -> Rows:
    """Each difference between what happened and what should have."""
    found = Finding.objects.filter(query.days_and_table).select_related("review")
    if query.player:
        found = found.filter(player=query.player)
    for finding in found.order_by("day", "at", "table", "event", "ref").iterator():
        yield vars(finding) | {
            "round": finding.round or None,
            "event_number": None if finding.event is None else finding.event + 1,
            "owed": finding.owed_cents,
            "status": finding.status,
        }


def _banked(query: Query) -> QuerySet[Round]:
    rounds = Round.objects.filter(query.days_and_table, sample=False).exclude(bank_player="")
    if query.player:
        # `bank_player` has no index, so `players`, which has one, narrows the search first.
        return rounds.filter(players__contains=[query.player], bank_player=query.player)
    return rounds


def _made_good(query: Query, *keys: str) -> Counter[tuple[object, ...]]:
    """Cents that player-dealers made good (negative) or recovered, by these fields of the round."""
    approved = Request.objects.filter(
        query.days, kind=Request.Kind.MAKE_GOOD, status=Request.Status.APPROVED
    )
    rounds = _banked(query).filter(number__in=set(approved.values_list("round", flat=True)))
    sums: Counter[tuple[object, ...]] = Counter()
    for entry in Entry.objects.filter(round__in=rounds, kind="make_good").select_related("round"):
        cents = sum(p.cents for p in entry.postings if p.account == accounts.PLAYER_DEALERS)
        sums[tuple(getattr(entry.round, key) for key in keys)] += cents
    return sums


@report(
    "bank",
    "Player-dealers' statements",
    [
        Column("player", "Player-dealer"),
        Column("rounds", "Rounds", "count", total=True),
        money("largest_bank", "Largest bank", total=False),
        *_BANK_COLUMNS,
    ],
    needs_period=False,
    kept_at_close=True,
)
def bank(query: Query) -> Rows:
    """For each player-dealer: rounds, action covered and uncovered, fees and net."""
    sums = {name: Sum(amount) for name, amount in _BANK_AMOUNTS.items()}
    rows = _banked(query).values(player=F("bank_player"))
    totals = rows.annotate(rounds=Count("*"), largest_bank=Max("bank_cents"), **sums)
    made_good = _made_good(query, "bank_player")
    for row in totals.order_by("player").iterator():
        cents = made_good[row["player"],]
        yield {**row, "made_good": cents, "net": row["net"] + cents}


@report(
    "bank-rounds",
    "Player-dealers' rounds",
    [
        Column("player", "Player-dealer"),
        Column("at", "Began", "time"),
        TABLE_COLUMN,
        ROUND_COLUMN,
        money("put_up", "Put up", total=False),
        money("worst_case", "Worst case", total=False),
        *_BANK_COLUMNS,
    ],
)
def bank_rounds(query: Query) -> Rows:
    """A statement round by round; choose a player for one person's."""
    zone = current_room().room.clock.zone
    rows: QuerySet[Round, Any] = _banked(query).values(
        "at",
        "table",
        player=F("bank_player"),
        round=F("number"),
        put_up=F("bank_cents"),
        worst_case=F("worst_case_cents"),
        **_BANK_AMOUNTS,
    )
    made_good = _made_good(query, "table", "number")
    for row in rows.order_by("player", "at", "position").iterator():
        cents = made_good[row["table"], row["round"]]
        yield {
            **row,
            "at": row["at"].astimezone(zone),
            "made_good": cents,
            "net": row["net"] + cents,
        }
