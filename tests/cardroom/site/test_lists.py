"""The findings inbox, the audit trail, rounds in play, and what holds for every list."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from audit import log, reviews
from audit.envelope import Draft, Payload
from audit.models import Finding
from cardroom.site import paging
from cardroom.site.trail.sentences import _TELLERS
from games.parsing import build_round
from ledger import closing, live
from ledger.models import OpenRound, Round
from ledger.room.definition import parse_room
from ledger.room.store import apply_room, current_room
from ledger.rounds import corrections
from tests import books
from tests.pages import text

ROUNDS, FINDINGS = "/admin/ledger/round/", "/admin/audit/finding/"
TRAIL, IN_PLAY = "/admin/audit/record/", "/admin/in-play/"
HOSTILE = '"><img src=x onerror=alert(1)>'


def misplay(number, paid=65, **fields):
    script = f"bank {number % 2 + 3} 100, bet 2 50, deal 2=AK bank=T8, pay 2 {paid}"
    books.record(books.round_(script, number=number, **fields))
    return Finding.objects.get(round=str(number), code="payout_mismatch")


def begin(script, number, table="X1", **fields):
    delivery = live.whole_round(build_round(books.round_(script, table, number, **fields)))
    delivery.finished = False
    live.deliver(delivery, by="table", device="d1")
    return f"{IN_PLAY}{OpenRound.objects.get(number=number).position}/"


@pytest.mark.parametrize("url", [ROUNDS, FINDINGS, f"{TRAIL}?kind=all", IN_PLAY])
def test_a_list_makes_as_many_queries_for_many_rows_and_counts_none(room, as_, url):
    regulator, made = as_("regulator"), []
    for numbers in ([1], [2, 3, 4, 5]):
        for number in numbers:
            reviews.review(ref=misplay(number).ref, action="assign", assignee="ann", by="bob")
            corrections.ask_void(Round.objects.get(number=number), reason="Misdeal", by="bob")
            begin("bet 1 10", number + 100)
        with CaptureQueriesContext(connection) as queries:
            assert len(regulator.get(url).context["rows"]) >= number
        made.append(len(queries))
        assert not [query for query in queries if "COUNT(" in query["sql"].upper()]
    assert made[0] == made[1]


@pytest.mark.parametrize("url", [ROUNDS, FINDINGS, f"{TRAIL}?kind=all"])
def test_pages_skip_and_repeat_nothing(room, as_, url, monkeypatch):
    for number in range(1, 6):
        misplay(number)
    regulator = as_("regulator")
    whole, paged = regulator.get(url).context["rows"], []
    monkeypatch.setattr(paging, "PAGE_ROWS", 2)
    while url:
        page = regulator.get(url)
        paged += page.context["rows"]
        following = page.context["batch"].next_page
        url = following and page.request["PATH_INFO"] + following
    assert paged == whole


def test_a_bad_filter_is_explained(room, as_):
    regulator = as_("regulator")
    for url in (ROUNDS, FINDINGS, TRAIL):
        assert "a date from 1990" in text(regulator.get(url, {"day": "soon"}))
        assert "Null characters" in text(regulator.get(url, {"table": "\0", "by": "\0"}))
        assert "less than" in text(regulator.get(url, {"before": 10**30, "skip": 10**30}))


def test_the_inbox_opens_on_the_most_money_still_at_stake(room, as_):
    small, short, over = misplay(1, 61, dealer="D1"), misplay(2, 10), misplay(3, 80)
    floor = as_("floor")

    def listed(**query):
        return floor.get(FINDINGS, query).context["rows"]

    assert listed() == [short, over, small]
    page = f"{FINDINGS}{short.ref}/"
    assert "write a few words" in text(floor.post(page, {"action": "dismissed"}))
    floor.post(page, {"action": "assign", "assignee": "floor"})
    done = floor.post(page, {"action": "dismissed", "note": "Paid in cash"}, follow=True)
    assert "Assigned to floor" in text(done)
    assert "Paid in cash" in text(done)
    assert listed() == [over, small]
    assert listed(status="dismissed") == listed(assignee="floor") == [short]
    assert listed(dealer="D1") == [small]
    assert listed(day=books.DAY, table="P1", code="payout_mismatch") == [over, short, small]
    assert as_("regulator").post(page, {"action": "reopen", "note": "No"}).status_code == 403


def test_a_finding_of_the_day_has_no_round(room, as_):
    books.record(books.round_(books.MISS, "X1"))
    page = as_("floor").get(f"{FINDINGS}{Finding.objects.get(code='jackpot_not_posted').ref}/")
    assert "about the day, not any one round" in text(page)


def test_the_trail_has_a_sentence_for_every_kind_of_record():
    def kinds(base):
        for payload in base.__subclasses__():
            if hasattr(payload, "KIND") and "test" not in payload.__module__:
                yield payload.KIND
            yield from kinds(payload)

    assert set(kinds(Payload)) == set(_TELLERS)


def test_the_trail_says_who_did_what(room, as_):
    reviews.review(ref=misplay(1).ref, action="confirmed", note="On video", by="bob")
    books.count(3_00)
    with log.writing():
        log.append([Draft("shift_change", b'{"secret":1}')], by="bob")
    regulator = as_("regulator")
    usual = text(regulator.get(TRAIL))
    assert "bob Confirmed “Wrong payout” at P1 round 1: On video" in usual
    assert "a count of $3.00 in the collection box of P1, day shift" in usual
    assert "Made a record of the kind “shift change”" in usual
    assert "Imported" not in usual
    assert "{" not in usual
    assert "importer Imported P1 round 1" in text(regulator.get(TRAIL, {"kind": "round"}))
    of_bob = regulator.get(TRAIL, {"by": "bob", "day": books.DAY}).context["rows"]
    assert [line.label for line in of_bob] == ["Review"]


def test_the_trail_hides_a_count_that_waits_for_its_blind_recount(room, as_):
    books.record(books.round_(books.WIN))
    closing.close_day(day=books.DAY, by="accountant", reason="The box is missing")
    books.count(417_25, reason="Found it")
    told = text(as_("accountant").get(TRAIL))
    assert "waits for its blind recount" in told
    assert "417" not in told


def test_a_round_in_play_looks_the_same_whatever_the_hole_card(room, as_):
    administrator, shown = as_("administrator"), []
    for hole, insurance in (("Kh", "10"), ("2d", "-5")):
        with transaction.atomic():
            script = (
                f"bet 1 10, deal 1=T6 bank=Ac{hole}, bet 1 5 insurance, pay 1 {insurance} insurance"
            )
            page = administrator.get(begin(script, 1)).content.decode()
            shown.append(page[page.index('<div class="fl-stage"') : page.index("</main>")])
            assert "still in play" in text(administrator.get(TRAIL, {"kind": "events"}))
            transaction.set_rollback(True)
    assert shown[0] == shown[1]
    assert "ace of clubs" in shown[0]
    assert "face down" in shown[0]


def test_only_a_round_left_open_can_be_ended_by_a_person(room, as_):
    floor, page = as_("floor"), begin("bet 1 10, deal 1=T6 bank=97", 1)
    void = {"ending": "void", "void_reason": "The shoe jammed"}
    assert "only its table may end it" in text(floor.post(page, void))
    live.sweep(datetime.now(UTC) + timedelta(hours=1))
    assert "Left open" in text(floor.get(IN_PLAY))
    assert "A void needs a reason" in text(floor.post(page, {"ending": "void"}))
    assert "The round is void: The shoe jammed" in text(floor.post(page, void, follow=True))


def test_hostile_text_stays_text(room, as_):
    described = current_room().room.describe()
    described["room"]["name"] = HOSTILE
    described["rules"][HOSTILE] = {"game": "pure-21.5"}
    described["tables"].append({"id": HOSTILE, "rules": HOSTILE})
    apply_room(parse_room(described), by=HOSTILE)
    named = {"table": HOSTILE, "dealer": HOSTILE, "note": HOSTILE}
    round_ = books.round_("bank 1 100, bet 2 50, deal 2=AK bank=T8, pay 2 65", **named)
    round_["round"] = round_["events"][0]["player"] = HOSTILE
    books.record(round_)
    row, finding = Round.objects.get(), Finding.objects.get()
    reviews.review(ref=finding.ref, action="note", note=HOSTILE, by=HOSTILE)
    corrections.ask_void(row, reason=HOSTILE, by=HOSTILE)
    urls = [ROUNDS, f"{ROUNDS}{row.position}/", f"{ROUNDS}{row.position}/make-good/", FINDINGS]
    urls += [f"{FINDINGS}{finding.ref}/", TRAIL, begin("bet 1 10", 2, dealer=HOSTILE), IN_PLAY]
    urls += ["/admin/key-in/", "/admin/evidence/", "/admin/room/", "/admin/room/settings/"]
    urls += [f"/admin/room/versions/{current_room().position}/", "/admin/room/rules/"]
    administrator = as_("administrator")
    for url in urls:
        page = administrator.get(url, {"name": HOSTILE}).content.decode()
        assert "&lt;img src=x" in page, url
        assert "<img src=x" not in page, url
