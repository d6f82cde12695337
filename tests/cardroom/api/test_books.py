import json
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit.models import Record
from audit.signed_notes import Verifier
from cardroom.api import feed
from cardroom.evidence.checking import verify_bundle
from ledger import rebuilding
from tests.api import DAY, DEALT, HOLE, PAID, ROYAL, Api, from_file, ok, problem, round_of

BOX = {"day": DAY, "table": "P1", "shift": "day", "box": "collection"}
COUNT = {**BOX, "amount": 5, "counted_by": "Cy", "verified_by": "Di", "pieces": {"1": 5}}
SLIP = {"day": DAY, "table": "X1", "shift": "day", "kind": "fill", "number": "7", "amount": "100"}


@pytest.fixture(autouse=True)
def _played(room):
    overpaid = {**round_of(f"{DEALT}, pay 2 55, pay 3 10", "2", time="19:01"), "dealer": "D2"}
    from_file(round_of(PAID), overpaid, round_of(ROYAL, "3", table="X1"))


def round_id(api, number):
    (row,) = api.rows("rounds/", round=number)
    return row["id"]


def test_rounds_are_found_by_day_table_player_dealer_and_finding(accountant):
    for query, numbers in [
        ({"day": DAY}, "123"),
        ({"day_from": "2026-06-02"}, ""),
        ({"table": "X1"}, "3"),
        ({"player": "P3"}, "12"),
        ({"dealer": "D2"}, "2"),
        ({"finding": "payout_mismatch"}, "2"),
        ({"finding": "any", "table": "P1"}, "2"),
    ]:
        assert "".join(row["round"] for row in accountant.rows("rounds/", **query)) == numbers
    assert problem(accountant.get("rounds/", day="soon")) == (400, "bad_value")


def test_a_round_has_its_events_coverage_and_postings(accountant):
    at = round_id(accountant, "2")
    summary = ok(accountant.get(f"rounds/{at}/"))
    assert (summary["bank_net"], summary["bank_moved"]) == ("-60.00", "-65.00")
    assert ok(accountant.get(f"rounds/{at}/events/"))["events"][HOLE]["card"] == "8D"
    lines = ok(accountant.get(f"rounds/{at}/exposure/"))["settlement"]["lines"]
    steps = [(x["due"], x["covered"], x["bank_remaining"], x["paid"]) for x in lines]
    assert steps == [("50.00", "50.00", "10.00", "55.00"), ("40.00", "10.00", "0.00", "10.00")]
    (entry,) = accountant.rows("postings/", round_id=at, party="P2")
    amounts = [Decimal(posting["amount"]) for posting in entry["postings"]]
    assert (sum(amounts), Decimal("54.50") in amounts) == (0, True)


@pytest.mark.parametrize("path", ["rounds/", "findings/", "postings/", "jackpots/movements/"])
def test_a_list_pages_by_cursor_in_a_fixed_number_of_queries(accountant, path):
    from_file(*[round_of(f"{DEALT}, pay 2 1", str(n), time="20:00") for n in range(10, 14)])
    with CaptureQueriesContext(connection) as queries:
        whole = accountant.rows(path)
    assert len(queries) <= 4  # The token, its holder, the page, and what the page names.
    assert not any("COUNT(" in query["sql"] for query in queries)
    paged, url = [], f"/api/v1/{path}?limit=2"
    while url:
        page = ok(accountant.client.get(url))
        paged, url = paged + page["results"], page["next"]
    assert paged == whole
    assert len(whole) > 2
    assert problem(accountant.get(path, cursor="cD1hYmM=")) == (404, "not_found")
    assert problem(accountant.get(path, tabel="P1"))[1] == "unknown_field"


def test_a_finding_is_reviewed(accountant):
    (finding,) = accountant.rows("findings/", code="payout_mismatch", status="open")
    assert finding["owed"] == "-5.00"
    review = f"findings/{finding['id']}/review/"
    assert ok(accountant.post(review, action="assign", assignee="Bo"))["assignee"] == "Bo"
    assert problem(accountant.post(review, action="dismissed")) == (400, "missing_field")
    ok(accountant.post(review, action="confirmed", note="Seen on video"))
    (closed,) = accountant.rows("findings/", status="confirmed")
    assert [step["by"] for step in closed["review_steps"]] == ["Ana", "Ana"]


@pytest.mark.parametrize(
    ("kind", "fields", "bank_net"),
    [
        ("void", {}, "0.00"),
        ("misread", {"event": 6, "card": "2c"}, "40.00"),
        ("amend", {"round": round_of(PAID.replace("bank 1 60", "bank 1 70"))}, "-70.00"),
        ("make-good", {"player": "P2", "amount": 2.5}, "-60.00"),
    ],
)
def test_a_correction_needs_a_second_person(accountant, kind, fields, bank_net):
    at = round_id(accountant, "1")
    asked = ok(accountant.post(f"rounds/{at}/{kind}/", reason="Seen on video", **fields), 202)
    assert ok(accountant.get(f"requests/{asked['id']}/"))["change"]
    decision = f"requests/{asked['id']}/decision/"
    assert problem(accountant.post(decision, approve=True)) == (403, "same_person")
    keeper, floor = Api.for_person("Jo", "jackpots"), Api.for_person("Flo", "floor")
    assert problem(keeper.post(decision, approve=True)) == (403, "forbidden")
    assert ok(floor.post(decision, approve=True))["status"] == "approved"
    assert ok(accountant.get(f"rounds/{at}/"))["bank_net"] == bank_net


