"""With no worker running, every way in to the books brings the tallies up to date by itself."""

import psycopg
import pytest

from audit import log
from cardroom.site.links import link
from ledger import tally
from tests import api, books, pages


@pytest.fixture
def untallied(db):
    api.open_room()
    api.ok(api.Api.for_table("P1").post("live/rounds/", api.round_of(api.PAID)))


def test_a_table_never_waits_for_the_tallies(untallied):
    assert tally.tallied() == 0


def test_a_page_shows_what_a_table_has_just_sent(untallied, as_):
    assert "$3.00" in pages.text(as_("accountant").get(link("report", "drop", day=api.DAY)))


def test_the_api_shows_what_a_table_has_just_sent(untallied):
    (box,) = api.ok(api.Api.for_person("ann", "accountant").get(f"days/{api.DAY}/drops/"))
    assert box["expected"] == "3.00"


def test_a_stranger_cannot_start_a_tally(untallied, client):
    for path in (link("index"), "/api/v1/findings/"):
        assert client.get(path).status_code in {302, 401}
    assert tally.tallied() == 0


def test_a_request_that_writes_leaves_nothing_to_tally(untallied):
    deposit = {"jackpot": "royal", "amount": "5", "reference": "D1"}
    api.ok(api.Api.for_person("ann", "accountant").post("jackpots/deposits/", deposit))
    assert tally.tallied() == log.size()


def test_a_command_that_writes_leaves_nothing_to_tally(cli):
    assert cli("setup", books.SAMPLE / "room.toml").returncode == 0
    with psycopg.connect(cli.env["DATABASE_URL"]) as connection:
        assert connection.execute("SELECT size FROM ledger_tallycursor").fetchall() == [(1,)]
