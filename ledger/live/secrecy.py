"""What a person may see of a round in play: nothing that depends on the hole card."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, NamedTuple

import msgspec
from django.db import connection
from msgspec.structs import replace

from audit import log
from games.cards import UNKNOWN
from games.catalogue import replay_so_far, visible
from games.errors import Refusal
from games.events import Event, Retract, Void
from games.findings import Finding
from games.parsing import canonical
from games.result import RoundResult, WagerResult
from games.rules import Rules
from games.secrecy import face_down
from ledger.live.records import EventsRecord, left_open_key
from ledger.live.round_so_far import load
from ledger.live.standing import Exposure, in_play, is_by_hand
from ledger.room.store import schedule
from ledger.rounds.stored import award_cents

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
    shown: list[Event]
    """The same, with each secret card as an unknown one."""
    play: RoundResult
    """Replayed from those events alone."""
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
    shown = _shown(so_far.events, rules)
    seen = so_far.as_round([event for event, _ in shown])
    play = replay_so_far(seen.events, rules, by_hand=is_by_hand(seen))
    now = in_play(play, award_cents(table, number))
    return RoundInPlay(
        table=table,
        round=number,
        at=so_far.opening.at,
        day=so_far.day,
        dealer=so_far.opening.dealer or "",
        rules=rules,
        heard_at=so_far.heard_at,
        overdue=bool(log.find([left_open_key(table, number)])),
        events=[_masked(event, is_secret=is_secret) for event, is_secret in shown],
        shown=seen.events,
        play=play,
        exposure=Exposure.of(play),
        findings=now.findings,
        side_bets=now.side_bets,
    )


def _shown(events: list[Event], rules: Rules) -> list[tuple[Event, bool]]:
    """The events that may be seen, each stripped of its secrets, and whether it had any."""
    shown: list[tuple[Event, bool]] = []
    places: dict[int, int] = {}
    for index, (event, seen) in enumerate(zip(events, visible(events, rules), strict=True)):
        if seen == "left_out":
            continue
        places[index] = len(shown)
        # Free text may well name the card that was exposed.
        bare = replace(face_down(event) if seen == "face_down" else event, note=None, ref=None)
        if isinstance(bare, Void | Retract):
            bare.reason = ""
        if isinstance(bare, Retract):
            bare.event = places[bare.event]
        shown.append((bare, seen == "face_down" or isinstance(bare, Void | Retract)))
    return shown


def _masked(event: Event, *, is_secret: bool) -> dict[str, Any]:
    fields: dict[str, Any] = msgspec.json.decode(canonical(event))
    if not is_secret:
        return fields
    secrets = [
        key for key, blank in (("card", UNKNOWN), ("reason", "")) if fields.get(key) == blank
    ]
    return fields | dict.fromkeys(secrets) | {"withheld": True}
