"""Invented sheets, through the commands. `index.jsonl` has each one's model-labelled result."""

import json
import shutil
from pathlib import Path

import pytest

from cardroom.cli import main
from games.money import decimal_dollars
from ledger.models import Count, Round, Slip
from tests.books import SAMPLE, set_up

FOLDER = Path(__file__).parents[2] / "cases" / "sheets"
CASES = [json.loads(line) for line in (FOLDER / "index.jsonl").read_text().splitlines()]


def in_the_books():
    for count in Count.objects.filter(superseded_by=None):
        amount = "closed" if count.closed else decimal_dollars(count.amount_cents)
        yield f"{count.day} {count.shift} {count.table} {count.box} {amount}"
    yield from (
        f"{s.kind} {s.number} {decimal_dollars(s.amount_cents)}" for s in Slip.objects.all()
    )
    yield from (f"{round_.table} {round_.number}" for round_ in Round.objects.all())


def settled(output):
    for round_ in map(json.loads, output.splitlines()):
        assert (round_["status"], round_["findings"]) == ("settled", [])
        for line in round_["lines"]:
            yield f"{round_['table']} {round_['round']} seat {line['seat']} {line['settled']}"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"][-1].split()[-1])
def test_case(db, case, capsys, monkeypatch, tmp_path):
    *before, last = [command.split() for command in case["run"]]
    for name in (name for _, *names in (*before, last) for name in names):
        shutil.copy(FOLDER / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    set_up((SAMPLE / "room.toml").read_text())
    assert not any(map(main, before))
    capsys.readouterr()

    is_settle = last[0] == "settle"
    status = main([*last, "--json", *["--room", str(SAMPLE / "room.toml")] * is_settle])
    output, told = capsys.readouterr()
    assert status == ("refused" in case)
    assert case.get("refused", case.get("told", "")) in told
    assert sorted(settled(output) if is_settle else in_the_books()) == sorted(case.get("right", []))
