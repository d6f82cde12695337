"""Tables with no hand history, whose count is the revenue."""

from decimal import Decimal

import pytest

from games.errors import Refusal
from ledger import closing
from ledger.approvals import decide
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.models import Request
from ledger.room.definition import parse_room, parse_room_file
from tests.books import DAY, NEXT_DAY, ROOM, WIN, balances, columns, count, record, round_, set_up
from tests.counted_room import COUNTED_ROOM, count_everything


def boxes(table, *keys, day=DAY, **query):
    return columns("drop", *keys, day=day, table=table, **query)


def added():
    """The balances, less the opening amounts of the jackpots."""
    return {
        account: cents
        for account, cents in balances().items()
        if not account.startswith(("brought_forward", "jackpot_seed"))
    }


def test_the_count_is_the_revenue_and_has_no_variance(counted_room):
    count(959_25, "BAC1")
    assert boxes("BAC1", "shift", "status", "expected", "counted", "variance") == [
        ("day", "counted", None, "959.25", None),
        ("swing", "not counted", None, None, None),
        ("grave", "not counted", None, None, None),
    ]
    assert (added()["fee_revenue"], added()["cage"]) == ("-959.25", "959.25")
    assert "over_short" not in added()


def test_a_jackpot_box_is_split_with_the_odd_cents_on_the_meter(counted_room):
    count(100_09, "PK1", "jackpot")
    assert added()["jackpot_admin_fees:bad-beat"] == "-10.00"
    assert columns("jackpot", "name", "meter", "reserve", "liability")[0] == (
        *("bad-beat", "1058.56", "231.53", "1290.09"),
    )
    assert "fee_revenue" not in added()


def test_a_recount_is_split_afresh_under_the_terms_of_the_first_count(counted_room):
    count(100_09, "PK1", "jackpot")
    set_up(COUNTED_ROOM.replace('admin_fee = "0.10"', 'admin_fee = "0.50"'))
    count(90_01, "PK1", "jackpot")
    assert added()["jackpot_admin_fees:bad-beat"] == "-9.00"
    assert columns("jackpot", "meter", "reserve")[0] == ("1052.66", "228.35")
    assert count(100_09, "PK1", "jackpot") == "duplicate"


def test_a_recount_of_a_closed_day_is_posted_in_the_first_open_one(counted_room):
    count_everything(100_00)
    closing.close_day(day=DAY, by="accountant")
    assert count(80_00, "PK1", "jackpot", reason="A bundle was counted twice") == "held"
    decide(number=Request.objects.get().position, approve=True, by="controller")
    assert columns("journal", "account", "debit", "credit", day=NEXT_DAY) == [
        ("cage", None, "20.00"),
        ("jackpot_liability:bad-beat", "11.70", None),
        ("jackpot_reserve:bad-beat", "6.30", None),
        ("jackpot_admin_fees:bad-beat", "2.00", None),
    ]


@pytest.mark.parametrize(("wagers", "meter"), [(None, "525.12"), (120, "530.00"), (0, "500.00")])
def test_a_progressive_box_feeds_the_meter_by_its_dollars_or_its_wagers(
    counted_room, wagers, meter
):
    count(100_50, "T1", "progressive", wagers=wagers)
    assert columns("jackpot", "meter")[1] == (meter,)
    assert added()["progressive_win"] == "-100.50"


def slip(kind, dollars, number="1", shift="day", **options):
    where = {"day": DAY, "shift": shift, "table": "T1"}
    written = TableSlip(kind=kind, number=number, amount_cents=dollars * 100, **where)
    return record_slips([written], by="cage", **options)[0]


