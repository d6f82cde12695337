"""How many honest boxes the leads report flags, and how soon it finds a skim. No database."""

import argparse
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ledger.drop.lead_statistics import DAYS_NEEDED, Box, read_day
from ledger.simulation.takings import NOISE, takings

SKIMS = (15, 20, 25, 30, 40, 50, 70)
"""Per cent of the box."""
LONGEST_SKIM = 21
"""Shifts."""

Histories = dict[int, dict[int, Box]]


class Scene(NamedTuple):
    label: str
    tables: int = 20
    history_days: int = DAYS_NEEDED
    has_hours: bool = True
    noise: float = NOISE


SCENES = (
    Scene("20 tables, with hours"),
    Scene("20 tables, no hours", has_hours=False),
    Scene("20 steady tables (8%), with hours", noise=0.08),
    Scene("20 erratic tables (30%), no hours", has_hours=False, noise=0.30),
    Scene("20 tables, a month of history", history_days=30),
    Scene("3 tables, with hours", tables=3),
)


def room(scene: Scene, seed: int) -> tuple[Histories, range]:
    """One shift's honest boxes, and the days to look at, which follow the history."""
    first = date(2026, 1, 1) + timedelta(days=seed * 37 % 365)
    histories: Histories = {table: {} for table in range(scene.tables)}
    for table, history in histories.items():
        for number in range(scene.history_days + LONGEST_SKIM):
            day = first + timedelta(days=number)
            if took := takings(seed, str(table), day, 1, noise=scene.noise):
                hours = float(took.hours) if scene.has_hours else None
                history[day.toordinal()] = Box(took.cents, hours)
    start = first.toordinal() + scene.history_days
    return histories, range(start, start + LONGEST_SKIM)


def false_alarms(scene: Scene, seeds: range) -> tuple[int, int]:
    """Honest boxes flagged, and honest boxes compared."""
    flagged = boxes = 0
    for seed in seeds:
        histories, days = room(scene, seed)
        for day in days[::3]:
            readings = [reading for _, reading in read_day(day, histories)]
            boxes += len(readings)
            flagged += sum(reading.is_lead for reading in readings)
    return flagged, boxes


def shifts_to_find(honest: Histories, days: range, percent: int) -> int | None:
    """How many of one table's boxes are skimmed before a lead calls it light; None if none does."""
    histories = honest | {0: dict(honest[0])}
    skimmed = [day for day in days if day in histories[0]]
    for number, day in enumerate(skimmed, 1):
        cents, hours = histories[0][day]
        histories[0][day] = Box(cents * (100 - percent) // 100, hours)
        if any(r.is_lead and r.deviations < 0 for _, r in read_day(day, histories, only={0})):
            return number
    return None


def _power(scene: Scene, seeds: range) -> Iterator[str]:
    rooms = [room(scene, seed) for seed in seeds]
    for percent in SKIMS:
        found = sorted(filter(None, (shifts_to_find(*one, percent) for one in rooms)))
        nine_in_ten = -(-len(seeds) * 9 // 10)
        if len(found) >= nine_in_ten:
            yield f"{percent}% in {found[nine_in_ten - 1]}"
        else:
            yield f"{percent}% not ({len(found)} of {len(seeds)})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rooms", type=int, default=100, help="seeded rooms for each figure")
    # The thresholds were chosen on seeds below 1,000.
    seeds = range(1000, 1000 + parser.parse_args().rooms)
    for scene in SCENES:
        flagged, boxes = false_alarms(scene, seeds)
        sys.stdout.write(
            f"{scene.label}\n"
            f"  honest boxes flagged: {flagged} of {boxes:,}, {flagged / boxes:.2%}\n"
            f"  skims found 9 times in 10, by shifts: {', '.join(_power(scene, seeds))}\n"
        )
        sys.stdout.flush()


if __name__ == "__main__":
    main()
