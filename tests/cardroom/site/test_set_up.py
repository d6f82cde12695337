"""Setting up a whole room through forms, and changing each of its keys later."""

from decimal import Decimal

import pytest

from cardroom.site.room.table_form import table_ids
from ledger.room.definition import parse_room_file
from ledger.room.store import current_room, schedule
from ledger.room.tables import ALWAYS, Assignment
from tests import books
from tests.cardroom.site.test_room_pages import ROOM, opened
from tests.counted_room import COUNTED_ROOM
from tests.pages import text

SET_UP = "/admin/set-up/"


@pytest.mark.parametrize(
    ("typed", "ids"),
    [
        ("BAC1 to BAC3", "BAC1 BAC2 BAC3"),
        ("PK09 TO 11, VIP,", "PK09 PK10 PK11 VIP"),
        ("21-1 to 21-2, 21-7", "21-1 21-2 21-7"),
        ("101 to 103", "101 102 103"),
        ("1 to 11", "1 2 3 4 5 6 7 8 9 10 11"),
    ],
)
def test_tables_are_named_in_runs(typed, ids):
    assert table_ids(typed) == ids.split()


def test_setting_up_takes_no_room_file(as_):
    ann = as_("administrator")
    assert opened(ann, "settings", set_up=1)(name="Delta").url == SET_UP
    assert "Add the room's tables first" in text(ann.post(SET_UP, {"two_person": "on"}))
    terms = {"admin_fee": "10", "reserve": "37.5", "opening": "48,250", "opening_reserve": "9000"}
    opened(ann, "jackpot", funded_by="drop", set_up=1)(name="beat", opened="2025-06-01", **terms)
    opened(ann, "table", set_up=1)(table="BAC1 to BAC80", game="Baccarat")
    opened(ann, "table", name="BAC9", set_up=1)(table="BAC9 to BAC80", remove="on")
    assert "Finish setting up the room" in text(ann.get("/admin/"))
    poker = {"game": "Hold'em", "boxes": ["collection", "jackpot"], "jackpot": "beat"}
    opened(ann, "table", set_up=1)(table="PK1 to PK2", **poker)
    assert "Hold'em: PK1, PK2 Counted; boxes: collection, jackpot" in text(ann.get(SET_UP))
    assert not current_room().room.two_person
    ann.post(SET_UP, {"two_person": "on"})

    room = current_room().room
    assert (room.two_person, len(room.tables)) == (True, 10)
    assert room.tables["BAC8"] == [Assignment(ALWAYS, "", True, "Baccarat", ("collection",))]
    beat = room.jackpots["beat"]
    assert (beat.admin_fee, beat.reserve) == (Decimal("0.1"), Decimal("0.375"))
    assert (beat.opening_cents, beat.opening_reserve_cents) == (48_250_00, 9_000_00)
    version = f"{ROOM}versions/{current_room().position}/"
    assert "Share for the reserve, in percent 37.5" in text(ann.get(version))
    assert (
        parse_room_file(ann.get(f"{version}file/").getvalue().decode()).describe()
        == room.describe()
    )


def test_no_form_drops_a_key_of_a_counted_room(as_):
    books.set_up(COUNTED_ROOM + 'round_ids = "daily"')
    ann = as_("administrator")
    saves = [opened(ann, "settings"), opened(ann, "settings", set_up=1), opened(ann, "accounts")]
    saves += [opened(ann, "jackpot", name=name) for name in ("royal", "bad-beat")]
    assert [save().status_code for save in saves] == [302] * 5
    for table in ("BAC1", "PK1", "T1"):
        assert opened(ann, "table", name=table)(since="1990-01-01").status_code == 302
    assert len(schedule().versions) == 1
    assert "Fee 10%, reserve 35%" in text(ann.get(ROOM))
    assert "BAC1" not in text(ann.get("/admin/key-in/"))
    assert "Round number" in text(ann.get("/admin/key-in/?table=T1"))


def test_several_tables_become_counted_from_a_day(room, as_):
    change = opened(as_("administrator"), "table", name="X1")
    change(table="X1 to X2", drop="counted", boxes=["cash", "progressive"], since="2025-07-01")
    for table in ("X1", "X2"):
        assert [how.counted for how in current_room().room.tables[table]] == [False, True]
