"""Books in which the released code itself lost and doubled money, opened by today's."""

import json
from contextlib import closing
from pathlib import Path

import pytest

from tests.books import DAY, MISS, NEXT_DAY, ROOM, ROYAL, WIN, json_lines, round_, write_lines
from tests.cli import Cli

pytestmark = pytest.mark.slow

UNPAID = f"{ROYAL}, pay 1 15"
SHORT = WIN.replace("pay 2 50", "pay 2 49")
FILES = {
    "rounds": [
        *(round_(UNPAID, "X1", number) for number in (1, 2)),
        round_(f"{UNPAID}, pay 1 500.50 progressive", "X1", 4),
        round_(SHORT, number=1),
        round_(WIN.replace("fee 2 1", "fee 2 2"), number=2),
        round_(SHORT, number=3),
    ],
    "linked": [round_(MISS, "X1", 3)],
    "paid": [round_(f"{UNPAID}, pay 1 30000.25 progressive", "X1", 1)],
    "short": [round_(WIN.replace("pay 2 50", "pay 2 9"), number=1)],
}


@pytest.fixture
def cli(tmp_path, new_database, released_code):
    room = ROOM.replace("[jackpots.royal]", '[jackpots.royal]\nopening = "30000"')
    (tmp_path / "room.toml").write_text(room)
    for name, rounds in FILES.items():
        write_lines(tmp_path / f"{name}.jsonl", rounds)
    with closing(Cli(tmp_path / "home", DATABASE_URL=new_database())) as cli:
        script = Path(__file__).with_name("release") / "make_errors.py"
        done = cli.python(script, cwd=tmp_path, env={"PYTHONPATH": str(released_code)})
        assert done.returncode == 0, done.stderr
        yield cli


def test_they_verify_and_the_first_open_day_takes_the_difference(cli, tmp_path):
    def report(name, *keys, options=()):
        rows = json_lines(cli("report", name, *options, "--json"))
        return [tuple(row[key] for key in keys) for row in rows]

    made = json.loads((tmp_path / "made.json").read_bytes())
    was = {row["account"]: row["balance"] for row in made["trial-balance"]}
    assert (was["over_short"], was["jackpot_payable:royal"]) == ("-15274.00", "30000.25")

    upgraded = cli("verify", "--json")
    assert json_lines(upgraded)[0]["ok"]
    for words in ("$15,267.00", "$30,000.25 twice", "$40.00", "$500.50", "2062-06-02"):
        assert words in upgraded.stderr

    now = dict(report("trial-balance", "account", "balance"))
    assert (now["over_short"], now["jackpot_payable:royal"]) == ("-7.00", "0.00")
    found = report("findings", "table", "round", "owed", "status")
    assert sorted(row[:3] for row in found if row[2] != "0.00" and row[3] == "open") == [
        *(("P1", "1", "40.00"), ("P1", "2", "1.00"), ("P1", "3", "1.00")),
        ("X1", "2", "-500.25"),
    ]
    assert "have changed since" in cli("requests").stdout

    packet = json_lines(cli("report", "day", "--day", DAY, "--json"))
    assert [row for row in made["packet"] if row not in packet] == []
    shown = report("earlier-days", "figure", "why", options=("--day", NEXT_DAY))
    said = [f"Upgrade: {why}." for figure, why in shown if figure == "Upgrade"]
    assert said == upgraded.stderr.splitlines()[: len(said)] != []
