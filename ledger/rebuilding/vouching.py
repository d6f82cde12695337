"""Has the log vouch for a close, so that no edited row can reach a signed report."""

from collections.abc import Callable
from datetime import date

import msgspec
from django.core.exceptions import ObjectDoesNotExist
from django.db import DataError, IntegrityError, transaction

from audit import log
from audit.authors import SYSTEM
from games.errors import Refusal
from ledger.rebuilding import baselines, closes
from ledger.rebuilding.baselines import CLOSE, Baseline
from ledger.rebuilding.replay import SecondBooks, second_books
from ledger.records import CloseRecord

# What a projection raises when a row that it needs is missing or wrong.
_ROW_AT_FAULT = (
    *(ObjectDoesNotExist, IntegrityError, DataError, Refusal),
    *(LookupError, AttributeError, msgspec.MsgspecError),
)


def close(day: date, draft: Callable[[], CloseRecord], sign: Callable[[CloseRecord], None]) -> None:
    """Make the `draft` under the log's lock, and `sign` it if the log gives the same reports.

    The replay starts from the latest baseline. If that disagrees with the live books, the whole
    log decides, and rows that differ from it are first put right.
    """
    start = baselines.latest()
    if not (start and _try(day, start, draft, sign)) and not _try(day, None, draft, sign):
        message = "the books were changed during the close; verify them, and try again"
        raise Refusal("busy", message)


def _try(
    day: date,
    start: Baseline | None,
    draft: Callable[[], CloseRecord],
    sign: Callable[[CloseRecord], None],
) -> bool:
    def holds(step: Callable[[], bool]) -> bool:
        try:
            return step()
        except _ROW_AT_FAULT:
            if start is None:
                raise
            return False

    with second_books() as books:
        if not holds(lambda: _agrees(books, start, day)):
            return False
        baseline = books.keep(CLOSE)
        with books.tables.live(), log.writing():
            drafted = msgspec.structs.replace(draft(), baseline=baseline)
            if not holds(lambda: _gives(books, drafted)):
                transaction.set_rollback(True)
                return False
            sign(drafted)
            baselines.forget_all_but(CLOSE, baseline)
    return True


def _agrees(books: SecondBooks, start: Baseline | None, day: date) -> bool:
    if differences := books.replay_and_compare(start=start, closing=day):
        if start:
            return False
        books.repair(differences, SYSTEM)
    # So that little is left to do while the tables wait.
    books.catch_up()
    return True


def _gives(books: SecondBooks, drafted: CloseRecord) -> bool:
    with books.tables.second():
        books.catch_up()
        return not closes.differences(drafted)
