"""The paperwork of tables whose rounds are not recorded: their boxes, and their slips."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from ledger.room.definition import Room
from ledger.simulation.takings import takings

OPENING_TRAY_CENTS = 10_000_00

# What each box holds, in per cent of the table's fees, and the smallest piece in it, in cents.
_BOX_SIZES = {
    "collection": (100, 25),
    "jackpot": (20, 1_00),
    "progressive": (12, 1_00),
    "cash": (600, 5_00),
}


class DroppedBox(NamedTuple):
    day: date
    shift: str
    table: str
    box: str
    cents: int | None
    """None if the table did not open."""
    hours: Decimal | None = None


class WrittenSlip(NamedTuple):
    day: date
    shift: str
    table: str
    kind: str
    number: str
    cents: int


def counted_boxes(room: Room, day: date, seed: int) -> Iterator[DroppedBox]:
    """Every box that is due on the day. One that recorded rounds fill is given as empty."""
    shifts = room.clock.shifts
    for name in room.tables:
        if (table := room.assignment_on(name, day)) is None:
            continue
        for number, shift in enumerate(shifts):
            length = max(1, 24 // len(shifts))
            took = takings(seed, name, day, number, length=length, may_close=table.counted)
            for box in room.boxes_due(table, day):
                if took is None:
                    yield DroppedBox(day, shift, name, box, None)
                elif table.counted or box == "jackpot":
                    share, piece = _BOX_SIZES[box]
                    cents = took.cents * share // 100 // piece * piece
                    yield DroppedBox(day, shift, name, box, cents, took.hours)
                else:
                    yield DroppedBox(day, shift, name, box, 0)


def slips(room: Room, day: date, seed: int) -> Iterator[WrittenSlip]:
    """An opener, a fill and a closer for each counted table that takes cash."""
    drops: dict[str, int] = {}
    for box in counted_boxes(room, day, seed):
        if box.box == "cash" and box.cents:
            drops[box.table] = drops.get(box.table, 0) + box.cents
    shifts = list(room.clock.shifts)
    for table, drop in drops.items():
        hold = Random(f"{seed} {table} {day}").randint(-5, 40)  # noqa: S311
        paid_out = drop * (100 - hold) // 100 // 1_00 * 1_00
        fill = paid_out // 500_00 * 500_00
        for kind, shift, cents in (
            ("opener", shifts[0], OPENING_TRAY_CENTS),
            ("fill", shifts[len(shifts) // 2], fill),
            ("closer", shifts[-1], OPENING_TRAY_CENTS + fill - paid_out),
        ):
            # One series for each table and kind, which runs on from day to day.
            number = f"{table[:48]}-{kind[0].upper()}{day.toordinal()}"
            yield WrittenSlip(day, shift, table, kind, number, cents)
