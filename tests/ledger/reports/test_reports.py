from io import BytesIO

import pytest

from ledger import exports, reports
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.jackpots import desk
from ledger.models import Request
from ledger.room.clock import ONE_DAY
from ledger.rounds.corrections import ask_void
from ledger.rounds.stored import find_round
from tests.books import DAY, MISS, ROOM, ROYAL, WIN, count, record, round_, rows, set_up
from tests.ledger.drop.test_drops import slips

NEED_OTHER_BOOKS = {
    *("editions", "leads", "providers", "reserve", "statements"),
    *("samples", "sample-dealers", "sample-tables"),
}
"""Reports that one day of this room cannot fill. Each has tests of its own."""


def test_every_report_has_rows_in_every_format_and_the_close_keeps_them(room):
    set_up(ROOM.replace("[accounts]", 'w2g_threshold = "400"\n[accounts]'))
    close_day(day=DAY - ONE_DAY, by="accountant", reason="Test")
    count(1_00, day=DAY - ONE_DAY, reason="Found")
    decide(number=Request.objects.get().position, approve=True, by="boss")
    overpaid = WIN.replace("pay 2 50", "pay 2 55")
    record(*(round_(overpaid, number=n, dealer="=1+1") for n in (1, 3)))
    record(round_(MISS, "X1"), round_(ROYAL, "X1", 2))
    count(5_00, pieces={100: 5})
    slips(("fill", "1", 5), ("fill", "3", 5))
    desk.post(name="royal", day=DAY, by="keeper")
    ask_void(find_round("P1", "1"), reason="Misdeal", by="floor")

    before = {name: rows(name, DAY) for name in reports.catalogue()}
    assert {name for name, listed in before.items() if not listed} == NEED_OTHER_BOOKS
    close_day(day=DAY, by="accountant", reason="Test")
    assert {name: rows(name, DAY) for name in reports.catalogue()} == before
    for form in exports.FORMATS:
        built = [r for name in before for r in reports.build(name, reports.Query(DAY, DAY))]
        exports.write(built, form, out := BytesIO())
        assert out.tell() > 1000


@pytest.mark.parametrize("name", ["drop", "findings", "bank"])
def test_a_closed_day_can_be_narrowed_to_a_table(room, name):
    record(round_(WIN.replace("pay 2 50", "pay 2 55")))
    close_day(day=DAY, by="accountant", reason="Test")
    assert (len(rows(name, DAY, table="P1")), rows(name, DAY, table="X1")) == (1, [])
