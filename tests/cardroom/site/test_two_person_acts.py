"""With `two_person` on, each guarded act waits, whichever way it comes in."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cardroom.intake import uploads
from cardroom.site.links import link
from ledger.models import Award, Count, Request
from ledger.room.store import current_room
from ledger.selectors.jackpots import waiting_requests
from tests import books
from tests.api import Api, ok
from tests.books import DAY, ROOM, ROYAL, columns, round_
from tests.pages import as_shown, text

GUARDED = ROOM.replace("[accounts]", "two_person = true\n[accounts]")
BOX = {"day": str(DAY), "table": "P1", "shift": "day", "box": "collection"}
SHEET = f"day,shift,table,box,amount,counted_by,verified_by\n{DAY},day,P1,collection,1,Cy,Di\n"
OFF = "One person can"


@pytest.fixture
def guarded(played):
    books.set_up(GUARDED)


def approve(asker, approver):
    """The one request, which its asker cannot approve. Returns the page that the approver saw."""
    request = Request.objects.get(status="waiting")
    url, yes = link("request", request.position), {"decision": "approve"}
    assert "another person must approve" in text(asker.post(url, yes))
    seen = text(approver.get(url))
    approver.post(url, yes)
    request.refresh_from_db()
    assert request.status == "approved"
    return seen


def test_the_dashboard_says_when_it_is_off(as_, played):
    assert OFF in text(as_("administrator").get(link("index")))
    books.set_up(GUARDED)
    assert OFF not in text(as_("administrator").get(link("index")))


def test_a_royal_that_is_keyed_in_or_uploaded_waits(as_, guarded):
    floor, boss, url = as_("floor"), as_("accountant", "boss"), "/admin/key-in/?table=X1"
    typed = {"number": "1", "at": f"{DAY}T19:00", "dealer": "D1", "player_1": "Ann"}
    typed |= {"bet_base_1": "10", "bet_progressive_1": "1", "cards_1": "AS KS"}
    typed |= {"bank_cards": "QS TD", "flop_cards": "JS TS 2D 3C"}
    floor.post(url, typed | {"record": floor.post(url, typed).context["seal"]})
    assert not Award.objects.exists()
    assert "now not in the books If approved a royal flush" in approve(floor, boss)

    line = json.dumps(round_(ROYAL, "X2", 900)).encode()
    floor.post(link("uploads"), {"file": SimpleUploadedFile("X2.jsonl", line)})
    uploads.import_next()
    assert Award.objects.count() == 1
    approve(floor, boss)
    assert columns("awards", "by", "source", "approved_by") == [
        ("floor", "Keyed in", "boss"),
        ("floor", "Imported", "boss"),
    ]


def test_a_higher_seed_waits(as_, guarded):
    ann, url = as_("administrator", "ann"), "/admin/room/jackpot/?name=royal"
    ann.post(url, as_shown(ann.get(url).context["form"], seed="50000"))
    assert current_room().room.jackpots["royal"].seed_cents == 500_00
    seen = approve(ann, as_("administrator", "boss"))
    assert all(f"jackpots.royal.seed {seed}" in seen for seed in ("500.00", "50000.00"))
    assert current_room().room.jackpots["royal"].seed_cents == 50000_00


def test_the_approver_sees_all_that_a_room_change_would_do(as_, guarded):
    ann, boss = as_("administrator", "ann"), as_("administrator", "boss")
    url = link("room_table", name="P1")
    typed = {"drop": "counted", "round_ids": "daily", "since": "2025-07-01"}
    ann.post(url, as_shown(ann.get(url).context["form"], **typed))
    assert "Approve those ticked" not in text(boss.get(link("requests")))
    seen = approve(ann, boss)
    kept = "From hand history, checked against the count From the count"
    assert f"Table P1 Books kept from 2025-07-01 {kept}" in seen
    assert "Round numbers from 2025-07-01 None Start again each day" in seen
    assert "Rules from" not in seen


def test_a_jackpot_shows_only_its_own_requests(as_, guarded):
    kim = as_("jackpots")
    for amount in ("900", "-10"):
        deposit = {"amount": amount, "reference": amount, "day": DAY}
        page = kim.post(link("jackpot_deposit", "royal"), deposit, follow=True)
    assert "Waiting for approval: Withdraw $10.00" in text(page)
    assert waiting_requests("bad-beat") == []


def test_nothing_replaces_a_count_of_two_logins_unseen(as_, guarded):
    ann, bob, boss = (as_("accountant", name) for name in ("ann", "bob", "boss"))
    for counter in (ann, bob):
        counter.post(link("count_box", **BOX), {"pieces_100": 6})
    preview = ann.post(link("count_sheet"), {"file": SimpleUploadedFile("a.csv", SHEET.encode())})
    ann.post(link("count_sheet"), preview.context["confirm"].initial)
    assert Count.objects.count() == 1
    assert "now $6.00 If approved $1.00" in approve(ann, boss)

    row = BOX | {"amount": "2", "counted_by": "Cy", "verified_by": "Di"}
    program = Api.for_person("eve", "accountant")
    assert ok(program.post("counts/", rows=[row])) == {"outcomes": ["held"]}
    approve(as_("accountant", "eve"), boss)
    assert columns("counts", "amount", "by", "source", "approved_by") == [
        ("6.00", "bob", "Typed by two logins", None),
        ("1.00", "ann", "On a sheet", "boss"),
        ("2.00", "eve", "Through the API", "boss"),
    ]


def test_the_api_holds_a_withdrawal_and_a_backdated_posting(guarded):
    keeper, boss = Api.for_person("keeper", "jackpots"), Api.for_person("boss", "accountant")
    ok(keeper.post("jackpots/deposits/", jackpot="royal", amount="50", reference="In"))
    for route, body, seen in (
        ("deposits", {"amount": "-20", "reference": "Out"}, ["$50.00", "$30.00"]),
        ("postings", {"day": str(DAY)}, ["not posted", "$500.00"]),
    ):
        number = ok(keeper.post(f"jackpots/{route}/", jackpot="royal", **body), 202)["id"]
        comparison = ok(boss.get(f"requests/{number}/"))["comparison"]
        assert [comparison["now"], comparison["if_approved"]] == seen
        assert keeper.post(f"requests/{number}/decision/", approve=True).status_code >= 400
        assert ok(boss.post(f"requests/{number}/decision/", approve=True))["status"] == "approved"


def test_a_count_is_withdrawn_in_the_site_or_the_api(as_, played):
    ann, program = as_("accountant", "ann"), Api.for_person("eve", "accountant")
    for cents, asker in ((6_00, ann), (5_00, as_("accountant", "eve"))):
        books.count(cents)
        assert link("withdraw_count") in ann.get(link("box", **BOX)).text
        if asker is ann:
            ann.post(link("withdraw_count", **BOX), {"reason": "The wrong day"})
        else:
            ok(program.post("counts/withdraw/", **BOX, reason="The wrong day"), 202)
        assert "If approved not counted" in approve(asker, as_("accountant", "boss"))
        assert columns("drop", "status") == [("not counted",)]
