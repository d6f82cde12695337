"""Sheets of counts or slips, which go in whole or not at all."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from django.db import transaction

from audit import log
from games.errors import Refusal
from ledger.rounds.record import Outcome

Row = TypeVar("Row")

HELD = "held"
"""The outcome of a row that was turned into a request for approval."""


def record_all(rows: Sequence[Row], one: Callable[[Row], str], *, dry_run: bool) -> list[Outcome]:
    """What `one` made of each row. If any is refused, or in a dry run, nothing is kept."""
    outcomes: list[Outcome] = []
    with log.writing():
        for row in rows:
            try:
                outcomes.append(one(row))
            except Refusal as refusal:
                outcomes.append(refusal)
        if dry_run or any(isinstance(outcome, Refusal) for outcome in outcomes):
            transaction.set_rollback(True)
    return outcomes


def needs_approval(why: str, field: str) -> Refusal:
    message = f"{why}; this needs a reason (`--reason`) and a second person's approval"
    return Refusal("day_closed" if field == "day" else "conflict", message, field=field)
