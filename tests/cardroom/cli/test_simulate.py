import json
from collections import Counter

import pytest

from cardroom.cli import main
from tests import sheets
from tests.rooms import ROOM_FILE


@pytest.fixture(autouse=True)
def in_a_folder_with_a_room_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "room.toml").write_text(ROOM_FILE)


def test_two_days_settle_cleanly_and_match_their_count(embedded_cli):
    days = ["--day", "2026-12-01", "--days", 2, "--rounds", 50]
    dealt = embedded_cli("simulate", "room.toml", *days, "--counts", "counts.csv")
    assert dealt.stderr == "Rounds dealt: 200. Errors planted: none.\n"
    done = embedded_cli("settle", "-", "--room", "room.toml", "--json", input=dealt.stdout)
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert len({(result["table"], result["round"]) for result in results}) == 200
    assert not any(result["findings"] for result in results)

    dropped, counted = Counter(), Counter()
    for event in (e for line in dealt.stdout.splitlines() for e in json.loads(line)["events"]):
        cents = int(event.get("amount", "0").replace(".", ""))
        if event["type"] == "fee" and not event.get("waived"):
            dropped["P1", "collection"] += cents
        elif event.get("wager") == "progressive" and cents < 0:
            dropped["X1", "progressive"] -= cents
    rows = sheets.counts("counts.csv")
    for row in rows:
        counted[row.table, row.box] += row.amount_cents
    assert (counted, len(rows)) == (dropped, 8)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--day 2025-01-01", "no table has rules by 2025-01-01"),
        ("--day 2199-12-31 --days 2", "--days: "),
        ("--day 2026-12-01 --out room.toml", "different files"),
        ("--day 2026-12-01 --out nowhere/day.jsonl", "No such file"),
        ("--day 2026-12-01 --meter grand=5", "no jackpot 'grand'"),
        ("--day 2026-12-01 --short-tens P9=5", "no table 'P9'"),
        ("--day 2026-12-01 --short-tens P1=97", "only 96 ten-value cards"),
    ],
)
def test_refused(arguments, words, capsys):
    assert main(["simulate", "room.toml", *arguments.split()]) == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("option", ["--errors=nan", "--rounds=0", "--day=today", "--meter=5"])
def test_wrong_usage(option):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", "room.toml", "--day=2026-12-01", option])
