"""What each royal is due in the order of play. Everything here only reads.

A royal is *overtaken* if a win that was played after it was recorded before it. If a live table or
a staff award has paid the money out, the royal's award cannot be revised, and the rest is a debt.
"""

from collections.abc import Iterator
from copy import copy
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from audit.bulk import fetch, snapshot
from audit.models import Finding
from ledger.jackpots import meters
from ledger.journal import ROWS_PER_RECORD
from ledger.models import Award, Count, Movement, Round
from ledger.room.store import schedule
from ledger.rounds.debts import AWARD_SCOPE
from ledger.rounds.prepare import settle_record
from ledger.rounds.stored import record_of

_OF_AN_AWARD = Q(round_position=None, note__startswith="Round ")
_SAME_BOX = {key: OuterRef(key) for key in ("day", "table", "shift", "box")}
# A withdrawn count is an earlier one too: a royal may have won it already.
_EARLIER_COUNT = Count.objects.filter(position__lt=OuterRef("position"), **_SAME_BOX)
_FIRST_COUNT = Count.objects.filter(~Exists(_EARLIER_COUNT), position=OuterRef("position"))
OF_PLAY = (
    Q(round_position=F("position")) | _OF_AN_AWARD | Q(Exists(_FIRST_COUNT), round_position=None)
)
"""Movements that count from when they were played. A correction counts from when it was made."""

# An award's own time is when it emptied the meter. Its round knows better when it began, unless
# the table's clock was off.
_WINS = """
    SELECT award.jackpot, CASE WHEN EXISTS (
            SELECT FROM audit_finding WHERE round_position = round.position AND code = 'clock'
        ) THEN award.at ELSE coalesce(round.at, award.at) END,
        award.position, award."table", award.round, coalesce(source, 'live') = 'live',
        greatest(award.position, round.position, corrected_by), coalesce(corrected_by, 0)
    FROM ledger_award AS award
    LEFT JOIN ledger_round AS round ON (round."table", number) = (award."table", award.round)
    UNION SELECT jackpot, at, position, '', '', true, position, 0 FROM ledger_prize
    WHERE jackpot IN (SELECT jackpot FROM ledger_award)
    ORDER BY 1, 2, 3
"""

_Winner = tuple[str, int]
"""A player, who may be blank, and a seat."""


class _Win(NamedTuple):
    jackpot: str
    at: datetime
    position: int
    table: str
    round: str
    """These two are blank for a staff award."""
    is_fixed: bool
    """A live table or a staff award paid it, so its amount never changes."""
    changed_by: int
    """Position of the last record of its award or its round."""
    corrected_by: int
    """Position of its round's last correction, or 0."""


def amount(award: Award) -> int:
    """What the royal would have won if every round known now had been recorded as it was played.

    Corrections and adjustments that were made after the award still go to the next winner.
    """
    awards = Award.objects.filter(jackpot=award.jackpot)
    too_late = Q(position__gt=award.position) & ~OF_PLAY
    for earlier in awards.filter(at__lt=award.at, position__gt=award.position):
        # That royal took these, so they are already off the meter.
        too_late &= ~Q(at__lte=earlier.at, position__lt=earlier.position)
    left_out = Q(at__gt=award.at) | too_late
    for other in awards.filter(at=award.at, position__gte=award.position):
        left_out |= Q(at=award.at, table=other.table, note=f"Round {other.round}")
    moved = Movement.objects.filter(jackpot=award.jackpot)
    recent = moved.filter(Q(at__gte=award.at) | Q(id__gte=award.position * ROWS_PER_RECORD))
    with snapshot():
        before = meters.meter(award.jackpot) - meters.total(recent.filter(left_out))
    return max(0, before) + award.contribution_cents


def shortfalls() -> Iterator[tuple[Award, Round, int]]:
    """The standing royals that may be owed more than their award, each with the cents owed."""
    found = Finding.objects.filter(scope=AWARD_SCOPE)
    with_finding = set(found.values_list("table", "round"))
    # The finding that an award raises as it is recorded is a first estimate, and names no seat.
    estimated = set(found.filter(seat=None, owed_cents__gt=0).values_list("table", "round"))
    for _, wins in groupby(map(_Win._make, fetch(_WINS)), lambda win: win.jackpot):
        yield from _of_jackpot(list(wins), with_finding, estimated)


