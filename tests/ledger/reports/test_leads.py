from datetime import timedelta
from decimal import Decimal

import pytest

from benchmarks import leads as trial
from games.errors import Refusal
from ledger.closing import close_day, open_items
from ledger.drop.lead_statistics import Box, read_day
from ledger.reports import leads
from tests.books import DAY, balances, columns, count, rows, set_up
from tests.counted_room import COUNTED_ROOM, count_everything

SCENE = trial.SCENES[0]
LEAD_DAY = DAY + timedelta(weeks=4)


def count_four_weeks():
    """A history of $1,000 a day for BAC1's day shift, up to LEAD_DAY."""
    for number in range(28):
        count(1000_00, "BAC1", day=DAY + timedelta(days=number))


def steady(days=60, wobble=(0, 4, -3, 2, -4)):
    """About $100 an hour, and twice that on every seventh day."""
    return {
        day: Box(round((100 + wobble[day % len(wobble)]) * (200 if day % 7 == 0 else 100) * 8), 8.0)
        for day in range(1, days + 1)
    }


def reading(history):
    return dict(read_day(max(history), {"box": history})).get("box")


def test_a_box_is_compared_with_its_own_weekday():
    assert not reading(steady(62) | {63: Box(1600_00, 8.0)}).is_lead
    light = reading(steady(62) | {63: Box(800_00, 8.0)})
    assert (light.is_lead, light.boxes, light.usual_cents // 100_00) == (True, 1, 15)
    assert not reading(steady(61) | {62: Box(800_00, 8.0)}).is_lead


def test_a_short_shift_is_no_lead_if_its_hours_are_known():
    assert not reading(steady() | {61: Box(200_00, 2.0)}).is_lead
    assert reading(steady() | {61: Box(200_00, None)}).is_lead


def test_a_skim_too_small_for_one_box_shows_in_a_run():
    wobble = (0, 12, -9, 6, -12, 3, -3, 9, -6)
    room = {table: steady(67, wobble[table:] + wobble[:table]) for table in range(9)}
    room[0] |= {day: Box(room[0][day].cents * 80 // 100, 8.0) for day in range(61, 68)}
    found = dict(read_day(67, room))[0]
    assert (found.is_lead, found.boxes, found.since) == (True, 7, 61)


def test_a_quiet_night_in_the_whole_room_is_no_lead():
    room = {table: steady() | {61: Box(400_00, 8.0)} for table in range(6)}
    room[0][61] = Box(100_00, 8.0)
    assert [table for table, found in read_day(61, room) if found.is_lead] == [0]


def test_a_short_history_is_not_compared_and_empty_boxes_break_nothing():
    assert reading(steady(17) | {18: Box(0, 8.0)}) is None
    assert not reading(dict.fromkeys(range(40), Box(0, None))).is_lead
    assert reading(steady() | {61: Box(0, 0.0)}).is_lead


def test_under_one_honest_box_in_a_hundred_is_flagged():
    flagged, boxes = trial.false_alarms(SCENE, range(2000, 2008))
    assert boxes > 1000
    assert flagged < boxes / 100


def test_half_of_each_box_is_found_within_a_week():
    rooms = (trial.room(SCENE._replace(tables=8), seed) for seed in range(2000, 2010))
    shifts = [trial.shifts_to_find(*room, 50) or 99 for room in rooms]
    assert sum(number <= 7 for number in shifts) >= 9


def test_a_lead_is_no_shortage_and_does_not_stop_the_close(counted_room):
    count_four_weeks()
    count(200_00, "BAC1", day=LEAD_DAY)
    count_everything(5_00, day=LEAD_DAY, but=("BAC1", "day", "collection"))
    (lead,) = rows("leads", LEAD_DAY)
    assert lead == {
        "day": str(LEAD_DAY),
        "table": "BAC1",
        "shift": "day",
        "box": "collection",
        "kind": "light",
        "boxes": 1,
        "since": str(LEAD_DAY),
        "by_the_hour": False,
        "counted": "200.00",
        "usual": "1000.00",
        "off": "-0.800000",
    }
    assert rows("leads", LEAD_DAY, table="PK1") == []
    assert "over_short" not in balances()
    assert not any(item.blocks for item in open_items(LEAD_DAY))

    count(990_00, "BAC1", day=LEAD_DAY)
    assert rows("leads", LEAD_DAY) == []
    count(9900_00, "BAC1", day=LEAD_DAY, hours=Decimal(8))
    close_day(day=DAY, by="accountant", reason="Test")
    assert columns("leads", "day", "kind", first=DAY, last=LEAD_DAY) == [(str(LEAD_DAY), "heavy")]


def test_a_closed_table_and_a_new_game_are_not_compared(db, monkeypatch):
    later = LEAD_DAY + timedelta(days=1)
    set_up(f'{COUNTED_ROOM}[[tables]]\nid="BAC1"\ndrop="counted"\ngame="Pai Gow"\nfrom={later}')
    count_four_weeks()
    count(0, "BAC1", day=LEAD_DAY, closed=True)
    count(100_00, "BAC1", day=later)
    assert leads.compared_boxes(LEAD_DAY, later) == []

    monkeypatch.setattr(leads, "MOST_DAYS", 1)
    with pytest.raises(Refusal, match=f"stop at {DAY}"):
        rows("leads", first=DAY, last=later)
