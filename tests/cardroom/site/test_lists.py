"""The findings inbox, the audit trail, rounds in play, and what holds for every list."""

from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl

import pytest
from django.contrib import admin
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from audit import log, reviews
from audit.envelope import Draft, Payload
from audit.models import Finding
from cardroom.site import paging
from cardroom.site.trail.sentences import _TELLERS
from games.findings import CODES
from games.parsing import build_round
from ledger import approvals, closing, live, tally
from ledger.drop.table_slips import TableSlip, record_slips
from ledger.models import OpenRound, Request, Round
from ledger.room.definition import parse_room
from ledger.room.store import apply_room, current_room
from ledger.rounds import corrections
from tests import books
from tests.api import Api
from tests.pages import listed, text

ROUNDS, FINDINGS = "/admin/ledger/round/", "/admin/audit/finding/"
TRAIL, IN_PLAY = "/admin/audit/record/", "/admin/in-play/"
ENTRIES, COUNTS = "/admin/ledger/entry/", "/admin/ledger/count/"
SLIPS, AWARDS, REQUESTS = "/admin/ledger/slip/", "/admin/ledger/award/", "/admin/requests/"
HOSTILE = '"><img src=x onerror=alert(1)>'


def misplay(number, paid=65, **fields):
    script = f"bank {number % 2 + 3} 100, bet 2 50, deal 2=AK bank=T8, pay 2 {paid}"
    books.record(books.round_(script, number=number, **fields))
    return Finding.objects.get(round=str(number), code="payout_mismatch")


def begin(script, number, table="X1", **fields):
    delivery = live.whole_round(build_round(books.round_(script, table, number, **fields)))
    delivery.finished = False
    live.deliver(delivery, by="table", device="d1", catching_up=True)
    return f"{IN_PLAY}{OpenRound.objects.get(number=number).position}/"


def one_of_everything(number):
    reviews.review(ref=misplay(number).ref, action="assign", assignee="ann", by="bob")
    corrections.ask_void(Round.objects.get(number=number), reason="Misdeal", by="bob")
    begin("bet 1 10", number + 100)
    books.record(books.round_(books.ROYAL, "X2", number + 200))
    books.count(number, recount=number > 1)
    place = {"day": books.DAY, "shift": "day", "table": "X1"}
    slip = TableSlip(**place, kind="fill", number=f"F{number}", amount_cents=100_00)
    record_slips([slip], by="accountant")


QUERIES = {ROUNDS: 7, FINDINGS: 5, f"{TRAIL}?kind=all": 10, IN_PLAY: 5}
QUERIES |= {ENTRIES: 5, COUNTS: 5, SLIPS: 5, AWARDS: 5}


def test_a_list_makes_as_many_queries_for_many_rows_and_counts_none(room, as_):
    regulator = as_("regulator")
    for numbers in ([1], [2, 3, 4]):
        for number in numbers:
            one_of_everything(number)
        tally.catch_up()
        made = {}
        for url in QUERIES:
            with CaptureQueriesContext(connection) as queries:
                assert len(listed(regulator, url)) >= number, url
            made[url] = len(queries)
            assert not [query for query in queries if "COUNT(" in query["sql"].upper()], url
        assert made == QUERIES
    assert admin.site.check(None) == []


