"""Simulated days around the sample, so that the demo has trends, closed days and work to do."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from cardroom.demo import poker_jackpot, video
from games.errors import Refusal
from games.parsing import canonical
from ledger import accounts, closing
from ledger.drop.counts import BoxCount, record_counts
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.jackpots import desk, meters
from ledger.journal import table_balance
from ledger.room.definition import Room
from ledger.room.store import schedule
from ledger.rounds.prepare import Prepared, prepare_lines
from ledger.rounds.record import record_rounds
from ledger.simulation import Simulation
from ledger.simulation.counted import OPENING_TRAY_CENTS
from ledger.simulation.dealer import Dealt

PROGRESSIVE = "royal"
ERROR_RATE = 0.02

# Days are given by their distance from the sample day.
ROUNDS = {-4: 84, -3: 96, -2: 72, -1: 60, 1: 60, 2: 72}
"""At each table that records them. On other days only the counted tables are open."""
DAYS_AFTER = max(ROUNDS)
SMALL_VARIANCES = {
    ("P1", "swing"): {-4: -1_00, -3: 50, -1: -2_00},
    ("N1", "day"): {-3: 1_00, -2: -50},
}
BAD_BEAT_DAY = -12
SKIMMED_BOX, SKIMMED_FROM, SKIMMED_PERCENT = ("swing", "PK2", "collection"), -3, 45
"""Something for the leads to find."""


def before(sample: date, room: Room, days: int) -> None:
    """Closed days. The progressive's tables stay shut, so that the sample's royal wins the same."""
    tables = [table for table in room.tables if table not in _house_tables(room, sample)]
    for number in range(-days, 0):
        day = sample + timedelta(days=number)
        simulation = _play(room, tables, day, ROUNDS.get(number, 0))
        for (table, shift), cents in SMALL_VARIANCES.items():
            if number in cents:
                simulation.boxes[day, shift, table, "collection"] += cents[number]
        _count(simulation, day, number)
        if number == BAD_BEAT_DAY:
            poker_jackpot.win(day)
        if number % 7 == BAD_BEAT_DAY % 7:
            poker_jackpot.bank_the_drop(day)
        closing.close_day(day=day, by="accountant", trust_rows=True)


def review_video(sample: date, room: Room, days: int) -> None:
    """Samples from the closed days."""
    clips = video.draw(sample - timedelta(days=days), sample - timedelta(days=1))
    _record(video.rounds_in(clips, room))
    video.mark_reviewed(clips)


def beside(sample: date, room: Room) -> None:
    """The counted tables' boxes of the sample day."""
    _count(_play(room, room.tables, sample, 0), sample, 0)
    poker_jackpot.bank_the_drop(sample)


def after(sample: date, room: Room) -> None:
    """Open days. Two boxes of the last one are left for the visitor to count."""
    for number in range(1, DAYS_AFTER + 1):
        day = sample + timedelta(days=number)
        desk.post(name=PROGRESSIVE, at=room.clock.start_of(day), by="jackpots")
        simulation = _play(room, room.tables, day, ROUNDS[number])
        if number == DAYS_AFTER:
            for table in ("P1", "N1"):
                del simulation.boxes[day, "grave", table, "collection"]
        _slips(room, day, number, simulation)
        _count(simulation, day, number)
    poker_jackpot.bank_the_drop(day)
    desk.deposit(name=PROGRESSIVE, cents=250_00, reference=f"D-{day:%m%d}", day=day, by="jackpots")


def _house_tables(room: Room, day: date) -> list[str]:
    in_use = (table for table in room.tables if room.assignment_on(table, day))
    return [table for table in in_use if schedule().is_house_banked(table, day)]


def _play(room: Room, tables: Iterable[str], day: date, rounds: int) -> Simulation:
    """Open these tables for a day, and record what rounds they deal."""
    poker_jackpot.post(room, day)
    simulation = Simulation(
        replace(room, tables={table: room.tables[table] for table in tables}),
        error_rate=ERROR_RATE,
        meters={PROGRESSIVE: meters.meter(PROGRESSIVE)},
    )
    _record(simulation.day(day, rounds))
    return simulation


def _record(dealt: Iterable[Dealt]) -> None:
    if prepared := prepare_lines(schedule(), [canonical(one.round) for one in dealt]):
        _require(prepared)
        _require(record_rounds([p for p in prepared if isinstance(p, Prepared)], by="accountant"))


def _count(simulation: Simulation, day: date, number: int) -> None:
    if number >= SKIMMED_FROM and (cents := simulation.boxes[day, *SKIMMED_BOX]):
        simulation.boxes[day, *SKIMMED_BOX] -= cents * SKIMMED_PERCENT // 100 // 1_00 * 1_00
    counts = [
        BoxCount(
            day=day,
            shift=box.shift,
            table=box.table,
            box=box.box,
            amount_cents=box.cents or 0,
            closed=box.cents is None,
            hours=box.hours,
            counted_by="E104",
            verified_by="E221",
        )
        for box in simulation.count_sheet()
    ]
    _require(record_counts(counts, by="accountant"))


def _slips(room: Room, day: date, nth_day: int, simulation: Simulation) -> None:
    """An opener, a fill and a buy-in for each table, then the closer that its tray adds up to."""
    first, second, last = room.clock.shifts
    tables = _house_tables(room, day)
    for serial, table in enumerate(tables, 100 + nth_day * len(tables)):
        buy_in = 200_00 + serial % 3 * 100_00
        simulation.boxes[day, first, table, "cash"] += buy_in
        for kind, shift, cents in (
            ("opener", first, OPENING_TRAY_CENTS),
            ("buy_in", first, buy_in),
            ("fill", second, 2500_00),
            ("closer", last, None),
        ):
            slip = TableSlip(
                day=day,
                shift=shift,
                table=table,
                kind=kind,
                number=f"{kind[0].upper()}-{serial}",
                amount_cents=cents or table_balance(accounts.TRAY, day, table),
            )
            _require(record_slips([slip], by="accountant"))


def _require(outcomes: Sequence[object]) -> None:
    for outcome in outcomes:
        if isinstance(outcome, Refusal):
            raise outcome
