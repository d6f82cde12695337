import pytest
from django.utils.html import strip_tags

from cardroom.site.links import link
from ledger.jackpots import desk, meters
from ledger.models import Deposit, Request, Sign
from ledger.rounds import corrections
from ledger.rounds.stored import find_round
from tests import books

pytestmark = pytest.mark.usefixtures("played")

LOWER = {"direction": "down", "amount": "20", "cause": "malfunction", "reason": "Stuck button"}


def test_a_posting_other_than_the_meter_needs_a_note(as_):
    keeper, page = as_("jackpots"), link("jackpot_post", "royal")
    assert "$500.00" in keeper.post(page, {"amount": "510"}).context["form"].errors["note"][0]
    keeper.post(page, {})
    assert Sign.objects.get().amount_cents == 500_00
    assert "$500.00" in keeper.get(link("jackpot_sign", "royal")).text


def test_an_adjustment_needs_a_second_person_with_the_duty(as_):
    keeper = as_("jackpots")
    keeper.post(link("jackpot_adjust", "royal"), LOWER)
    page, approve = link("request", Request.objects.get().position), {"decision": "approve"}
    assert "another person must approve" in keeper.post(page, approve).text
    assert as_("floor").post(page, approve).status_code == 403
    assert meters.meter("royal") == 500_00
    as_("accountant").post(page, approve)
    assert meters.meter("royal") == 480_00
    keeper.post(link("jackpot_post", "royal"), {})
    assert "Adjusted by -$20.00 (a malfunction)" in keeper.get(link("jackpot_sign", "royal")).text


def test_ticked_requests_are_approved_all_or_none(as_):
    asked = [
        desk.ask_adjustment(name="royal", cents=c, cause="malfunction", reason="x", by="k")
        for c in (-300_00, -250_00, -50_00)
    ]
    numbers, ann = [request.position for request in asked], as_("accountant")
    assert as_("floor").post(link("requests"), {"number": numbers}).status_code == 403
    assert (
        "Nothing was approved" in ann.post(link("requests"), {"number": numbers}, follow=True).text
    )
    assert meters.meter("royal") == 500_00
    ann.post(link("requests"), {"number": numbers[1:]})
    assert meters.meter("royal") == 200_00


def test_a_correction_shows_the_round_before_and_after(as_):
    asked = corrections.ask_void(find_round("P1", "1"), reason="Exposed card", by="pit")
    page = as_("floor").get(link("request", asked.position))
    (_, now), (_, then) = page.context["accounts"]
    assert any("+$50.00" in line for line, differs in now if differs)
    assert any("Exposed card" in line for line, differs in then if differs)


def test_a_deposit_is_recorded_once_and_ends_the_shortfall(as_):
    ann, page = as_("accountant"), link("jackpot_deposit", "royal")
    deposit = {"amount": "500", "reference": "D-1", "day": books.DAY}
    assert "Short by $500.00" in ann.get(link("index")).text
    assert "day" in ann.post(page, deposit | {"day": "2099-01-01"}).context["form"].errors
    ann.post(page, deposit)
    ann.post(page, deposit)
    assert "reference" in ann.post(page, deposit | {"amount": "5"}).context["form"].errors
    assert Deposit.objects.get().amount_cents == 500_00
    assert "Fully funded" in ann.get(link("index")).text


def test_an_award_is_shown_with_what_came_late(as_):
    books.record(books.round_(books.ROYAL, "X1", 9), source="live")
    books.record(books.round_(books.MISS, "X2", 3))
    page = as_("regulator").get(link("jackpot", "royal"))
    ((award, late),) = page.context["awards"]
    assert (award.amount_cents, late) == (500_25, 25)
    assert page.context["chart"].bars[-1].text == "$500.25"


def test_the_meter_is_public_only_where_the_room_says_so(client):
    page = link("jackpot_meter", "royal")
    assert client.get(page).status_code == 302
    assert client.get(link("jackpot_meter", "unknown")).status_code == 302
    books.set_up(books.ROOM.replace("[jackpots.royal]", "[jackpots.royal]\npublic = true"))
    body = client.get(page).text.partition("<body>")[2]
    assert strip_tags(body).split() == ["royal$500.00"]
