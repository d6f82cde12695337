"""Simulated days around the sample, so that the demo has trends, closed days and work to do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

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

ERROR_RATE = 0.02
ROUNDS_BEFORE = (84, 96, 72, 60)
"""At each table, on each of the days that lead up to the sample."""
ROUNDS_AFTER = (60, 72)
SMALL_VARIANCES = {("P1", "swing"): (-1_00, 50, 0, -2_00), ("N1", "day"): (0, 1_00, -50, 0)}
OPENING_TRAY_CENTS = 10_000_00


def before(sample: date, room: Room) -> None:
    """Closed days. The jackpot's tables stay shut, so that the sample's royal wins the same."""
    banked = {t: v for t, v in room.tables.items() if t not in _house_tables(room, sample)}
    for number, rounds in enumerate(ROUNDS_BEFORE):
        day = sample - timedelta(days=len(ROUNDS_BEFORE) - number)
        boxes = _play(Simulation(replace(room, tables=banked), error_rate=ERROR_RATE), day, rounds)
        for (table, shift), cents in SMALL_VARIANCES.items():
            boxes[day, shift, table, "collection"] += cents[number]
        _count(boxes)
        closing.close_day(day=day, by="accountant")


def after(sample: date, room: Room) -> None:
    """Open days. Two boxes of the last one are left for the visitor to count."""
    for number, rounds in enumerate(ROUNDS_AFTER, 1):
        day = sample + timedelta(days=number)
        shown = {name: meters.meter(name) for name in room.jackpots}
        for name in room.jackpots:
            desk.post(name=name, at=room.clock.start_of(day), by="jackpots")
        boxes = _play(Simulation(room, error_rate=ERROR_RATE, meters=shown), day, rounds)
        if number == len(ROUNDS_AFTER):
            del boxes[day, "grave", "P1", "collection"], boxes[day, "grave", "N1", "collection"]
        _slips(room, day, number, boxes)
        _count(boxes)
    for name in room.jackpots:
        reference = f"D-{day:%m%d}"
        desk.deposit(name=name, cents=250_00, reference=reference, day=day, by="jackpots")


def _house_tables(room: Room, day: date) -> list[str]:
    return [table for table in room.tables if schedule().rules_on(table, day).game.house_banked]


def _play(simulation: Simulation, day: date, rounds: int) -> Counter[tuple[date, str, str, str]]:
    lines = [canonical(dealt.round) for dealt in simulation.day(day, rounds)]
    prepared = prepare_lines(schedule(), lines)
    _require(prepared)
    _require(record_rounds([p for p in prepared if isinstance(p, Prepared)], by="accountant"))
    return simulation.boxes


def _count(boxes: Counter[tuple[date, str, str, str]]) -> None:
    people: dict[str, Any] = {"counted_by": "E104", "verified_by": "E221"}
    counts = [
        BoxCount(day=day, shift=shift, table=table, box=box, amount_cents=cents, **people)
        for (day, shift, table, box), cents in boxes.items()
    ]
    _require(record_counts(counts, by="accountant"))


def _slips(room: Room, day: date, nth_day: int, boxes: Counter[tuple[date, str, str, str]]) -> None:
    """An opener, a fill and a buy-in for each table, then the closer that its tray adds up to."""
    first, second, last = room.clock.shifts
    tables = _house_tables(room, day)
    for serial, table in enumerate(tables, 100 + nth_day * len(tables)):
        buy_in = 200_00 + serial % 3 * 100_00
        boxes[day, first, table, "cash"] += buy_in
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
