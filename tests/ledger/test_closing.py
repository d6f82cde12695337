import json
from datetime import UTC, date, datetime, timedelta
from io import BytesIO

import pytest

from audit.models import Finding
from games.errors import Refusal
from games.parsing import parse_round
from ledger import exports, reports, tally
from ledger.approvals import decide
from ledger.closing import close_day, open_items
from ledger.models import Request, Round
from ledger.room.store import current_room
from ledger.rounds import corrections
from ledger.rounds.record import ask_late_round
from ledger.rounds.stored import find_round, settlement_of
from tests.books import (
    DAY,
    MISS,
    NEXT_DAY,
    ROOM,
    ROYAL,
    WIN,
    balances,
    columns,
    count,
    prepared,
    record,
    round_,
    set_up,
)

pytestmark = pytest.mark.usefixtures("room")

OVERPAID = WIN.replace("pay 2 50", "pay 2 55")
WHY = {"reason": "Seen on video", "by": "floor"}


def approve(request):
    decided = decide(number=request.position, approve=True, by="controller")
    tally.catch_up()
    return decided


def packet(form):
    out = BytesIO()
    exports.write(reports.build("day", reports.Query(DAY, DAY)), form, out)
    return out.getvalue()


def test_a_day_closes_over_open_items_only_with_a_reason():
    record(round_(OVERPAID), round_(WIN, number=2, minute=600))
    count(99_00)
    corrections.ask_void(find_round("P1", "2"), **WHY)
    assert [(item.kind, item.blocks) for item in open_items(DAY)] == [
        ("unexplained", True),
        ("not_counted", True),
        ("request", True),
        ("findings", False),
        ("funding", False),
    ]
    with pytest.raises(Refusal, match="not ready"):
        close_day(day=DAY, by="accountant")
    close_day(day=DAY, by="accountant", reason="The box is with the police")
    assert b"The box is with the police" in packet("text")


def test_days_close_once_in_order_and_only_when_over():
    record(round_(WIN), round_(WIN, number=2, day=NEXT_DAY))
    for day, words in [
        (NEXT_DAY, f"close {DAY} first"),
        (current_room().room.clock.today(), "runs until"),
    ]:
        with pytest.raises(Refusal, match=words):
            close_day(day=day, by="accountant", reason="x")
    close_day(day=DAY, by="accountant", reason="x")
    with pytest.raises(Refusal, match="already closed"):
        close_day(day=DAY, by="accountant", reason="x")


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 8), 23), (date(2025, 11, 1), 25)])
def test_the_short_and_the_long_day_each_close_once(day, hours):
    start = current_room().room.clock.start_of(day).astimezone(UTC)
    moments = [start + timedelta(minutes=30 * step) for step in range(-1, 2 * hours + 1)]
    record(*(round_(MISS, "X1", n, at=at.isoformat()) for n, at in enumerate(moments)))
    for closing in (day - timedelta(days=1), day):
        close_day(day=closing, by="accountant", reason="x")
    assert columns("fees", "shift", "rounds", day=day) == [
        ("day", 16),
        ("swing", 16),
        ("grave", 2 * hours - 32),
    ]
    with pytest.raises(Refusal, match="already closed"):
        close_day(day=day, by="accountant", reason="x")


def test_a_day_that_starts_in_the_repeated_hour_does_not_start_twice():
    set_up(
        ROOM.replace('shifts = { day = "06:00"', 'day_starts = "01:30"\nshifts = { day = "06:00"')
    )
    clock = current_room().room.clock
    moments = [datetime(2025, 11, 2, 8, tzinfo=UTC) + timedelta(minutes=20 * n) for n in range(7)]
    assert [clock.place(at)[0].day for at in moments] == [1, 1, 2, 2, 2, 2, 2]
    assert {clock.place(at)[1] for at in moments} == {"grave"}


