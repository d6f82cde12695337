import pytest

from ledger.approvals import decide
from ledger.closing import close_day
from ledger.jackpots import desk
from ledger.models import Request
from ledger.room.store import current_room
from tests.books import DAY, NEXT_DAY, ROOM, ROYAL, WIN, columns, count, record, round_, set_up

pytestmark = pytest.mark.usefixtures("room")


def test_a_close_shows_what_it_takes_from_earlier_days():
    record(round_(WIN))
    count(3_00)
    close_day(day=DAY, by="accountant")
    count(1_00, reason="Miscounted")
    number = Request.objects.get().position
    decide(number=number, approve=True, by="boss")
    close_day(day=NEXT_DAY, by="accountant")
    assert columns("earlier-days", "figure", "was", "now", day=NEXT_DAY) == [
        ("Count of the collection box, day shift", "3.00", "1.00"),
        ("Cage", "3.00", "1.00"),
        ("Over and short", "0.00", "2.00"),
    ]
    assert set(columns("earlier-days", "played", "why", day=NEXT_DAY)) == {
        (str(DAY), f"Request {number}")
    }
    assert ("over_short", "2.00") in columns("journal", "account", "debit", day=NEXT_DAY)


def test_what_one_person_did_is_listed_and_what_two_did_is_not():
    record(round_(WIN), round_(ROYAL, "X1"))
    count(3_00)
    count(1_00)
    desk.deposit(name="royal", cents=900_00, reference="In", day=DAY, by="keeper")
    desk.deposit(name="royal", cents=-5_00, reference="Out", day=DAY, by="keeper")
    desk.post(name="royal", day=DAY, by="keeper")
    listed = [
        ("importer", "Imported X1 round 1, which won $500.25 of the royal jackpot"),
        (
            "accountant",
            f"Replaced the count of the P1 collection box, day shift of {DAY}: $3.00 with $1.00",
        ),
        ("keeper", "Withdrew $5.00 from the royal jackpot's account"),
        ("keeper", "Posted the royal jackpot after its day"),
    ]
    assert columns("one-person", "by", "act", day=DAY) == listed

    set_up(ROOM.replace("[accounts]", "two_person = true\n[accounts]"))
    today = current_room().room.clock.today()
    assert columns("one-person", "act", day=today) == [
        ("Changed room.two_person from false to true",)
    ]
    count(2_00)
    decide(number=Request.objects.get().position, approve=True, by="boss")
    assert columns("one-person", "by", "act", day=DAY) == listed
