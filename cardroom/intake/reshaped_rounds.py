"""Recognises a recorded round in a sheet that a spreadsheet has opened and saved since.

Excel turns round 0042 into 42 and drops the seconds of its time, so it would be booked again.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import msgspec

from audit import log
from games.errors import Refusal
from ledger.models import Round
from ledger.records import round_key
from ledger.room.spelling import plain
from ledger.rounds.prepare import Prepared
from ledger.rounds.record import DUPLICATE, Outcome

_MINUTE = timedelta(minutes=1)
_IDS = ("round", "dealer", "shoe", "player")
_NOT_COMPARED = ("at", "ref")


def already_recorded(results: Sequence[Prepared | Refusal]) -> list[Prepared | Outcome]:
    """Replace each such round with DUPLICATE, or with a refusal if its events differ."""
    summaries = [one.booking.summary for one in results if isinstance(one, Prepared)]
    if not (times := [one.at for one in summaries]):
        return list(results)
    near = Round.objects.filter(
        day__in={one.day for one in summaries},
        table__in={one.table for one in summaries},
        at__range=(min(times) - _MINUTE, max(times) + _MINUTE),
    )
    recorded = {
        _likeness(table, number, at): number
        for table, number, at in near.values_list("table", "number", "at")
    }
    twins = {
        (one.table, one.number): round_key(one.table, number)
        for one in summaries
        if (number := recorded.get(_likeness(one.table, one.number, one.at)))
    }
    stored = log.find(list(twins.values()))

    def outcome(one: Prepared) -> Prepared | Outcome:
        summary = one.booking.summary
        key = twins.get((summary.table, summary.number), "")
        if key not in stored:
            return one
        if _content(one.draft.data) == _content(stored[key].data):
            return DUPLICATE
        if key == one.draft.key:
            return one  # An ordinary conflict, which the books report.
        number = recorded[_likeness(summary.table, summary.number, summary.at)]
        message = (
            f"conflict: table {summary.table} already has a round {number} at this time with other "
            "content; give this round its own number, or ask for a correction"
        )
        return Refusal("conflict", message, field="round")

    return [outcome(one) if isinstance(one, Prepared) else one for one in results]


def _likeness(table: str, number: str, at: datetime) -> tuple[str, str, int]:
    return table, plain(number), int(at.timestamp()) // 60


def _content(data: bytes | msgspec.Raw) -> list[dict[str, Any]]:
    """Return a round's own fields and then its events, with ids made plain."""
    round_ = msgspec.json.decode(data)["round"]
    events = round_.pop("events")
    return [
        {
            key: plain(value) if key in _IDS else value
            for key, value in part.items()
            if key not in _NOT_COMPARED
        }
        for part in (round_, *events)
    ]
