"""With `room.two_person`, what one person could once do alone waits for a second."""

import pytest

from cardroom.access import tokens
from games.errors import Refusal
from ledger import approvals, live
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.jackpots import desk
from ledger.models import Award, Request, Sign
from ledger.room.definition import parse_room_file
from ledger.room.store import current_room
from ledger.room_changes import change_room
from tests.books import DAY, MISS, ROOM, ROYAL, WIN, columns, count, record, round_, set_up

GUARDED = ROOM.replace("[accounts]", "two_person = true\n[accounts]")


@pytest.fixture(autouse=True)
def guarded(room):
    set_up(GUARDED)


def approve():
    """The one request, which whoever asked for it cannot approve. Returns what the approver saw."""
    request = Request.objects.get(status="waiting")
    with pytest.raises(Refusal, match="another person"):
        approvals.decide(number=request.position, approve=True, by=request.by)
    seen = approvals.compare(request)
    approvals.decide(number=request.position, approve=True, by="boss")
    return seen.now, seen.if_approved


def test_a_recount_waits():
    record(round_(WIN))
    assert [count(3_00), count(1_00)] == ["recorded", "held"]
    assert columns("drop", "counted") == [("3.00",)]
    assert approve() == ("$3.00", "$1.00")
    assert columns("drop", "counted") == [("1.00",)]


def test_a_changed_slip_waits():
    place = {"day": DAY, "shift": "day", "table": "X1", "kind": "fill", "number": "F1"}
    slips = [TableSlip(amount_cents=cents, **place) for cents in (5_00, 6_00)]
    assert record_slips(slips, by="ann") == ["recorded", "held"]
    assert [seen[:5] for seen in approve()] == ["$5.00", "$6.00"]


def test_a_royal_from_a_file_waits_and_then_wins_in_the_order_of_play():
    played = round_(MISS, "X1", 1), round_(ROYAL, "X1", 2), round_(MISS, "X1", 3)
    for outcomes in (["recorded", "held", "recorded"], ["duplicate", "held", "duplicate"]):
        assert record(*played) == outcomes
    assert not Award.objects.exists()
    assert approve() == ("not in the books", "a royal flush, which wins the royal jackpot")
    assert columns("awards", "amount") == [("500.50",)]


def test_a_withdrawal_waits_and_a_deposit_does_not():
    for cents, reference in ((50_00, "In"), (-20_00, "Out")):
        desk.deposit(name="royal", cents=cents, reference=reference, by="ann")
    assert approve() == ("$50.00", "$30.00")
    assert columns("jackpot", "funding") == [("30.00",)]


def test_only_a_backdated_posting_waits():
    assert isinstance(desk.post(name="royal", by="ann"), Sign)
    desk.post(name="royal", day=DAY, by="ann")
    assert approve() == ("not posted", "$500.00")
    assert Sign.objects.filter(day=DAY, by="ann").exists()


@pytest.mark.parametrize(
    ("old", "new", "term"),
    [
        ("[jackpots.royal]", '[jackpots.royal]\nseed = "50000"', "jackpots.royal.seed"),
        ('player = "1"', 'player = "3"', "rules.pure.fees"),
        ('id = "P1"\nrules = "pure"', 'id = "P1"\nrules = "texas"', "tables.P1.fees"),
        ('id = "P1"', 'id = "P1"\ndrop = "counted"', "tables.P1.drop"),
        ('id = "P1"', 'id = "P1"\nboxes = ["collection"]', "tables.P1.boxes"),
        ("two_person = true", "", "room.two_person"),
    ],
)
def test_a_room_change_that_moves_money_waits(old, new, term):
    changed, before = parse_room_file(GUARDED.replace(old, new)), current_room()
    with pytest.raises(Refusal, match="second person"):
        set_up(GUARDED.replace(old, new))
    change_room(changed, by="ann")
    assert current_room().position == before.position
    assert all(term in seen for seen in approve())
    assert current_room().room.describe() == changed.describe()


def test_other_room_changes_do_not_wait_but_outdate_one_that_does():
    asked = change_room(parse_room_file(GUARDED.replace('bank = "2"', 'bank = "3"')), by="ann")
    more = GUARDED.replace("Test Club", "Best Club") + '[[tables]]\nid = "P2"\nrules = "pure"\n'
    assert change_room(parse_room_file(more), by="ann") is True
    with pytest.raises(Refusal, match="have changed since"):
        approvals.decide(number=asked.position, approve=True, by="boss")


def test_a_table_that_is_taken_out_cannot_come_back_with_other_fees_unseen():
    table = '[[tables]]\nid = "P1"\nrules = "pure"\nfrom = 2025-01-01\n'
    assert change_room(parse_room_file(GUARDED.replace(table, "")), by="ann") is True
    change_room(parse_room_file(GUARDED.replace('rules = "pure"', 'rules = "texas"')), by="ann")
    assert all("tables.P1.fees" in seen for seen in approve())


def test_a_tables_royal_is_paid_at_once_and_shows_who_issued_its_tokens():
    tokens.revoke(tokens.issue_table_token("X1", by="former"), by="ann")
    tokens.issue_table_token("X2", by="other")
    token = tokens.issue_table_token("X1", by="ann")
    sent = live.read_delivery(round_(ROYAL, "X1") | {"first": 0, "finished": True})
    live.deliver(sent, by="table:X1", device=tokens.id_of(token), catching_up=True)
    tokens.revoke(token, by="ann")
    tokens.issue_table_token("X1", by="later")
    assert columns("awards", "amount", "by", "token_issued_by") == [("500.25", "table:X1", "ann")]