def test_a_page_and_its_api_route_give_the_same_rows(room, as_):
    for number in (1, 2):
        one_of_everything(number)
    books.record(books.round_(books.WIN, number=3, day=books.NEXT_DAY, dealer="D1"))
    reviews.review(ref=misplay(4).ref, action="dismissed", note="Paid", by="bob")
    live.sweep(datetime.now(UTC) + timedelta(hours=1))
    live.finish_overdue(table="X1", number="101", by="floor", void_reason="Jammed")
    approvals.decide(number=Request.objects.earliest("pk").pk, approve=False, note="No", by="ann")
    browser, api = as_("regulator"), Api.for_person("program", "regulator")
    # Each filter is listed with how many rows it should find.
    for url, route, key, filters in [
        (ROUNDS, "rounds/", "id", {"finding=round_left_open": 1, "finding=payout_mismatch": 3}),
        (ROUNDS, "rounds/", "id", {"dealer=D1": 1, "shift=none": 0, "status=void": 1}),
        (ROUNDS, "rounds/", "id", {f"day_from={books.NEXT_DAY}": 1, "table=X2&round=201": 1}),
        (IN_PLAY, "open-rounds/", "id", {"table=X1": 1, "table=P1": 0}),
        (FINDINGS, "findings/", "id", {"status=dismissed": 1, "assignee=ann&status=open": 2}),
        (ENTRIES, "postings/", "id", {"account=cage&table=X1": 2}),
        (COUNTS, "counts/", "position", {"current=true": 1, "box=collection": 2}),
        (SLIPS, "slips/", "position", {"number=F2": 1, "kind=credit": 0}),
        (AWARDS, "jackpots/awards/", "position", {"jackpot=royal": 2, "day_to=2020-01-01": 0}),
        (REQUESTS, "requests/", "id", {"status=waiting": 1, "status=rejected&round=1": 1}),
    ]:
        for query, number in filters.items():
            context = browser.get(f"{url}?{query}").context
            shown = (context["batch"] if url == REQUESTS else context["cl"].batch).rows
            sent = api.rows(route, **dict(parse_qsl(query)))
            assert {row.pk for row in shown} == {row[key] for row in sent}, query
            assert len(shown) == number, query
    left_open = browser.get(ROUNDS, {"code": "round_left_open"})
    assert "X1 round 101" in text(left_open)
    assert left_open.context["cl"].result_list[0].finding_titles == [CODES["round_left_open"]]


def test_each_list_can_be_searched(room, as_):
    for number in (1, 2):
        one_of_everything(number)
    regulator = as_("regulator")
    for url, term, number in [
        (ROUNDS, "201", 1),
        (FINDINGS, "was PAID", 2),
        (IN_PLAY, "102", 1),
        (TRAIL, "Bob", 4),
        (ENTRIES, "1", 1),
        (COUNTS, "verif", 2),
        (SLIPS, "F1", 1),
        (AWARDS, "202", 1),
    ]:
        assert len(listed(regulator, url, {"q": term})) == number, url
        assert not listed(regulator, url, {"q": "nothing of the kind"}), url


def test_no_search_or_lookup_tells_a_hole_card(room, as_):
    begin("bet 1 10, deal 1=T6 bank=AcKh", 1)
    regulator = as_("regulator")

    def found(**query):
        return listed(regulator, TRAIL, {"kind": "events", **query})

    assert len(found()) == 1
    assert found(q="KH") == found(q="2D")
    assert found(body__contains="KH") == found(body__contains="2D")


@pytest.mark.parametrize("url", [ROUNDS, FINDINGS, f"{TRAIL}?kind=all"])
def test_pages_skip_and_repeat_nothing(room, as_, url, monkeypatch):
    for number in range(1, 6):
        misplay(number)
    regulator = as_("regulator")
    whole, paged = listed(regulator, url), []
    monkeypatch.setattr(paging, "PAGE_ROWS", 2)
    while url:
        page = regulator.get(url)
        paged += page.context["cl"].result_list
        following = page.context["cl"].batch.next_page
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

    def inbox(**query):
        return listed(floor, FINDINGS, query)

    assert inbox() == [short, over, small]
    page = f"{FINDINGS}{short.ref}/"
    assert "write a few words" in text(floor.post(page, {"action": "dismissed"}))
    floor.post(page, {"action": "assign", "assignee": "floor"})
    done = floor.post(page, {"action": "dismissed", "note": "Paid in cash"}, follow=True)
    assert "Assigned to floor" in text(done)
    assert "Paid in cash" in text(done)
    assert inbox() == [over, small]
    assert inbox(status="dismissed") == inbox(assignee="floor") == [short]
    assert inbox(dealer="D1") == [small]
    assert inbox(day=books.DAY, table="P1", code="payout_mismatch") == [over, short, small]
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
    of_bob = listed(regulator, TRAIL, {"by": "bob", "day": books.DAY})
    assert [record.kind for record in of_bob] == ["review"]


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
    urls += [ENTRIES, "/admin/key-in/", "/admin/evidence/", "/admin/room/", "/admin/room/settings/"]
    urls += [f"/admin/room/versions/{current_room().position}/", "/admin/room/rules/"]
    administrator = as_("administrator")
    for url in urls:
        page = administrator.get(url, {"name": HOSTILE}).content.decode()
        assert "&lt;img src=x" in page, url
        assert "<img src=x" not in page, url
