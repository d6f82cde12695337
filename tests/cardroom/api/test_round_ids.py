"""Tables that start their round numbers again."""

from datetime import UTC, datetime, timedelta

import pytest

from games.errors import Refusal
from ledger import live, rebuilding
from ledger.live import identity
from ledger.live.round_so_far import load_with_rooms
from ledger.models import OpenRound, Round
from tests.api import DEALT, PAID, deliveries, from_file, ok, open_room, problem, round_of
from tests.rooms import ROOM_FILE

FIRST = round_of(PAID, "7")
NEXT_DAY = FIRST | {"at": "2026-06-02T19:00:00Z"}
REBOOTED = FIRST | {"at": "2026-06-01T20:30:00Z"}


def repeat_ids(how):
    open_room(ROOM_FILE.replace('id = "P1"', f'id = "P1"\nround_ids = "{how}"'))


def in_books():
    assert rebuilding.compare() == []
    return sorted(Round.objects.values_list("number", flat=True))


@pytest.mark.parametrize(
    ("how", "second", "ids"),
    [
        ("daily", NEXT_DAY, ["7@2026-06-01", "7@2026-06-02"]),
        ("reused", REBOOTED, ["7@2026-06-01T19:00:00Z", "7@2026-06-01T20:30:00Z"]),
    ],
)
def test_a_number_is_used_again_beside_a_round_left_open(table, how, second, ids):
    repeat_ids(how)
    old = table.begin(round_of(DEALT, "7"))
    for delivery in deliveries(second):
        answer = ok(table.send(delivery))
    done = ok(table.go_on(answer, finished=True))
    assert (done["round"], in_books(), OpenRound.objects.get().number) == ("7", ids[1:], ids[0])
    assert ok(table.go_on(answer, finished=True)) == done
    assert problem(table.go_on(old, "pay 2 1")) == (409, "gap")

    ok(table.go_on(old, "pay 2 50, pay 3 10", at=FIRST["at"], finished=True))
    assert in_books() == ids
    assert from_file(FIRST, second) == ["duplicate", "duplicate"]


def test_cards_never_join_an_open_round_whose_id_was_used_again(table):
    old = table.begin(round_of("bank 1 60", "7"))
    opening, wager, *_ = deliveries(REBOOTED)
    for delivery in (opening, wager, opening):
        assert problem(table.send(delivery)) == (409, "conflict")
    assert len(live.view("P1", "7").events) == 1
    assert ok(table.go_on(old, "bet 2 5", at=FIRST["at"]))["next"] == 2

    live.sweep(datetime.now(UTC) + timedelta(hours=1))
    live.finish_overdue(table="P1", number="7", by="Flo", void_reason="Power cut")
    assert in_books() == ["7"]


def test_a_long_silent_round_needs_its_time_at_a_table_that_repeats_ids(table):
    repeat_ids("daily")
    table.begin(round_of("bank 1 60", "7"))
    so_far, rooms = load_with_rooms("P1", "7@2026-06-01")
    delivery, now = live.read_delivery(deliveries(NEXT_DAY)[1]), datetime.now(UTC)
    identity.check_is_same_round(delivery, so_far, rooms, now + timedelta(minutes=14))
    with pytest.raises(Refusal, match="give its `at`"):
        identity.check_is_same_round(delivery, so_far, rooms, now + timedelta(minutes=16))


@pytest.mark.parametrize(("before", "after"), [("unique", "daily"), ("daily", "unique")])
def test_changing_the_setting_books_no_round_twice(table, before, after):
    repeat_ids(before)
    from_file(FIRST)
    playing = round_of(PAID, "8")
    dealt = table.begin(round_of(DEALT, "8"))
    repeat_ids(after)
    assert from_file(FIRST, NEXT_DAY) == ["duplicate", "recorded"]
    refusals = from_file(FIRST | {"dealer": "D2"}, playing)
    assert [refusal.code for refusal in refusals] == ["conflict", "round_in_play"]
    ok(table.post("live/rounds/", FIRST))
    ok(table.go_on(dealt, "pay 2 50, pay 3 10", finished=True))
    assert len(in_books()) == 3


def test_an_id_leaves_room_for_its_day(table):
    repeat_ids("daily")
    assert problem(table.post("live/rounds/", round_of(PAID, "7" * 54))) == (400, "bad_value")
    ok(table.post("live/rounds/", round_of(PAID, "7" * 53)))
