"""Awards that staff ask for, the reserve, bank statements and W-2G forms."""

import pytest

from games.errors import Refusal
from ledger import closing
from ledger.approvals import decide
from ledger.jackpots import desk, meters, prizes, statements, tax_forms
from ledger.room.store import current_room
from ledger.rounds import corrections
from ledger.rounds.stored import find_round
from ledger.selectors.jackpots import standing
from tests.books import DAY, NEXT_DAY, ROYAL, balances, columns, count, record, round_, rows, set_up
from tests.counted_room import COUNTED_ROOM, count_everything

pytestmark = pytest.mark.usefixtures("counted_room")


def ask(name="bad-beat", day=DAY, **given):
    options = {key: given.pop(key) for key in ("from_reserve", "shift") if key in given}
    shares = list(given.items())
    return prizes.ask_award(name=name, day=day, shares=shares, reason="Quads", by="kim", **options)


def approve(request):
    decide(number=request.position, approve=True, by="ann")


def bad_beat(report, *keys, **query):
    return columns(report, "name", *keys, **query)[0][1:]


def test_an_award_to_several_players_is_booked_as_paid_by_a_second_person():
    request = ask(loser=500_00, winner=250_00, A7=50_01)
    with pytest.raises(Refusal, match="another person"):
        decide(number=request.position, approve=True, by="kim")
    assert meters.meter("bad-beat") == 1000_00
    approve(request)
    assert bad_beat("jackpot", "meter", "won_unpaid", "funding") == ("199.99", "0.00", "-800.01")
    assert columns("awards", "player", "amount") == [
        ("loser", "500.00"),
        ("winner", "250.00"),
        ("A7", "50.01"),
    ]


def test_an_award_cannot_exceed_the_meter_or_the_reserve_even_with_another_waiting():
    with pytest.raises(Refusal, match=r"meter holds only \$1,000.00"):
        ask(a=1000_01)
    with pytest.raises(Refusal, match=r"reserve holds only \$200.00"):
        ask(a=200_01, from_reserve=True)
    first, second = ask(a=600_00), ask(b=600_00)
    approve(first)
    with pytest.raises(Refusal, match=r"only \$400.00"):
        approve(second)
    approve(ask(c=200_00, from_reserve=True))
    assert bad_beat("jackpot", "meter", "reserve") == ("400.00", "0.00")


def test_a_backdated_award_overdraws_no_day():
    count(1000_00, "PK1", "jackpot", day=NEXT_DAY)
    with pytest.raises(Refusal, match=r"only \$1,000.00"):
        ask(a=1200_00)
    approve(ask(day=NEXT_DAY, a=1500_00))
    with pytest.raises(Refusal, match=r"only \$85.00"):
        ask(b=100_00)


@pytest.mark.parametrize(
    ("shares", "problem"),
    [([], "from 1 to"), ([("a", 0)], "more than"), ([("a", 1), ("A", 1)], "named twice")],
)
def test_shares_are_checked(shares, problem):
    with pytest.raises(Refusal, match=problem):
        prizes.ask_award(name="bad-beat", day=DAY, shares=shares, reason="x", by="kim")


def test_a_progressive_is_paid_whole_as_it_stood_after_the_shift_and_reseeded():
    count(100_00, "T1", "progressive")
    count(40_00, "T1", "progressive", shift="swing")
    with pytest.raises(Refusal, match=r"paid whole: \$535.00"):
        ask("royal", a=525_00)
    approve(ask("royal", a=525_00, shift="day"))
    assert meters.meter("royal") == 510_00
    record(round_(ROYAL, "X1", day=NEXT_DAY))
    assert columns("awards", "amount", "reseed") == [("525.00", "500.00"), ("510.25", "500.00")]
    assert balances()["jackpot_liability:royal"] == "-500.00"


def test_the_meter_and_the_reserve_roll_forward():
    count(100_00, "PK1", "jackpot")
    prizes.transfer(name="bad-beat", cents=150_00, day=DAY, by="ann")
    approve(ask(a=700_00))
    approve(ask(b=25_00, from_reserve=True))
    keys = ("opening", "contributions", "transfers", "awards", "closing")
    assert bad_beat("roll-forward", *keys, day=DAY) == (
        *("1000.00", "58.50", "150.00", "-700.00", "508.50"),
    )
    assert bad_beat("reserve", *keys, "drop", "admin_fees", day=DAY) == (
        *("200.00", "31.50", "-150.00", "-25.00", "56.50", "100.00", "10.00"),
    )
    with pytest.raises(Refusal, match=r"only \$56.50"):
        prizes.transfer(name="bad-beat", cents=56_51, day=DAY, by="ann")
    with pytest.raises(Refusal, match="has no reserve"):
        prizes.transfer(name="royal", cents=1, day=DAY, by="ann")


