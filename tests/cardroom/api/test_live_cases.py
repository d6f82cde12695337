"""The reference rounds, sent one event to a request, give the books that their file gives."""

import json
from pathlib import Path

import pytest
from django.db import transaction

from audit.models import Finding
from cardroom.site.replay.felt import Felt
from cardroom.site.replay.view import Replay
from ledger import live, rebuilding, tally
from ledger.models import Balance, BankShare, Round
from ledger.room.definition import parse_room
from ledger.room.store import apply_room
from ledger.rounds.stored import settlement_of
from tests.api import Api, deliveries, from_file, ok

CASES = Path(__file__).parents[2] / "cases"
NAMES = ("irregular", "banks", "baccarat", "declared")


def at_tables_of_their_own(rounds):
    tables = [f"T{number}" for number in range(len(rounds))]
    room = {
        "room": {"name": "Test Club", "timezone": "America/Los_Angeles"},
        "jackpots": {"royal": {}},
        "rules": {table: round_.pop("rules") for table, round_ in zip(tables, rounds, strict=True)},
        "tables": [{"id": table, "rules": table, "from": "2026-01-01"} for table in tables],
    }
    apply_room(parse_room(room), by="setup")
    return [round_ | {"table": table} for table, round_ in zip(tables, rounds, strict=True)]


def books():
    """All but the findings that say, rightly, that the cases were not played just now."""
    tally.catch_up()
    columns = [f.name for f in Round._meta.fields if f.name not in {"position", "source"}]
    owners = [f.name for f in BankShare._meta.fields if f.name not in {"id", "round"}]
    return (
        list(Round.objects.order_by("table").values_list(*columns)),
        sorted(BankShare.objects.values_list("round__table", *owners)),
        sorted(Balance.objects.exclude(cents=0).values_list("day", "account", "party", "cents")),
        sorted(Finding.objects.exclude(code="clock").values_list("ref", "message", "owed_cents")),
    )


@pytest.mark.parametrize(
    ("name", "which"),
    [
        ("irregular", slice(4, 8)),
        *((name, slice(2)) for name in NAMES[1:]),
        *(pytest.param(name, slice(None), marks=pytest.mark.slow) for name in NAMES),
    ],
)
def test_live_and_file_give_the_same_books(db, name, which):
    lines = (CASES / f"{name}.jsonl").read_text().splitlines()[which]
    rounds = at_tables_of_their_own(list(map(json.loads, lines)))
    with transaction.atomic():
        assert set(from_file(*rounds)) == {"recorded"}
        imported = books()
        transaction.set_rollback(True)

    for round_ in rounds:
        table = Api.for_table(round_["table"])
        for delivery in deliveries(round_):
            answer = ok(table.send(delivery))
        seen = live.view(round_["table"], round_["round"])
        assert Felt(seen.shown, seen.play, in_play=True).seats
        settled = ok(table.go_on(answer, finished=True))["settlement"]
        in_books = settlement_of(Round.objects.get(table=round_["table"]))
        for key in ("status", "bank_net", "banks"):
            assert settled[key] == in_books.as_json()[key]
        assert len(Replay(in_books).turns) == len(settled["lines"] + settled["undecided"])
    assert books() == imported
    assert rebuilding.compare() == []
