"""The one way in for finished rounds, whether from a file, a table or a form."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from audit import log
from audit.bulk import fetch
from audit.copy_text import array_text
from audit.envelope import Draft
from games.errors import Refusal
from ledger.journal import first_open_day
from ledger.rounds.prepare import Prepared
from ledger.rounds.stored import post_new

RECORDED, DUPLICATE = "recorded", "duplicate"

Outcome = str | Refusal
"""RECORDED, DUPLICATE, or why the round was refused."""

_IN_PLAY = 'SELECT "table", number FROM ledger_openround WHERE "table" = ANY(%s)'


class _Content(msgspec.Struct):
    round: msgspec.Raw


_read_content = msgspec.json.Decoder(_Content).decode


class _Earlier(NamedTuple):
    data: bytes | msgspec.Raw
    position: int | None


def record_rounds(
    prepared: Sequence[Prepared], *, by: str, wait_ms: int = log.WAIT_MS, approved: bool = False
) -> list[Outcome]:
    """Record and post, in one transaction, those rounds that are new.

    A round of a closed day is refused with `day_closed` unless it is `approved`.
    """
    outcomes: list[Outcome] = []
    new: list[Prepared] = []
    with log.writing(wait_ms):
        found = log.find([item.draft.key or "" for item in prepared])
        earlier = {key: _Earlier(stored.data, stored.position) for key, stored in found.items()}
        open_day = first_open_day()
        tables = array_text([item.booking.summary.table for item in prepared])
        in_play = set(fetch(_IN_PLAY, [tables]))
        for item in prepared:
            draft, summary = item.draft, item.booking.summary
            day = summary.day
            if (summary.table, summary.number) in in_play:
                # Whatever its content: an answer that depended on it would tell the hole card.
                message = (
                    f"{summary.table} round {summary.number} is still in play at its table; send "
                    "it again when the table has finished it"
                )
                outcomes.append(Refusal("round_in_play", message, field="round"))
            elif draft.key in earlier:
                outcomes.append(_second_delivery(draft, earlier[draft.key]))
            elif day < open_day and not approved:
                message = (
                    f"gaming day {day} is closed; a late round needs a reason (`import --late "
                    "REASON`) and a second person's approval"
                )
                outcomes.append(Refusal("day_closed", message, field="at"))
            else:
                earlier[draft.key or ""] = _Earlier(draft.data, None)
                outcomes.append(RECORDED)
                new.append(item)
        if new:
            stored = log.append([item.draft for item in new], by=by)
            booked = [(s.position, item.booking) for s, item in zip(stored, new, strict=True)]
            post_new(booked, open_day)
    return outcomes


def _second_delivery(draft: Draft, earlier: _Earlier) -> Outcome:
    if _read_content(draft.data).round == _read_content(earlier.data).round:
        return DUPLICATE
    _, table, number = (draft.key or "").split("\t")
    message = (
        f"conflict: table {table} already has a round {number} with other content, which is never "
        "overwritten; give this round its own number, or ask for a correction"
    )
    return Refusal("conflict", message, field="round")
