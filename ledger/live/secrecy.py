"""What a person may see of a round in play: nothing that depends on the hole card."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, NamedTuple

import msgspec
from django.db import connection

from audit import log
from games.catalogue import family_of, replay_so_far
from games.errors import Refusal
from games.events import Event, Void
from games.findings import Finding
from games.parsing import canonical
from games.result import Visibility, WagerResult
from games.rules import Rules
from ledger.live.records import EventsRecord, left_open_key
from ledger.live.round_so_far import load
from ledger.live.standing import Exposure, in_play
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
    side_bets: list[WagerResult]


def withheld_positions() -> set[int]:
    """The records of every round in play. No person may be shown their bodies.

    Call this after reading the records, or a round could open in between and be missed.
    """
    with connection.cursor() as cursor:
        cursor.execute(_WITHHELD, [EventsRecord.KIND])
        return {position for (position,) in cursor}


def withheld(positions: Iterable[int]) -> set[int]:
    return withheld_positions().intersection(positions)


def view(table: str, number: str) -> RoundInPlay:
    so_far = load(table, number)
    if so_far is None or so_far.finished:
        raise Refusal("not_found", f"table {table} has no round {number} in play")
    rules = so_far.rules(schedule())
    marked = zip(so_far.events, family_of(rules).result.visibility(so_far.events), strict=True)
    visible = [(event, seen) for event, seen in marked if seen != "left_out"]
    play = replay_so_far([event for event, _ in visible], rules)
    awarded = award_of(table, number)
    now = in_play(play, awarded.amount_cents if awarded else None)
    return RoundInPlay(
        table=table,
        round=number,
        at=so_far.opening.at,
        day=so_far.day,
        dealer=so_far.opening.dealer or "",
        rules=rules,
        heard_at=so_far.heard_at,
        overdue=bool(log.find([left_open_key(table, number)])),
        events=[_masked(event, seen) for event, seen in visible],
        exposure=Exposure.of(play),
        findings=now.findings,
        side_bets=now.side_bets,
    )


def _masked(event: Event, seen: Visibility) -> dict[str, Any]:
    shown: dict[str, Any] = msgspec.json.decode(canonical(event))
    if seen == "face_down":
        return shown | {"card": None, "withheld": True}
    if isinstance(event, Void):
        # The reason may well name the card that was exposed.
        return shown | {"reason": None, "withheld": True}
    return shown