def test_a_house_banked_table_gets_its_win_from_its_cash_box_and_slips(counted_room):
    slip("opener", 5000)
    slip("buy_in", 700)
    count_everything(0, but=("T1", "day", "cash"))
    count(2000_00, "T1", "cash")
    slip("fill", 1000)
    assert (added()["table_win"], added()["tray"]) == ("-2000.00", "6000.00")
    slip("credit", 300)
    slip("closer", 4100, shift="grave")
    closing.close_day(day=DAY, by="accountant")
    assert (added()["table_win"], added()["cage"]) == ("-400.00", "400.00")
    assert not {"tray", "cash_box", "over_short"} & set(added())
    assert columns("games", "win", "history_win", day=DAY) == [("400.00", None)]

    assert slip("closer", 4150, shift="grave", reason="A stack was missed") == "held"
    decide(number=Request.objects.get().position, approve=True, by="controller")
    assert columns("journal", "account", "credit", day=NEXT_DAY) == [
        ("cage", None),
        ("table_win", "50.00"),
    ]


def test_the_close_says_that_a_drop_with_no_slips_is_all_win(counted_room):
    count_everything(0, but=("T1", "day", "cash"))
    count(2000_00, "T1", "cash")
    notes = [item.text for item in closing.open_items(DAY) if item.kind == "slip"]
    assert "Table T1 has no opener or closer, so all its drop is booked as win" in notes
    assert added()["table_win"] == "-2000.00"


def test_a_tray_closed_with_a_reason_waits_for_its_closer(counted_room):
    count_everything(0)
    for number, shift in enumerate(("day", "swing")):
        slip("opener", 5000, str(number), shift)
    slip("closer", 5100)
    closing.close_day(day=DAY, by="accountant", reason="The swing closer is missing")
    slip("closer", 5020, "2", "swing", reason="Found")
    decide(number=Request.objects.get().position, approve=True, by="controller")
    assert added()["table_win"] == "-120.00"
    assert not {"tray", "over_short"} & set(added())


def test_a_day_of_boxes_cannot_be_skipped_unseen(counted_room):
    count_everything(1_00)
    closing.close_day(day=DAY, by="accountant")
    third = DAY.replace(day=4)
    count_everything(1_00, day=third)
    with pytest.raises(Refusal, match=f"No box is counted from {NEXT_DAY}"):
        closing.close_day(day=third, by="accountant")


def test_money_at_a_table_marked_closed_is_noted(counted_room):
    count(0, "PK1", closed=True)
    count(5_00, "PK1", "jackpot")
    assert "half_closed" in {item.kind for item in closing.open_items(DAY)}


def test_every_box_is_due_in_every_shift_and_a_closed_mark_settles_it(counted_room):
    count_everything(100_00, but=("PK1", "grave", "jackpot"))
    with pytest.raises(Refusal, match="The PK1 jackpot box, grave shift is not counted"):
        closing.close_day(day=DAY, by="accountant")
    count(0, "PK1", "jackpot", shift="grave", closed=True)
    closing.close_day(day=DAY, by="accountant")
    assert ("closed", None, None) in boxes("PK1", "status", "counted", "variance")


def test_a_table_added_later_is_not_due_on_a_closed_day(counted_room):
    count_everything(100_00)
    closing.close_day(day=DAY, by="accountant")
    set_up(COUNTED_ROOM + '[[tables]]\nid = "BAC2"\ndrop = "counted"\n')
    assert boxes("BAC2", "status", as_now=True) == []
    assert boxes("BAC2", "status", day=NEXT_DAY) == [("not counted",)] * 3


def test_a_table_with_rounds_can_list_boxes_and_feed_a_drop_jackpot(counted_room):
    listed = 'id = "P1"\nboxes = ["rake", "jackpot"]\njackpot = "bad-beat"'
    set_up(COUNTED_ROOM.replace('id = "P1"', listed))
    record(round_(WIN))
    count(3_00)
    count(10_00, "P1", "jackpot")
    assert boxes("P1", "box", "status", "expected")[:4] == [
        ("collection", "balanced", "3.00"),
        ("jackpot", "counted", None),
        ("collection", "not counted", "0.00"),
        ("jackpot", "not counted", None),
    ]


def test_a_closed_mark_does_not_hide_what_rounds_put_in_the_box(counted_room):
    record(round_(WIN), round_(WIN, number=2))
    count(0, closed=True)
    assert boxes("P1", "status", "counted", "variance", "explanation") == [
        ("closed", None, "-6.00", "NEEDED")
    ]


