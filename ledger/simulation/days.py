"""A room's simulated days: every table's rounds in time order, and what its boxes then hold."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, timedelta, timezone
from decimal import Decimal

from games.events import Fee, Payout
from games.rules import Rules
from ledger.room.definition import Room
from ledger.simulation.counted import DroppedBox, counted_boxes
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
        self._hours: dict[tuple[date, str, str, str], Decimal | None] = {}
        self._closed: list[DroppedBox] = []

    def open_tables(self, day: date) -> dict[str, Rules]:
        """The tables that have rules on the day, counted ones included."""
        room = self._room
        return {
            table: room.rule_sets[rule_set]
            for table in room.tables
            if (rule_set := room.rule_set_on(table, day))
        }

    def day(self, day: date, rounds: int, samples: int = 0) -> Iterator[Dealt]:
        """`rounds` rounds at each table that records them, and `samples` at each counted one."""
        clock, tables = self._room.clock, self.open_tables(day)
        due = list(counted_boxes(self._room, day, self._seed))
        closed = {(box.table, box.shift) for box in due if box.cents is None}
        counted = {t for t in tables if (a := self._room.assignment_on(t, day)) and a.counted}
        start = clock.start_of(day)
        seconds = (clock.end_of(day) - start) // timedelta(seconds=1)
        dealers = {t: self._dealer(t, day, rules, t in counted) for t, rules in tables.items()}
        sizes = {table: samples if table in counted else rounds for table in tables}
        schedule = sorted(
            (number * _playing_seconds(tables[table], size, seconds) // size, table)
            for table, size in sizes.items()
            for number in range(size)
        )
        shift_numbers = {shift: number for number, shift in enumerate(clock.shifts, 1)}
        due.sort(key=lambda box: clock.last_moment(day, box.shift), reverse=True)
        for second, table in schedule:
            moment = start + timedelta(seconds=second)
            while due and clock.last_moment(day, due[-1].shift) < moment:
                self._pull(due.pop())
            shift = clock.place(moment)[1]
            if (table, shift) in closed:
                continue
            # A fixed offset: Python compares times of one zone by wall clock, which can repeat.
            offset = timezone(moment.astimezone(clock.zone).utcoffset() or timedelta())
            dealt = dealers[table].deal(moment.astimezone(offset), shift_numbers[shift])
            if table not in counted:
                self._drop(dealt, day, shift)
            yield dealt
        while due:
            self._pull(due.pop())

    def count_sheet(self) -> Iterator[DroppedBox]:
        """Every box of the days dealt so far, as the count room would find it."""
        for place, cents in self.boxes.items():
            yield DroppedBox(*place, cents, self._hours.get(place))
        yield from self._closed

    def _pull(self, box: DroppedBox) -> None:
        """Take a box that is due off its table, at the end of its shift."""
        place = box.day, box.shift, box.table, box.box
        if box.cents is None:
            self._closed.append(box)
            return
        self.boxes[place] += box.cents
        self._hours[place] = box.hours
        table = self._room.assignment_on(box.table, box.day)
        jackpot = table and self._room.jackpot_fed(table, box.box)
        if jackpot and box.box == "progressive":
            self.meters.drop(jackpot, box.cents)

    def _dealer(self, table: str, day: date, rules: Rules, is_counted: bool) -> Dealer:
        return Dealer(
            table,
            day,
            rules,
            # A sample moves no meter.
            Meters(self._room.jackpots, self.meters.cents) if is_counted else self.meters,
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
