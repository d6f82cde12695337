import json
from fractions import Fraction

import pytest

from cardroom.cli import main
from tests.rooms import ROOM_FILE


@pytest.mark.parametrize(
    ("arguments", "edge"),
    [
        ("RFB-02", 0.05259),
        ("buster --pays 1,3,6,30,100,200", 0.04724),
        ("buster --pays 2,2,4,12,50,250 --decks 5", 0.06245),
        ("texas21-B", 0.03566),
        ("progressive --jackpot-rate 0.35", 0.14738),
    ],
)
def test_odds(arguments, edge, capsys):
    assert main(["odds", *arguments.split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert round(result["house_edge"], 5) == edge
    assert float(Fraction(result["house_edge_exact"])) == result["house_edge"]
    assert sum(Fraction(outcome["probability_exact"]) for outcome in result["outcomes"]) == 1
    assert main(["odds", *arguments.split()]) == 0
    assert f"House edge: {edge:.3%}" in capsys.readouterr().out


def test_how_the_bank_ends(capsys):
    assert main(["odds", "bank"]) == 0
    assert "natural     0.047489488" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments",
    ["RFB-13", "buster", "buster --pays 1,2", "RFB-01 --pays 1,1,1,1,1,1", "RFB-01 --decks 0"],
)
def test_odds_used_wrongly(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["odds", *arguments.split()])


@pytest.fixture
def room(tmp_path):
    path = tmp_path / "room.toml"
    path.write_text(ROOM_FILE + '[rules.big-shoe]\ngame = "no-bust"\ndecks = 8\n')
    return path


def test_only_a_binding_check_fails_the_command(room, capsys):
    assert main(["rules", "check", str(room), "--json"]) == 1
    results = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    passed = {result["rules"]: result["passed"] for result in results}
    assert passed == {"pure": True, "texas": True, "big-shoe": False}

    assert main(["rules", "check", str(room), "--rules", "pure"]) == 0
    text = capsys.readouterr().out
    assert "dealt from 6 decks" in text
    assert "Fails (advice only): No bust" in text


def test_an_unknown_rule_set(room, capsys):
    assert main(["rules", "check", str(room), "--rules", "pur"]) == 1
    assert "the nearest is 'pure'" in capsys.readouterr().err


def test_with_no_file_the_room_in_the_books_is_checked(cli, room):
    assert cli("setup", room).returncode == 0
    done = cli("rules", "check", "--rules", "texas", "--json")
    assert (done.returncode, json.loads(done.stdout)["game"]) == (0, "texas-21")
