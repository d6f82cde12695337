"""An import's turns at the log, kept short and well apart while others need it."""

import time
from collections.abc import Sequence

from django.db import connection

from audit import log
from ledger.models import OpenRound
from ledger.rounds.prepare import Prepared
from ledger.rounds.record import RECORDED, Outcome, record_rounds

SHORT_TURN_ROUNDS = 50
"""Written at once while a table is in play, so this is how long a dealer waits."""
COURTESY = 4
"""While others write too, the log is left free for this many times as long as a turn took."""

# The index of players saves up its work. At the default of 4 MB, one turn in hundreds does it all.
_LITTLE_AND_OFTEN = "SET LOCAL gin_pending_list_limit = '256kB'"


class Turns:
    def __init__(self, by: str) -> None:
        self._by = by
        self._size_left: int | None = None

    def record(self, rounds: Sequence[Prepared]) -> list[Outcome]:
        if not OpenRound.objects.exists():
            return self._take(rounds)
        outcomes = []
        for first in range(0, len(rounds), SHORT_TURN_ROUNDS):
            outcomes += self._take(rounds[first : first + SHORT_TURN_ROUNDS], is_short=True)
        return outcomes

    def _take(self, rounds: Sequence[Prepared], *, is_short: bool = False) -> list[Outcome]:
        began = time.monotonic()  # The wait counts too: it grows as the tables fall behind.
        with log.writing(wait_ms=0):
            size = log.size()
            if is_short:
                with connection.cursor() as cursor:
                    cursor.execute(_LITTLE_AND_OFTEN)
            outcomes = record_rounds(rounds, by=self._by, wait_ms=0)
        if self._size_left not in {None, size}:
            time.sleep(min(1, COURTESY * (time.monotonic() - began)))
        self._size_left = size + outcomes.count(RECORDED)
        return outcomes