def test_a_closed_days_report_stays_the_same_to_the_byte():
    record(round_(OVERPAID), round_(WIN, number=2), round_(MISS, "X1", 3))
    count(9_00)
    count(1_00, "X1", "progressive")
    close_day(day=DAY, by="accountant")
    signed = {form: packet(form) for form in exports.FORMATS}
    assert balances()["over_short"] == "-3.00"

    late = round_(WIN.replace("bank 1", "bank 3").replace("fee 1", "fee 3"), number=4)
    assert record(late)[0].code == count(12_00).code == "day_closed"
    request = approve(ask_late_round(prepared(late), **WHY))
    approve(corrections.ask_void(find_round("P1", "1"), **WHY))
    approve(corrections.ask_void(find_round("X1", "3"), **WHY))
    assert count(2_00, "X1", "progressive", reason="Found in the box") == "held"
    approve(Request.objects.get(status="waiting"))
    set_up(ROOM.replace("Test Club", "New Name").replace("40-100", "9"))

    assert {form: packet(form) for form in exports.FORMATS} == signed
    assert request.posted_on == NEXT_DAY
    assert set(find_round("P1", "1").entries.values_list("kind", "day")) == {
        ("round", DAY),
        ("reversal", NEXT_DAY),
        ("variance", NEXT_DAY),
        ("round", NEXT_DAY),
    }
    # The late round explains the collection box; the progressive box is now $2 over.
    assert balances()["over_short"] == "-2.00"
    assert columns("drop", "table", day=NEXT_DAY) == []
    assert columns("drop", "expected", day=DAY, as_now=True) == [("9.00",), ("0.00",)]
    assert columns("fees", "fees_collected", "late_for", day=NEXT_DAY, table="p1") == [
        ("3.00", str(DAY))
    ]
    with pytest.raises(Refusal, match=f"close {NEXT_DAY} first"):
        close_day(day=date(2025, 6, 9), by="accountant", reason="x")
    assert len(columns("corrections", "request", day=NEXT_DAY)) == 4
    assert ("40-100", "6.00") in columns("journal", "code", "credit", first=DAY, last=NEXT_DAY)
    assert ("9", "3.00") in columns("journal", "code", "credit", first=DAY, last=NEXT_DAY)
    assert columns("findings", "round", day=DAY, table="P1") == [("1",)]
    assert columns("findings", "round", day=DAY, table="P1", as_now=True) == []


def test_a_misread_card_reposts_the_round_and_withdraws_its_finding():
    record(round_("bank 1 100, bet 2 50, deal 2=T7 bank=T8, pay 2 50"))
    assert Finding.objects.count() == 1
    row = find_round("P1", "1")
    with pytest.raises(Refusal, match="not a card"):
        corrections.ask_misread(row, event=0, card="9S", **WHY)
    first = corrections.ask_misread(row, event=4, card="9S", **WHY)
    assert corrections.ask_misread(row, event=4, card="9s", **WHY) == first
    stale = corrections.ask_void(row, **WHY)
    approve(first)
    assert (settlement_of(Round.objects.get()).bank_net, Finding.objects.count()) == (-50_00, 0)
    assert columns("fees", "rounds", "fees_collected") == [(1, "3.00")]
    with pytest.raises(Refusal, match="changed since"):
        approve(stale)
    assert (
        decide(number=stale.position, approve=False, by="floor", note="Stale").status == "rejected"
    )


def test_an_incomplete_round_can_be_amended():
    record(round_("bank 1 100, bet 2 50, deal 2=TT bank=T6"))
    whole = round_("bank 1 100, bet 2 50, deal 2=TT bank=T6, bank=2")
    approve(corrections.ask_amend(parse_round(json.dumps(whole).encode()), **WHY))
    assert (Round.objects.get().status, balances()["players"]) == ("settled", "49.00")


@pytest.mark.parametrize(
    ("payer", "changed"),
    [
        ("house", {"made_good": "-5.00", "cage": "5.00"}),
        ("player_dealer", {"player_dealers": "-52.00"}),
    ],
)
def test_money_made_good_is_posted_and_closes_the_finding(payer, changed):
    record(round_(OVERPAID))
    ref = Finding.objects.get().ref
    row = find_round("P1", "1")
    approve(
        corrections.ask_make_good(row, player="P2", cents=-5_00, payer=payer, finding=ref, **WHY)
    )
    assert balances().items() >= ({"players": "49.00"} | changed).items()
    assert Finding.objects.get().status == "made_good"
    assert columns("bank", "net") == [(balances()["player_dealers"],)]
    with pytest.raises(Refusal, match="already made good"):
        corrections.ask_make_good(row, player="P2", cents=-5_00, payer=payer, finding=ref, **WHY)


def test_a_late_royal_is_on_the_reports_of_the_day_that_took_it():
    set_up(ROOM.replace("[accounts]", 'w2g_threshold = "400"\n[accounts]'))
    with pytest.raises(Refusal, match="Nothing is recorded"):
        close_day(day=DAY, by="accountant")
    close_day(day=DAY, by="accountant", reason="Dark")
    approve(ask_late_round(prepared(round_(ROYAL, "X1")), **WHY))
    for name in ("w2g", "awards"):
        assert columns(name, "day", day=NEXT_DAY) == [(str(DAY),)]
        assert columns(name, "day", first=DAY, last=NEXT_DAY) == [(str(DAY),)]
