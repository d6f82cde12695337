"""Three invented days at 25 tables, one of which records its rounds, through the commands."""

import json
from pathlib import Path

import pytest

from tests.books import json_lines

ROOM = Path(__file__).with_name("whole-room")
DAYS = ("--from", "2026-12-01", "--to", "2026-12-03")


@pytest.mark.slow
def test_the_whole_room_gives_its_expected_figures_and_closes(cli):
    def run(*arguments):
        done = cli(*arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json_lines(done)

    expected = json.loads((ROOM / "expected.json").read_text())
    run("setup", ROOM / "room.toml")
    run("import", ROOM / "rounds.jsonl")
    run("count", ROOM / "counts.csv")

    balances = {row["account"]: row["balance"] for row in run("report", "trial-balance")}
    for account in ("fee_revenue", "over_short"):
        assert balances[account] == expected[account]
    (jackpot,) = run("report", "jackpot")
    assert jackpot.items() >= expected["jackpot"].items()
    revenue = run("report", "revenue", *DAYS, "--group", "table")
    assert {row["name"]: row["revenue"] for row in revenue} == expected["revenue"]
    of_samples = (row for row in run("report", "findings") if row["table"] != "P1")
    findings = [{key: row[key] for key in ("table", "round", "code")} for row in of_samples]
    assert findings == expected["sample_findings"]

    def place(row):
        return row["day"], row["table"], row["shift"], row["box"]

    boxes = {place(row): row for row in run("report", "drop", *DAYS)}
    assert len(boxes) == len(expected["drop"])
    assert [row for row in expected["drop"] if not boxes[place(row)].items() >= row.items()] == []

    award = ("--pay", "A7=28000", "--pay", "B=2=14000.50", "--reason", "Quads beaten")
    (asked,) = run("jackpot", "award", "bad-beat", "--day", "2026-12-01", *award, "--by", "kim")
    run("requests", "approve", asked["request"], "--by", "ann")
    run("jackpot", "transfer", "bad-beat", "--amount", "5000", "--day", "2026-12-01")
    (stated,) = run("jackpot", "reconcile", "bad-beat", "--day", "2026-12-01", "--balance", "0")
    assert stated["difference"] == "42000.50"
    first, second = run("report", "w2g", "--day", "2026-12-01")
    assert (first["player"], second["player"]) == ("A7", "B=2")
    run("w2g", first["ref"], "--withheld", "6720")
    (jackpot,) = run("report", "jackpot")
    assert (jackpot["meter"], jackpot["reserve"]) == ("19132.28", "8244.02")
    for box in boxes.values():
        if box["day"] == "2026-12-01" and box["explanation"] == "NEEDED":
            where = ("--day", box["day"], "--table", box["table"], "--shift", box["shift"])
            run("explain", "Chips in the wrong box", *where)
    run("close", "--day", "2026-12-01")
    run("verify")
