"""The two-person setting, through the commands."""

import pytest

from tests.books import DAY, ROOM, ROYAL, json_lines, round_, write_lines

GUARDED = ROOM.replace("[accounts]", "two_person = true\n[accounts]")
HEADER = "day,shift,table,box,amount,counted_by,verified_by\n"


@pytest.mark.slow
def test_each_guarded_act_waits_until_another_person_approves_it(cli, tmp_path):
    def file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    counts = [file(f"{n}.csv", f"{HEADER}{DAY},day,P1,collection,{n},Cy,Di\n") for n in (6, 1)]
    higher = GUARDED.replace("[jackpots.royal]", '[jackpots.royal]\nseed = "50000"')
    for command in (
        ("setup", file("room.toml", GUARDED)),
        ("setup", file("higher.toml", higher)),
        ("import", write_lines(tmp_path / "royal.jsonl", [round_(ROYAL, "X1")])),
        ("count", *counts),
        ("jackpot", "post", "royal", "--day", DAY),
    ):
        done = cli(*command, "--by", "ann")
        assert done.returncode == 0, done.stderr
    waiting = json_lines(cli("requests", "--json"))
    assert [row["kind"] for row in waiting] == ["room", "royal", "count", "posting"]
    assert (waiting[2]["now"], waiting[2]["if_approved"]) == ("$6.00", "$1.00")
    numbers = [row["request"] for row in waiting]
    assert "another person" in cli("requests", "approve", *numbers, "--by", "Ann").stderr
    assert cli("requests", "approve", *numbers, "--by", "boss").returncode == 0
    (award,) = json_lines(cli("report", "awards", "--json"))
    assert [award[key] for key in ("amount", "by", "approved_by")] == ["500.25", "ann", "boss"]