def test_an_award_of_a_closed_day_is_posted_in_the_first_open_one():
    count_everything(0)
    closing.close_day(day=DAY, by="ann")
    approve(ask(a=300_00))
    assert rows("awards", DAY) == []
    assert bad_beat("roll-forward", "awards", day=NEXT_DAY) == ("-300.00",)
    assert columns("awards", "player", day=NEXT_DAY) == [("a",)]


def test_opening_amounts_are_brought_forward_and_are_no_expense():
    opened = f'[jackpots.old]\nopened = {DAY}\nopening = "900"\nopening_bank = "850"\n'
    set_up(COUNTED_ROOM + opened)
    assert {account: cents for account, cents in balances().items() if ":old" in account} == {
        "brought_forward:old": "50.00",
        "jackpot_bank:old": "850.00",
        "jackpot_liability:old": "-900.00",
    }
    assert rows("journal", DAY) == []


def test_money_from_before_the_opening_amounts_is_not_counted_again():
    set_up(f'{COUNTED_ROOM}[jackpots.old]\nopened = {NEXT_DAY}\nopening = "900"\n')
    with pytest.raises(Refusal, match=f"brought forward on {NEXT_DAY}"):
        ask("old", a=900_00)
    with pytest.raises(Refusal, match=f"brought forward on {NEXT_DAY}"):
        desk.deposit(name="old", cents=900_00, reference="Transfer", by="accountant", day=DAY)
    approve(ask("old", NEXT_DAY, a=900_00))


def test_an_award_asks_for_a_new_posting():
    def is_stale():
        return standing("bad-beat", current_room().room).needs_new_posting

    desk.post(name="bad-beat", by="kim")
    approve(ask(a=5_00, from_reserve=True))
    assert not is_stale()
    approve(ask(a=300_00))
    assert is_stale()
    desk.post(name="bad-beat", day=NEXT_DAY, by="kim")
    assert is_stale()
    assert desk.post(name="bad-beat", by="kim").amount_cents == 700_00
    assert not is_stale()


def test_a_statement_is_set_against_the_books_of_its_day():
    desk.deposit(name="bad-beat", cents=1200_00, reference="1", day=DAY, by="ann")
    approve(ask(a=300_00))
    desk.deposit(name="bad-beat", cents=77_00, reference="2", day=NEXT_DAY, by="ann")
    stated = {"name": "bad-beat", "day": DAY, "balance_cents": 1001_25, "by": "ann"}
    statements.record_statement(**stated)
    statements.record_statement(**stated, in_transit_cents=200_00, outstanding_cents=300_00)
    keys = ("adjusted", "books", "difference", "liability")
    assert columns("statements", *keys) == [("901.25", "900.00", "1.25", "900.00")]
    desk.deposit(name="bad-beat", cents=1_25, reference="Interest", day=DAY, by="ann")
    assert columns("statements", "difference") == [("0.00",)]


def test_a_w2g_is_marked_as_issued_and_what_is_withheld_is_owed_as_tax():
    approve(ask(loser=600_00, winner=399_99))
    (row,) = rows("w2g", DAY)
    assert (row["player"], row["issued"], row["withheld"]) == ("loser", False, None)
    with pytest.raises(Refusal, match="that was won"):
        tax_forms.mark_issued(ref=row["ref"], withheld_cents=600_01, by="ann")
    for cents in (150_00, 144_00, 144_00):
        tax_forms.mark_issued(ref=row["ref"], withheld_cents=cents, by="ann")
    assert columns("w2g", "issued", "withheld", day=DAY) == [(True, "144.00")]
    assert balances()["tax_withheld"] == "-144.00"


def test_a_listed_win_with_no_player_is_flagged():
    set_up(COUNTED_ROOM.replace("[room]", '[room]\nw2g_threshold = "500"'))
    unnamed = round_(ROYAL, "X1")
    for event in unnamed["events"]:
        event.pop("player", None)
    record(unnamed, round_(ROYAL, "X2", 2))
    assert columns("w2g", "won", "flag", day=DAY) == [("500.25", "no player"), ("500.25", "")]


def test_a_form_for_a_win_that_is_voided_stays_listed_until_its_tax_is_put_right():
    set_up(COUNTED_ROOM.replace("[room]", '[room]\nw2g_threshold = "500"'))
    record(round_(ROYAL, "X1"))
    (win,) = tax_forms.wins()
    tax_forms.mark_issued(ref=win.ref, withheld_cents=120_00, by="ann")
    approve(corrections.ask_void(find_round("X1", "1"), reason="Marked cards", by="kim"))
    keys = ("player", "won", "issued", "withheld", "flag")
    changed = "changed since its form was issued"
    assert columns("w2g", *keys, day=DAY) == [("P1", "0.00", False, "120.00", changed)]
    tax_forms.mark_issued(ref=win.ref, by="ann")
    assert columns("w2g", *keys, day=DAY) == [("P1", "0.00", True, "0.00", "")]
    assert "tax_withheld" not in balances()
