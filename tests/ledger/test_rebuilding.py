import random
from datetime import date

import pytest
from django.db import connection

from games.parsing import canonical
from ledger import tally
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.models import Entry, Round
from ledger.rebuilding import compare, rebuild
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room, schedule
from ledger.rounds.corrections import ask_void
from ledger.rounds.prepare import prepare_lines
from ledger.rounds.record import record_rounds
from ledger.simulation import Simulation
from tests.books import ROYAL, SAMPLE, WIN, balances, count, prepared, record, round_, rows


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
def test_a_rebuild_equals_the_live_books_however_the_rounds_arrived(db, seed):
    room, day, chance = (
        parse_room_file((SAMPLE / "room.toml").read_text()),
        date(2026, 2, 1),
        random.Random(seed),
    )
    apply_room(room, by="administrator")
    lines = [canonical(d.round) for d in Simulation(room, seed=seed, error_rate=0.2).day(day, 50)]
    arrivals = prepare_lines(schedule(), lines)
    arrivals += [prepared(round_(ROYAL, "X1", 9000 + n, minute=300 * n, day=day)) for n in range(3)]
    chance.shuffle(arrivals)
    while arrivals:
        batch, arrivals = arrivals[:23], arrivals[23:]
        assert set(record_rounds(batch, by="importer")) == {"recorded"}
        if chance.random() < 0.7:
            tally.catch_up()
        count(chance.randrange(200_00), chance.choice(["P1", "B1"]), day=day)
        row = chance.choice(Round.objects.exclude(status="void").order_by("position"))
        decide(
            number=ask_void(row, reason="Test", by="floor").position, approve=True, by="accountant"
        )
    assert compare() == []
    close_day(day=day, by="accountant", reason="Test")
    assert compare() == []
    listed = rows("trial-balance")
    for of_house in (True, False):
        assert (
            sum(int(r["balance"].replace(".", "")) for r in listed if bool(r["code"]) == of_house)
            == 0
        )
    assert all(sum(entry.amounts) == 0 for entry in Entry.objects.all())


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        ("UPDATE ledger_round SET dealer = 'D9'", "ledger_round: row 1 was changed"),
        (
            "UPDATE ledger_entry SET amounts = '{1,-1}' WHERE id = 0",
            "ledger_entry: row 0 was changed",
        ),
        ("UPDATE ledger_shifttally SET rounds = 9", "2025-06-02 P1 day was changed"),
        ("DELETE FROM audit_finding", "is missing"),
        ("INSERT INTO ledger_balance VALUES ('2025-01-01', 'cage', '', 5)", "is not from the log"),
        ("TRUNCATE ledger_round, ledger_entry, ledger_tallycursor, ledger_movement", "is missing"),
    ],
)
def test_a_rebuild_names_and_repairs_damage(room, damage, named):
    record(round_(WIN.replace("pay 2 50", "pay 2 55")))
    before = balances(), rows("findings")
    with connection.cursor() as cursor:
        cursor.execute(
            f"SET session_replication_role = replica; {damage}; RESET session_replication_role"
        )
    assert named in " ".join(map(str, rebuild()))
    assert (balances(), rows("findings")) == before
