"""What a person may see of a round in play: nothing that depends on the hole card."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

import msgspec
from django.db import connection

from audit import log
from games.blackjack.dues import Line
from games.blackjack.game import Rules
from games.blackjack.replay import replay_so_far
from games.errors import Refusal
from games.events import Card, Decision, Event, Payout, Void
from games.findings import Finding
from games.parsing import canonical
from ledger.live.records import EventsRecord, left_open_key
from ledger.live.round_so_far import load
from ledger.live.standing import POKER_WAGERS, Exposure, in_play
from ledger.room.store import schedule
from ledger.rounds.stored import award_of

_WITHHELD = """
    SELECT part.position FROM ledger_openround AS open,
        concat_ws(E'\\t', %s, open."table", open.number) AS prefix,
        LATERAL (
            SELECT position FROM audit_record
            WHERE key > prefix || E'\\t' AND key < prefix || E'\\n' OFFSET 0
        ) AS part
"""


class RoundInPlay(NamedTuple):
    table: str
    round: str
    at: datetime
    day: date
    dealer: str
    rules: Rules
    heard_at: datetime | None
    overdue: bool
    events: list[dict[str, Any]]
    """Those that may be seen. A secret is None, and its event says `withheld`."""
    exposure: Exposure
    findings: list[Finding]
    side_bets: list[Line]


def withheld_positions() -> set[int]:
    """The records of every round in play. No person may be shown their bodies.

    Ask after reading the records: one that is read later may be newer than this answer.
    """
    with connection.cursor() as cursor:
        cursor.execute(_WITHHELD, [EventsRecord.KIND])
        return {position for (position,) in cursor}


def withheld(positions: Iterable[int]) -> set[int]:
    return withheld_positions().intersection(positions)


def view(table: str, number: str) -> RoundInPlay:
    history = load(table, number)
    if history is None or history.finished:
        raise Refusal("not_found", f"table {table} has no round {number} in play")
    rules = history.rules(schedule())
    events = list(_visible(history.events))
    play = replay_so_far(events, rules)
    awarded = award_of(table, number)
    so_far = in_play(play, awarded.amount_cents if awarded else None)
    return RoundInPlay(
        table=table,
        round=number,
        at=history.opening.at,
        day=history.day,
        dealer=history.opening.dealer or "",
        rules=rules,
        heard_at=history.heard_at,
        overdue=bool(log.find([left_open_key(table, number)])),
        events=list(_masked(events)),
        exposure=so_far.exposure,
        findings=so_far.findings,
        side_bets=so_far.side_bets,
    )


def _visible(events: list[Event]) -> Iterator[Event]:
    """Leaves out the events that would tell of the hole card by being there at all.

    The bank has a choice only on 21, draws only below 17, and pays first the seat that the hole
    card picks.
    """
    bank_cards = 0
    for event in events:
        if isinstance(event, Card) and event.to == "bank":
            bank_cards += 1
            tells = bank_cards > 2
        elif isinstance(event, Decision):
            tells = event.seat == "bank"
        else:
            tells = isinstance(event, Payout) and event.wager not in POKER_WAGERS
        if not tells:
            yield event


def _masked(events: list[Event]) -> Iterator[dict[str, Any]]:
    up_card_seen = False
    for event in events:
        shown: dict[str, Any] = msgspec.json.decode(canonical(event))
        hidden = ""
        if isinstance(event, Card) and event.to == "bank":
            hidden, up_card_seen = "card" * up_card_seen, True
        elif isinstance(event, Void):
            hidden = "reason"  # It may well name the card that was exposed.
        yield {**shown, hidden: None, "withheld": True} if hidden else shown
