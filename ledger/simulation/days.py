"""A room's simulated days: every table's rounds in time order, and what its boxes then hold."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta, timezone

from games.events import Fee, Payout
from games.rules import Rules
from ledger.room.definition import Room
from ledger.simulation.dealer import Dealer, Dealt
from ledger.simulation.meters import Meters

MAX_ROUNDS_A_DAY = 50_000
"""At one table. Each round has a second of its own, even in a 23-hour day."""

_ROUNDS_IN_A_ROTATION = 8


class Simulation:
    def __init__(
        self,
        room: Room,
        *,
        seed: int = 1,
        error_rate: float = 0,
        tens_missing: Mapping[str, int] | None = None,
        meters: Mapping[str, int] | None = None,
    ) -> None:
        """`tens_missing` is by table. `meters` replaces jackpots' opening amounts, in cents."""
        self.boxes: Counter[tuple[date, str, str, str]] = Counter()
        """Cents dropped so far, by day, shift, table and box."""
        self.meters = Meters(room.jackpots, meters or {})
        self._room, self._seed, self._error_rate = room, seed, error_rate
        self._tens_missing = tens_missing or {}

    def open_tables(self, day: date) -> dict[str, Rules]:
        room = self._room
        return {
            table: room.rule_sets[rule_set]
            for table in room.tables
            if (rule_set := room.rule_set_on(table, day))
        }

    def day(self, day: date, rounds: int) -> Iterator[Dealt]:
        """`rounds` rounds at each table that has rules on that gaming day."""
        clock, tables = self._room.clock, self.open_tables(day)
        start = clock.start_of(day)
        seconds = (clock.end_of(day) - start) // timedelta(seconds=1)
        dealers = {table: self._dealer(table, day, rules) for table, rules in tables.items()}
        schedule = sorted(
            (number * _playing_seconds(rules, rounds, seconds) // rounds, table)
            for table, rules in tables.items()
            for number in range(rounds)
        )
        shift_numbers = {shift: number for number, shift in enumerate(clock.shifts, 1)}
        for second, table in schedule:
            moment = start + timedelta(seconds=second)
            shift = clock.place(moment)[1]
            # A fixed offset: Python compares times of one zone by wall clock, which can repeat.
            offset = timezone(moment.astimezone(clock.zone).utcoffset() or timedelta())
            dealt = dealers[table].deal(moment.astimezone(offset), shift_numbers[shift])
            self._drop(dealt, day, shift)
            yield dealt

    def _dealer(self, table: str, day: date, rules: Rules) -> Dealer:
        return Dealer(
            table,
            day,
            rules,
            self.meters,
            seed=self._seed,
            error_rate=self._error_rate,
            tens_missing=self._tens_missing.get(table, 0),
        )

    def _drop(self, dealt: Dealt, day: date, shift: str) -> None:
        fees = lost = 0
        for event in dealt.round.events:
            if type(event) is Fee and not event.waived:
                fees += event.amount
            elif type(event) is Payout and event.wager == "progressive" and event.amount < 0:
                lost -= event.amount
        if fees:
            self.boxes[day, shift, dealt.round.table, "collection"] += fees
        if lost:
            box = self._room.jackpots[dealt.rules.progressive].box
            self.boxes[day, shift, dealt.round.table, box] += lost


def _playing_seconds(rules: Rules, rounds: int, day_seconds: int) -> int:
    """How long the rounds are spread over: all day, or less if the bank must rotate on time."""
    if not rules.rotation_minutes:
        return day_seconds
    return min(day_seconds, rounds * rules.rotation_minutes * 60 // _ROUNDS_IN_A_ROTATION)
