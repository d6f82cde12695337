"""Paces an import's turns with the log's lock, so that it does not hold up live tables."""

import time
from collections.abc import Sequence

from django.db import connection

from audit import log
from ledger.models import OpenRound
from ledger.rounds.prepare import Prepared
from ledger.rounds.record import RECORDED, Outcome, record_rounds

SHORT_TURN_ROUNDS = 50
"""The most rounds written in one turn while tables are writing. A dealer waits that long."""
PAUSE_PER_TURN = 4
"""While others write too, the log is left free for this many times as long as a turn took."""

# The GIN index of players buffers its inserts. Flushing the default 4 MB makes one turn very slow.
_FLUSH_INDEX_OFTEN = "SET LOCAL gin_pending_list_limit = '256kB'"


class PacedWriter:
    def __init__(self, by: str, late_reason: str = "") -> None:
        self._by, self._late_reason = by, late_reason
        self._size_after_last_turn: int | None = None
        self._had_company = False
        """Whether anyone else wrote during the last batch, as a table does with a whole round."""

    def record(self, rounds: Sequence[Prepared]) -> list[Outcome]:
        had_company, self._had_company = self._had_company, False
        if not (had_company or OpenRound.objects.exists()):
            return self._take(rounds)
        outcomes = []
        for first in range(0, len(rounds), SHORT_TURN_ROUNDS):
            outcomes += self._take(rounds[first : first + SHORT_TURN_ROUNDS], is_short=True)
        return outcomes

    def _take(self, rounds: Sequence[Prepared], *, is_short: bool = False) -> list[Outcome]:
        began = time.monotonic()  # Includes waiting for the lock, so a busy log pauses longer.
        with log.writing(wait_ms=0):
            size = log.size()
            if is_short:
                with connection.cursor() as cursor:
                    cursor.execute(_FLUSH_INDEX_OFTEN)
            outcomes = record_rounds(rounds, by=self._by, late_reason=self._late_reason, wait_ms=0)
        if self._size_after_last_turn not in {None, size}:
            self._had_company = True
            time.sleep(min(1, PAUSE_PER_TURN * (time.monotonic() - began)))
        self._size_after_last_turn = size + outcomes.count(RECORDED)
        return outcomes