def test_from_count_to_close(accountant):
    bad = accountant.post("counts/", rows=[COUNT, {**COUNT, "amount": "5.001"}])
    assert (problem(bad), bad.json()["field"]) == ((400, "bad_amount"), "rows[1].amount")
    bad = accountant.post("counts/", rows=[COUNT, {**COUNT, "shift": "noon"}])
    assert (problem(bad), bad.json()["field"]) == ((400, "unknown_shift"), "rows[1].shift")
    assert accountant.rows("counts/") == []
    assert ok(accountant.post("counts/", rows=[COUNT] * 2))["outcomes"] == ["recorded", "duplicate"]
    assert ok(accountant.post("slips/", rows=[SLIP]))["outcomes"] == ["recorded"]
    assert accountant.rows("slips/", current=True)[0]["amount"] == "100.00"
    assert ok(accountant.post("explanations/", **BOX, text="A chip fell"))["variance"] == "-1.00"
    (drop,) = ok(accountant.get(f"days/{DAY}/drops/", table="P1"))
    assert (drop["expected"], drop["variance"], drop["explanation"]) == (
        "6.00",
        "-1.00",
        "A chip fell",
    )
    assert not ok(accountant.get(f"days/{DAY}/"))["closed"]
    assert ok(accountant.post(f"days/{DAY}/close/", reason="Done"))["closed_by"] == "Ana"

    late = {"rows": [{**COUNT, "verified_by": "Ed"}]}
    assert problem(accountant.post("counts/", late)) == (409, "day_closed")
    assert ok(accountant.post("counts/", **late, reason="Recount"))["outcomes"] == ["held"]
    (held,) = accountant.rows("requests/")
    floor = Api.for_person("Flo", "floor")
    assert floor.rows("requests/") == []
    assert problem(floor.get(f"requests/{held['id']}/")) == (404, "not_found")
    assert rebuilding.compare() == []


def test_a_jackpot_is_posted_funded_and_adjusted(accountant):
    keeper = Api.for_person("Jo", "jackpots")
    assert keeper.rows("jackpots/awards/")[0]["amount"] == "500.25"
    assert ok(keeper.post("jackpots/postings/", jackpot="royal"))["amount"] == "500.00"
    ok(keeper.post("jackpots/deposits/", jackpot="royal", amount="900.25", reference="D-1"))
    change = {"jackpot": "royal", "amount": "-20", "cause": "malfunction", "reason": "It stuck"}
    asked = ok(keeper.post("jackpots/adjustments/", change), 202)
    ok(accountant.post(f"requests/{asked['id']}/decision/", approve=True))
    (royal,) = ok(keeper.get("jackpots/"))
    assert (royal["meter"], royal["in_bank"], royal["shortfall"]) == ("480.00", "400.00", "80.00")


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("json", b'[{"day"'),
        ("jsonl", b'{"day"'),
        ("csv", b"day,"),
        ("text", b""),
        ("xlsx", b"PK"),
        ("pdf", b"%PDF"),
    ],
)
def test_a_report_comes_in_every_format_and_is_in_the_trail(accountant, form, start):
    response = accountant.get("reports/drop/", day=DAY, format=form)
    content = response.getvalue()
    assert (response.status_code, content[: len(start)]) == (200, start)
    assert form in {"xlsx", "pdf"} or b"6.00" in content
    export = json.loads(Record.objects.get(kind="export").body)
    assert export["by"] == "Ana"
    assert export["data"]["what"] == f"Report drop as {form} (Gaming day {DAY})"


def test_a_report_needs_its_own_duty():
    floor = Api.for_person("Flo", "floor")
    listed = {report["name"] for report in ok(floor.get("reports/"))}
    assert listed & {"findings", "drop", "day"} == {"findings"}
    assert ok(floor.get("reports/findings/"))
    assert problem(floor.get("reports/drop/")) == (403, "forbidden")
    assert problem(floor.get("reports/dorp/")) == (404, "not_found")


def test_evidence_is_signed_and_in_the_trail(accountant, settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path
    assert problem(accountant.get("checkpoint/")) == (404, "not_found")
    for path in (f"days/{DAY}/evidence/", f"rounds/{round_id(accountant, '1')}/receipt/"):
        assert accountant.get(path).getvalue().startswith(b"PK")
    checkpoint = ok(accountant.get("checkpoint/"))
    assert checkpoint["note"].splitlines()[1] == str(checkpoint["size"])
    assert [row.kind for row in Record.objects.filter(by="Ana")] == ["evidence", "evidence"]


def test_the_whole_log_is_exported_and_verifies(accountant, settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path
    size, bundle = Record.objects.count(), tmp_path / "log.zip"
    assert accountant.client.head("/api/v1/log/evidence/").status_code == 200
    bundle.write_bytes(accountant.get("log/evidence/").getvalue())
    key = Verifier.parse(ok(accountant.get("checkpoint/"))["key"])
    assert verify_bundle(bundle, key).contents.records == size


def test_a_head_of_evidence_writes_nothing(accountant, settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path
    size = Record.objects.count()
    for path in (f"days/{DAY}/evidence/", f"rounds/{round_id(accountant, '1')}/receipt/"):
        head = accountant.client.head(f"/api/v1/{path}")
        assert (head.status_code, head["Content-Type"]) == (200, "application/zip")
        assert "Content-Length" not in head
        assert accountant.client.head(f"/api/v1/{path}?since=9999").status_code == 400
    assert accountant.client.head("/api/v1/days/2020-01-01/evidence/").status_code == 404
    assert Record.objects.count() == size
    assert problem(accountant.get("checkpoint/")) == (404, "not_found")


def test_a_page_of_the_feed_is_bounded_in_bytes(accountant, monkeypatch):
    monkeypatch.setattr(feed, "PAGE_BYTES", 1)
    page = ok(accountant.get("log/", start=2))
    assert ([record["position"] for record in page["records"]], page["next"]) == ([2], 3)
    assert ok(accountant.get("log/", start=999))["next"] == 999
