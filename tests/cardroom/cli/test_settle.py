import json

import pytest

from tests.notation import PURE, written
from tests.rooms import ROOM_FILE

NATURAL = "bank 1 100, bet 2 10, deal 2=AK bank=T9"


@pytest.fixture
def room(tmp_path):
    path = tmp_path / "room.toml"
    path.write_text(ROOM_FILE)
    return path


def lines(*rounds):
    return "".join(json.dumps(round_) + "\n" for round_ in rounds)


def test_a_rounds_own_rules_win_over_the_room(embedded_cli, room):
    history = lines(
        written(NATURAL, table="P1"),
        written(NATURAL, table="P1", rules=PURE | {"natural_pays": "7:5"}),
        written(NATURAL, table="P1", rules={"natural_pays": "3:2"}),
        written(NATURAL, table="elsewhere", rules=PURE),
    )
    done = embedded_cli("settle", "-", "--room", room, "--json", input=history)
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(result["bank_net"], result["fees_due"]) for result in results] == [
        ("-12.00", "2.50"),
        ("-14.00", "0.00"),
        ("-15.00", "2.50"),
        ("-12.00", "0.00"),
    ]
    assert done.returncode == 0
    assert not embedded_cli.home.exists()


def test_refusals_name_their_place_and_the_rest_goes_on(embedded_cli, room, tmp_path):
    history = tmp_path / "day.jsonl"
    history.write_text(
        lines(
            written(NATURAL.replace("2 10", "2 1.005"), table="P1"),
            written(NATURAL, table="P2"),
            written(NATURAL, table="P1", at="2025-06-01T12:00:00"),
            written(NATURAL, table="P1", at="2026-11-01T01:30:00"),
            written(NATURAL, rules=PURE | {"deks": 2}),
            written("bet 2 10", table="P1"),
            written(NATURAL, table="P1", round="good"),
        )
        + "{\n"
    )
    done = embedded_cli("settle", history, "--room", room, "--json")
    assert (done.returncode, json.loads(done.stdout)["round"]) == (1, "good")
    places = [line.split(": ")[1].removeprefix(f"{history}, ") for line in done.stderr.splitlines()]
    assert places == [
        "line 1, events[1].amount",
        "line 2, table",
        "line 3, at",
        "line 4, at",
        "line 5, rules.deks",
        "line 6, events",
        "line 8",
    ]


def test_a_round_with_no_rules_at_all(embedded_cli):
    done = embedded_cli("settle", "-", input=lines(written(NATURAL)))
    assert (done.returncode, done.stdout) == (1, "")
    assert "standard input, line 1, rules: is missing" in done.stderr


def test_a_refused_room_file_is_named(embedded_cli, room):
    room.write_text(ROOM_FILE.replace("red_flex =", "redflex ="))
    done = embedded_cli("settle", "-", "--room", room, input=lines(written(NATURAL)))
    assert done.returncode == 1
    assert f"{room}, rules.pure.redflex: " in done.stderr


def test_the_account_is_on_the_rooms_clock(embedded_cli, room):
    done = embedded_cli("settle", "-", "--room", room, input=lines(written(NATURAL, table="P1")))
    assert "Began 2026-12-01 11:00:00-08:00" in done.stdout


def test_the_readable_account(embedded_cli):
    script = (
        "bank 1 100, bet 2 60, bet 3 60, bet 4 50, fee 1 2, deal 2=Ts7d 3=KsQd 4=JsTd bank=Th8c, "
        "pay 2 -60, pay 3 60"
    )
    round_ = written(script, rules=PURE | {"fees": {"bank": 2}}, dealer="D7", note="\x1b[2J")
    assert embedded_cli("settle", "-", input=lines(round_)).stdout == ACCOUNT


ACCOUNT = """\
Table T1, round 1: Pure 21.5 Blackjack
======================================
Began 2026-12-01 19:00:00+00:00, dealer D7
Note: <U+001B>[2J
Player-dealer P1 at seat 1 put up $100.00; the worst case against it was $204.00.

Cards
  Seat 2  TS 7D  17
  Seat 3  KS QD  20
  Seat 4  JS TD  20
  Bank    TH 8C  18

Wagers in coverage order from seat 2, gross cover (+ to the player, - from the player)
  Wager         Stake      Due  Covered  Returned  Remaining  Why
  Seat 2 base  $60.00  -$60.00  -$60.00     $0.00     $40.00  $60 lost
  Seat 3 base  $60.00  +$60.00  +$40.00    $20.00      $0.00  1:1 on $60; covered in part
  Seat 4 base  $50.00  +$50.00    $0.00    $50.00      $0.00  1:1 on $50; no action
The player-dealer won $20.00. The bank ran out: $70.00 of what was due got no action.

Fees: $2.00 due, $2.00 collected.

Findings
  Wrong payout, event 15: Seat 3 was paid $60.00; $40.00 was due (1:1 on $60, cut from $60.00 by the
    bank's cover). The player owes the player-dealer $20.00.
"""