def test_a_table_changes_to_counted_from_a_gaming_day(counted_room):
    set_up(COUNTED_ROOM + f'[[tables]]\nid = "P1"\ndrop = "counted"\nfrom = {NEXT_DAY}\n')
    record(round_(WIN))
    count(4_00)
    count(50_00, day=NEXT_DAY)
    assert (added()["fee_revenue"], added()["over_short"]) == ("-53.00", "-1.00")
    with pytest.raises(Refusal, match="takes no rounds"):
        record(round_(WIN, number=2, day=NEXT_DAY))


def test_a_change_that_reaches_back_books_nothing_twice(counted_room):
    record(round_(WIN))
    count(70_00, shift="swing")
    set_up(COUNTED_ROOM.replace('id = "P1"', 'id = "P1"\ndrop = "counted"'))
    count(3_00)
    count(70_00, shift="swing", recount=True)
    assert boxes("P1", "status")[:2] == [("balanced",), ("counted",)]
    set_up(COUNTED_ROOM)
    record(round_(WIN, number=2, minute=9 * 60))
    assert added()["fee_revenue"] == "-73.00"
    assert not {"over_short", "collection_box"} & set(added())


@pytest.mark.parametrize(
    ("table", "box", "given", "problem"),
    [
        ("BAC1", "jackpot", {}, "has no jackpot box"),
        ("P1", "jackpot", {}, "has no jackpot box"),
        ("BAC1", "cash", {}, "has no cash box"),
        ("BAC1", "collection", {"wagers": 3}, "only for the box that takes progressive"),
        ("BAC1", "collection", {"closed": True}, "did not open has no money"),
        ("BAC1", "collection", {"hours": Decimal(26)}, "from 0 to 25"),
        ("BAC1", "collection", {"hours": Decimal("NaN")}, "from 0 to 25"),
        ("T1", "progressive", {"wagers": -1}, "whole number"),
        ("PK1", "jackpot", {"day": DAY.replace(day=1)}, "already holds this box"),
    ],
)
def test_a_count_that_cannot_be_booked_is_refused(counted_room, table, box, given, problem):
    assert problem in count(10_00, table, box, **given).message


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        ('jackpot = "bad-beat"', "", "tables[4].jackpot"),
        ('jackpot = "bad-beat"', 'jackpot = "royal"', "tables[4].jackpot"),
        ('jackpot = "bad-beat"', 'jackpot = "bad"', "tables[4].jackpot"),
        ('["collection", "jackpot"]', '["rake", "fee"]', "tables[4].boxes"),
        ('progressive = "royal"', 'progressive = "bad-beat"', "rules.texas.progressive"),
        ('admin_fee = "0.10"', "admin_fee = 10", "jackpots.bad-beat.admin_fee"),
        ('admin_fee = "0.10"', 'seed = "500"', "jackpots.bad-beat.seed"),
        ("[jackpots.royal]", '[jackpots.royal]\nreserve = "0.1"', "jackpots.royal.reserve"),
        ("[jackpots.royal]", '[jackpots.royal]\nopening_bank = "1"', "jackpots.royal.opened"),
        ('id = "BAC1"\ndrop = "counted"', 'id = "BAC1"', "tables[3].rules"),
    ],
)
def test_a_room_file_whose_money_has_nowhere_to_go_is_refused(old, new, field):
    with pytest.raises(Refusal) as refused:
        parse_room_file(COUNTED_ROOM.replace(old, new))
    assert refused.value.field == field


def test_a_room_reads_back_as_it_is_described():
    described = parse_room_file(COUNTED_ROOM).describe()
    assert parse_room(described).describe() == described
    assert parse_room_file(COUNTED_ROOM.replace('"0.10"', "0.1")).describe() == described
    assert parse_room_file(ROOM).describe()["tables"][0].keys() == {"id", "rules", "from"}


def test_a_jackpot_cannot_change_what_funds_it(counted_room):
    with pytest.raises(Refusal, match="must stay"):
        set_up(ROOM + "[jackpots.bad-beat]\n")
