"""Sheets of counts or slips, which go in whole or not at all."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from django.db import transaction

from audit import log
from games.errors import Refusal
from ledger.rounds.record import Outcome

Row = TypeVar("Row")


def record_all(rows: Sequence[Row], one: Callable[[Row], str], *, dry_run: bool) -> list[Outcome]:
    """Call `one` on each row and return the outcomes. A refusal or a dry run undoes them all."""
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
