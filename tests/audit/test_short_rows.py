"""A live delivery's row holds it in short, and is checked as closely as any other."""

import pytest
from django.db import connection

from audit.chain import Chain, stored_pages
from audit.envelope import NO_PREVIOUS
from audit.models import Record
from ledger.selectors.trail import kinds_in_the_log
from tests.api import DEALT, HOLE, Api, deliveries, ok, open_room, round_of


@pytest.fixture
def hole(db):
    """The position of the hole card's delivery, which is the last record."""
    open_room()
    table = Api.for_table("P1")
    assert "events" not in kinds_in_the_log()
    for delivery in deliveries(round_of(DEALT)):
        ok(table.send(delivery))
    return Record.objects.last().position


def complaints():
    said = []
    chain = Chain(said.append, lambda stored, leaf: None, 0, NO_PREVIOUS, {})
    for page in stored_pages():
        for row in page:
            chain.check(row)
    return said


def test_a_card_takes_under_a_hundred_bytes_and_reads_back_whole(hole):
    with connection.cursor() as cursor:
        cursor.execute("SELECT octet_length(body) FROM audit_record WHERE position = %s", [hole])
        assert cursor.fetchone()[0] < 100
    event = '{"type":"card","to":"bank","card":"8D"}'
    data = f'"data":{{"table":"P1","round":"1","first":{HOLE},"events":[{event}],"salt":"'
    assert data in Record.objects.get(position=hole).body
    assert (complaints(), "events" in kinds_in_the_log()) == ([], True)


@pytest.mark.parametrize(
    "change",
    [
        "body = overlay(body PLACING 'x' FROM 53)",
        "body = ''",
        "\"by\" = 'table:P2'",
        "key = replace(key, 'P1', 'P2')",
        "kind = 'round'",
        "day = NULL",
        "at = 'infinity'",
    ],
)
def test_a_change_to_any_part_of_the_row_shows(hole, change):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(f"UPDATE audit_record SET {change} WHERE position = {hole}")
    (said,) = complaints()
    assert said.startswith(f"Record {hole}")
    assert "was changed" in said