def misstated() -> list[tuple[Award, int]]:
    """Those of the `shortfalls` that their findings do not show."""
    wrong = []
    for award, row, cents in shortfalls():
        stored = [f for f in findings_of(award) if f.owed_cents + f.part_paid_cents]
        shown = {(f.player, f.seat): f.owed_cents + f.part_paid_cents for f in stored}
        if shown != shares(award, row, cents):
            wrong.append((award, cents))
    return wrong


def findings_of(award: Award) -> QuerySet[Finding]:
    return Finding.objects.filter(scope=AWARD_SCOPE, table=award.table, round=award.round)


def shares(award: Award, row: Round, shortfall: int) -> dict[_Winner, int]:
    """By winner, the cents of a shortfall."""
    owed: dict[_Winner, int] = {}
    for sign, cents in ((1, award.amount_cents + shortfall), (-1, award.amount_cents)):
        for winner, due in _winners(row, cents):
            owed[winner] = owed.get(winner, 0) + sign * due
    return {winner: cents for winner, cents in owed.items() if cents}


def _winners(row: Round, award_cents: int) -> list[tuple[_Winner, int]]:
    lines = settle_record(record_of(row), schedule(), award_cents).lines
    return [
        ((line.player or "", line.seat), line.due) for line in lines if line.result == "jackpot"
    ]


def _of_jackpot(
    wins: list[_Win], with_finding: set[tuple[str, str]], estimated: set[tuple[str, str]]
) -> Iterator[tuple[Award, Round, int]]:
    """`wins` are in the order of play."""
    fixed = [win for win in wins if win.is_fixed]
    if not fixed:
        return
    last_fixed = max(win.position for win in fixed)
    overtaken, first_recorded = set(), float("inf")
    for _, at_once in groupby(reversed(wins), lambda win: win.at):
        together = list(at_once)
        overtaken |= {win for win in together if win.position > first_recorded}
        first_recorded = min(first_recorded, *(win.position for win in together))

    def may_be_short(win: _Win) -> bool:
        is_beyond_revision = win.at <= fixed[-1].at or win.position < last_fixed
        is_stuck = win in overtaken and is_beyond_revision and bool(win.round)
        return is_stuck or (win.table, win.round) in with_finding

    def has_news(win: _Win) -> bool:
        return win.changed_by >= last_fixed or (win.table, win.round) in estimated

    # A correction of any win can change which came first.
    is_corrected = any(win.corrected_by > last_fixed for win in wins)
    for is_short, in_a_row in groupby(wins, may_be_short):
        run = list(in_a_row)
        # Adding up an old meter takes long, so a run is left alone after the next fixed win.
        if is_short and (is_corrected or any(map(has_news, run))):
            yield from _of_run(run, overtaken)


def _of_run(run: list[_Win], overtaken: set[_Win]) -> Iterator[tuple[Award, Round, int]]:
    """Royals with no full win between them. What one is owed is not owed to the next as well."""
    claimed, earlier = 0, list[Award]()
    for win in run:
        award = Award.objects.get(position=win.position)
        row = Round.objects.filter(table=win.table, number=win.round).first()
        if row is not None and _winners(row, award.amount_cents):
            short = _due(award, win.at, earlier) - claimed - award.amount_cents
            claimed = claimed + short if win in overtaken else 0
            yield award, row, max(0, short) if win in overtaken else 0
        earlier.append(award)


def _due(award: Award, played: datetime, earlier: list[Award]) -> int:
    """As `amount`, with each live table's award put back at the time when it was played."""
    as_played = copy(award)
    as_played.at = played
    booked_later = (one for one in earlier if one.at > played)
    return amount(as_played) + sum(
        one.contribution_cents + one.seed_cents - one.amount_cents for one in booked_later
    )
