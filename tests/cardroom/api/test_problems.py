import json
import re
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.test import Client

from audit import log
from cardroom.api import limits, problems, urls
from cardroom.api.rounds import Rounds
from games.errors import Refusal
from tests.api import DEALT, Api, ok, problem, round_of

ROOT = Path(__file__).parents[3]
ROUND = json.dumps(round_of(DEALT))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("{", (400, "bad_json")),
        ("[]", (400, "bad_value")),
        ("", (400, "missing_field")),
        (b'{"table": "\xff"}', (400, "bad_json")),
        ("[" * 100_000, (400, "too_deep")),
        ('{"note": ' + "[" * 9 + "]" * 9 + "}", (400, "too_deep")),
        (ROUND + " " * limits.MAX_BODY_BYTES, (413, "too_large")),
        (ROUND.replace("D1", r"D\u0000"), (400, "bad_text")),
        (ROUND.replace("D1", r"D\ud800"), (400, "bad_json")),
        (ROUND.replace('"dealer"', '"dealr"'), (400, "unknown_field")),
        (ROUND.replace("8D", "8X"), (400, "bad_card")),
        (ROUND.replace('"60"', "60.001"), (400, "bad_amount")),
        (ROUND.replace("2026-06", "2025-06"), (400, "unknown_table")),
        (ROUND.replace('"P1"', '"X1"'), (403, "wrong_table")),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_a_bad_body_is_refused_and_nothing_is_written(table, body, expected):
    size = log.size()
    assert problem(table.post("live/rounds/", body)) == expected
    if isinstance(body, str):
        body = body.replace('{"table"', '{"first": 0, "table"')
    assert problem(table.post("live/events/", body)) == expected
    assert log.size() == size


def test_a_wrong_choice_is_told_the_right_ones(administrator):
    asked = {"jackpot": "royal", "amount": "-1", "cause": "whim", "reason": "Why not"}
    answer = administrator.post("jackpots/adjustments/", asked)
    assert problem(answer) == (400, "bad_value")
    causes = "malfunction, above_cap, undisplayed_funds, seed_recovery"
    assert answer.json()["detail"] == f"cause: must be one of {causes}"


def test_every_error_is_a_problem(table, accountant, settings):
    too_many = {f"p{n}": 1 for n in range(settings.DATA_UPLOAD_MAX_NUMBER_FIELDS + 1)}
    post = table.client.post
    chunked = {"CONTENT_LENGTH": "", "HTTP_TRANSFER_ENCODING": "chunked"}
    for response, expected in [
        (Client().get("/api/v1/rounds/"), (401, "unauthenticated")),
        (Api("wrong").get("rounds/"), (401, "unauthenticated")),
        (table.get("rounds/"), (403, "forbidden")),
        (accountant.post("live/rounds/", ROUND), (403, "forbidden")),
        (accountant.get("nothing/"), (404, "not_found")),
        (accountant.post("rounds"), (404, "not_found")),
        (accountant.get(f"rounds/{10**30}/"), (404, "not_found")),
        (accountant.client.delete("/api/v1/rounds/"), (405, "method_not_allowed")),
        (table.get("live/events/"), (405, "method_not_allowed")),
        (
            post("/api/v1/live/rounds/", ROUND, "application/json", **chunked),
            (411, "length_required"),
        ),
        (post("/api/v1/live/rounds/", ROUND, "text/plain"), (415, "unsupported_media_type")),
        (accountant.get("days/0001-01-01/"), (400, "bad_value")),
        (accountant.get("rounds/", **too_many), (400, "bad_value")),
    ]:
        assert problem(response) == expected


@pytest.mark.parametrize("text", ["%00", "%ED%A0%80"])
@pytest.mark.parametrize("path", ["rounds/?table={}", "rounds/?{}=1", "findings/{}/", "{}"])
def test_nul_and_lone_surrogates_in_the_address(accountant, path, text):
    assert problem(accountant.client.get(f"/api/v1/{path.format(text)}")) == (400, "bad_text")


def test_a_fault_is_a_problem_that_tells_only_the_log_why(accountant, monkeypatch, caplog):
    monkeypatch.setattr(Rounds, "get_queryset", lambda view: 1 / 0)
    response = accountant.get("rounds/")
    assert problem(response) == (500, "server_error")
    assert ("division" in caplog.text, b"division" in response.content) == (True, False)


def test_each_token_has_its_own_rate(accountant, administrator, monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS_A_MINUTE", 2)
    monkeypatch.setattr(limits, "time", lambda: 45)
    *allowed, refused = (accountant.get("rounds/") for _ in range(3))
    assert [response.status_code for response in allowed] == [200, 200]
    assert (problem(refused), refused["Retry-After"]) == ((429, "rate_limited"), "15")
    ok(administrator.get("rounds/"))
    monkeypatch.setattr(limits, "time", lambda: 60)
    ok(accountant.get("rounds/"))


def test_a_method_with_no_duty_admits_nobody(administrator, monkeypatch):
    for route in urls.v1:
        view = route.callback.cls
        assert set(view.duties) == {m for m in ("GET", "POST") if hasattr(view, m.lower())}
    monkeypatch.setattr(Rounds, "duties", {})
    assert problem(administrator.get("rounds/")) == (403, "forbidden")


def test_the_manual_lists_every_code():
    rows = re.findall(r"\n\| (\d{3}) \| `(\w+)` \|", (ROOT / "docs/api.md").read_text())
    listed = [(code, int(status)) for status, code in rows]
    assert listed == [(code, status) for code, (status, _) in problems.CODES.items()]


def test_every_refusal_of_a_service_has_a_code():
    sources = [
        *(ROOT / "cardroom/api").glob("*.py"),
        *(ROOT / "ledger/live").glob("*.py"),
        *(ROOT / "games" / f"{name}.py" for name in ("parsing", "values", "money", "cards")),
        ROOT / "games/blackjack/play.py",
        *(
            ROOT / "ledger" / f"{name}.py"
            for name in (
                *("rounds/record", "rounds/stored", "rounds/corrections", "room/versions"),
                *("approvals", "drop/counts", "drop/table_slips", "closing", "jackpots/desk"),
                "reports/__init__",
            )
        ),
        *(ROOT / "audit" / f"{name}.py" for name in ("log", "reviews", "authors", "keys", "tree")),
    ]
    refusal = re.compile(r'(?:Refusal|__init__)\(\s*"(\w+)"')
    raised = {code for source in sources for code in refusal.findall(source.read_text())}
    assert len(raised) > 25
    assert raised <= problems.CODES.keys()
    assert problems.Problem.of(Refusal("unheard_of", "No")).code == "refused"


def test_the_schema_and_its_page_are_public_and_need_no_internet():
    client = Client()
    paths = ok(client.get("/api/schema/"))["paths"]
    assert len(paths) == len(urls.v1)
    page = client.get("/api/docs/").content.decode()
    script, *assets = sorted(re.findall(r'(?:src|href)="([^"]+)"', page))
    assert "/api/schema/" in client.get(script).content.decode()
    assert len(assets) >= 3
    assert all(finders.find(asset.removeprefix("/static/")) for asset in assets)
