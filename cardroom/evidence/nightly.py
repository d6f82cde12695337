"""Runs `verify --new` once in each gaming day, soon after it begins."""

import logging
from threading import Thread

from django.db import Error, connection

from audit import locks, verdicts
from audit.authors import SYSTEM
from audit.models import Record
from cardroom.evidence.verify_books import verify_books
from ledger.room.store import schedule
from ledger.rounds.workers import WorkerLost

VERIFY_LOCK = int.from_bytes(b"cr.verif")
"""Held for a whole verification that somebody asked for, while it waits its turn or runs."""
TURN_LOCK = int.from_bytes(b"cr.vturn")
"""Held by the one verification that the workers are running, nightly or asked for."""

logger = logging.getLogger(__name__)


def is_due() -> bool:
    """Books that were first set up today wait until tomorrow."""
    if not (rooms := schedule()).versions:
        return False
    clock, last = rooms.current.room.clock, verdicts.latest()
    since = last.at if last else Record.objects.earliest("position").at
    return clock.day_of(since) != clock.today()


def start_if_due() -> Thread | None:
    """A worker runs one task at a time, so this has a thread and a connection of its own."""
    if not is_due():
        return None
    thread = Thread(target=_verify, daemon=True)
    thread.start()
    return thread


def _verify() -> None:
    try:
        with locks.holding(TURN_LOCK, wait=False) as alone:
            if alone and is_due():
                verify_books(by=SYSTEM, only_new=True)
    except (Error, WorkerLost) as error:
        logger.warning("the books were not verified, and will be tried again: %s", error)
    finally:
        connection.close()
