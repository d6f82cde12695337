"""Samples in the site, the API and the commands."""

import pytest

from ledger.models import Clip, Draw
from tests import books
from tests.api import Api, ok, problem
from tests.books import DAY, WIN, json_lines, record, round_
from tests.counted_room import OVERPAID, SAMPLED_ROOM
from tests.pages import text

SAMPLES = "/admin/samples/"
ASKED = {"first": str(DAY), "last": str(DAY), "clips": 6, "minutes": 240}


def test_a_sample_is_drawn_and_worked_through_in_the_site(as_):
    books.set_up(SAMPLED_ROOM)
    floor = as_("floor")
    refused = floor.post(SAMPLES, ASKED | {"tables": "BAC1"})
    assert "BAC1 is not one" in refused.context["form"].errors["tables"][0]
    listed = text(floor.post(SAMPLES, ASKED | {"tables": "N1"}, follow=True))
    assert "6 clips of 240 minutes, 6 waiting" in listed
    assert "N1 Mon, Jun 2, 6:00 AM to 10:00 AM PDT Waiting" in listed

    record(round_(OVERPAID, "N1", dealer="Dee"), round_(WIN, "N1", 300, dealer="Dee"))
    page = f"{SAMPLES}clips/{Clip.objects.earliest('id').id}/"
    assert "6:01:00 AM Dee Wrong payout" in text(floor.get(page))
    assert "have rounds that began" in text(floor.post(page, {"status": "no_play"}))
    done = text(floor.post(page, {"status": "reviewed"}, follow=True))
    assert "Reviewed floor 1 round, 1 with an error" in done
    overview = text(as_("regulator").get(SAMPLES))
    assert "5 of 6 waiting" in overview
    assert "Dee 2 1 50.0%" in overview
    assert "Draw the sample" not in overview
    assert "Drew 6 clips" in text(as_("regulator").get("/admin/audit/record/"))


def test_a_sample_is_drawn_and_worked_through_in_the_api(db):
    books.set_up(SAMPLED_ROOM)
    api = Api.for_person("Flo", "floor")
    drawn = ok(api.post("samples/draws/", ASKED))
    assert (drawn["population"], drawn["waiting"], drawn["seed_given"]) == (12, 6, False)
    clip, *_ = api.rows("samples/clips/", draw=drawn["id"])
    review = f"samples/clips/{clip['id']}/review/"
    assert problem(api.post(review, status="reviewed")) == (409, "conflict")
    assert ok(api.post(review, status="no_play"))["marked_by"] == "Flo"
    assert len(api.rows("samples/clips/", status="waiting")) == 5
    assert problem(api.post("samples/clips/7/review/", status="no_play")) == (404, "not_found")
    assert [row["waiting"] for row in api.rows("samples/draws/")] == [5]
    assert Draw.objects.get().by == "Flo"


@pytest.mark.slow
def test_a_sample_is_drawn_and_worked_through_by_command(cli, tmp_path):
    (tmp_path / "room.toml").write_text(SAMPLED_ROOM)
    cli("setup", tmp_path / "room.toml", check=True)
    asked = ("--from", DAY, "--clips", 2, "--table", "N1", "--seed", "7", "--json")
    first, second = json_lines(cli("sample", "draw", *asked))
    seen = round_(OVERPAID, "N1") | {"at": first["start"]}
    cli("import", books.write_lines(tmp_path / "seen.jsonl", [seen]), check=True)
    cli("sample", "mark", first["clip"], "reviewed", check=True)
    assert cli("sample", "mark", second["clip"], "reviewed").returncode == 1
    rates = json_lines(cli("report", "sample-tables", "--json"))
    assert [(row["table"], row["faulty"]) for row in rates] == [("N1", 1), ("All tables", 1)]
