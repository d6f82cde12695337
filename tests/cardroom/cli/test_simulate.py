import json
from collections import Counter
from pathlib import Path

import pytest

from cardroom.cli import main
from cardroom.intake.histories import Importer
from cardroom.intake.sheets import take_counts, take_slips
from ledger import closing, tally
from ledger.models import Round
from tests import books, sheets
from tests.counted_room import COUNTED_ROOM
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


def test_a_whole_room_is_dealt_so_that_its_day_closes_with_no_reason(counted_room):
    Path("room.toml").write_text(COUNTED_ROOM)
    files = "--out rounds.jsonl --counts counts.csv --slips slips.csv"
    assert main(f"simulate room.toml --day {books.DAY} --rounds 6 --samples 3 {files}".split()) == 0
    Importer(by="importer", on_refusal=pytest.fail).run([Path("rounds.jsonl")])
    assert not take_counts(Path("counts.csv"), by="accountant").problems
    assert not take_slips(Path("slips.csv"), by="accountant").problems
    tally.catch_up()

    assert Counter(Round.objects.values_list("table", flat=True))["T1"] == 3
    statuses = Counter(status for (status,) in books.columns("drop", "status", day=books.DAY))
    assert statuses.keys() <= {"balanced", "counted", "closed"}
    assert statuses["counted"] + statuses["closed"] == 15
    assert set(books.columns("findings", "code")) == {("jackpot_not_posted",)}
    assert dict(books.columns("games", "table", "win", day=books.DAY))["T1"] is not None
    closing.close_day(day=books.DAY, by="accountant")


def test_a_file_that_would_be_replaced_is_kept(capsys):
    Path("counts.csv").write_text("The real count")
    for _ in range(2):
        assert (
            main(
                [
                    "simulate",
                    "room.toml",
                    "--day",
                    "2026-12-01",
                    "--rounds",
                    "1",
                    "--counts",
                    "counts.csv",
                ]
            )
            == 0
        )
    assert [path.read_text() for path in Path().glob("counts.csv.*")] == ["The real count"]
    assert Path("counts.csv").read_text().startswith("day,shift")
    assert "now in counts.csv.~1~" in capsys.readouterr().err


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
