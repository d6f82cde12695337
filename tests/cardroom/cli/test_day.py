"""The sample day through the real commands."""

import json
import random
from pathlib import Path

import pytest

from tests.books import ROOM, SAMPLE, WIN, json_lines, round_, write_lines

EXPECTED = json.loads((Path(__file__).parents[2] / "cases" / "sample.expected.json").read_text())


def picked(rows, like):
    return sorted(tuple(row[key] for key in like[0]) for row in rows)


@pytest.mark.slow
def test_the_sample_day_in_any_order_of_lines(cli, tmp_path):
    def run(*arguments):
        done = cli(*arguments, "--json")
        assert (done.returncode, done.stderr) == (0, "")
        return json_lines(done)

    lines = (SAMPLE / "rounds.jsonl").read_text().splitlines(keepends=True)
    random.Random(1).shuffle(lines)
    # Three times over, which is enough for worker processes to start.
    (tmp_path / "day.jsonl").write_text("".join(lines * 3))
    run("setup", SAMPLE / "room.toml")
    run("jackpot", "post", "royal", "--at", "2026-12-01T05:55", "--day", "2026-12-01")
    (imported,) = run("import", tmp_path / "day.jsonl")
    assert (imported["recorded"], imported["duplicates"]) == (EXPECTED["rounds"], 960)
    (counted,) = run("count", SAMPLE / "counts.csv", SAMPLE / "counts.csv")
    assert (counted["recorded"], counted["duplicates"], counted["refused"]) == (15, 15, 0)

    for name in ("findings", "drop"):
        rows, like = run("report", name, "--day", "2026-12-01"), EXPECTED[name]
        assert picked(rows, like) == picked(like, like)
    jackpot = EXPECTED["jackpot"]
    assert [(r["name"], r["meter"]) for r in run("report", "jackpot")] == [
        ("royal", jackpot["meter"])
    ]
    assert picked(run("report", "awards"), jackpot["awards"]) == picked(*[jackpot["awards"]] * 2)

    stopped = cli("close", "--day", "2026-12-01")
    assert stopped.returncode == 1
    assert "B1 collection box, swing shift is off by -$25.00" in stopped.stdout
    run("explain", "A chip in the slot", "--day", "2026-12-01", "--table", "B1", "--shift", "swing")
    assert run("close", "--day", "2026-12-01")[0]["closed"]
    (asked,) = run("correct", "void", "P1", "1040", "--reason", "Misdeal", "--by", "floor")
    assert cli("requests", "approve", asked["request"], "--by", "floor").returncode == 1
    assert run("requests", "approve", asked["request"], "--by", "boss")[0]["status"] == "approved"
    assert run("rebuild")[0]["repaired"] == 0


def test_bad_records_are_refused_and_saved_and_the_others_go_in(cli, tmp_path):
    (tmp_path / "room.toml").write_text(ROOM)
    good, bad = round_(WIN), round_(WIN, number=2)
    bad["events"][4]["card"] = "1S"
    history = write_lines(tmp_path / "day.jsonl", [good, bad, good | {"dealer": "D1"}, [1]])
    assert "cardroom setup" in cli("import", history).stderr
    assert cli("setup", tmp_path / "room.toml").returncode == 0

    done = cli("import", history, tmp_path / "absent.jsonl", "--json")
    (result,) = json_lines(done)
    assert (done.returncode, result["recorded"], result["refused"]) == (1, 1, 4)
    assert f"{history}, line 2, events[4].card: '1S' is not a card" in done.stderr
    assert f"{history}, line 3, round: conflict" in done.stderr

    saved = Path(result["saved"][0])
    saved.write_text(saved.read_text().splitlines()[0].replace("1S", "TS"))
    assert json_lines(cli("import", saved, "--json"))[0]["recorded"] == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["report", "drop", "--day", "2026-13-01"], "as 2026-12-01"),
        (["report", "drop", "--from", "2026-12-02", "--to", "2026-12-01"], "after --to"),
        (
            ["jackpot", "deposit", "royal", "--amount", "1.005", "--reference", "1"],
            "fraction of a cent",
        ),
        (["requests", "approve"], "required: NUMBER"),
    ],
)
def test_wrong_usage_is_status_2(embedded_cli, arguments, words):
    done = embedded_cli(*arguments)
    assert (done.returncode, words in done.stderr) == (2, True)
