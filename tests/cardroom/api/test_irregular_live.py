"""Retractions, notes and several banks at a live table, and what people see of them meanwhile."""

import re
from argparse import ArgumentParser

import pytest
from django.db import transaction

from cardroom.cli.commands import correct
from ledger.models import Entry, OpenRound, Request, Round
from tests import books
from tests.api import (
    DEALT,
    HOLE,
    ROOM_FILE,
    ROYAL,
    Api,
    codes,
    deliveries,
    from_file,
    ok,
    open_room,
    problem,
    round_of,
)
from tests.cardroom.api.test_secrecy import everything_shown
from tests.pages import as_shown, text

MORE_GAMES = """
[rules.shared]
game = "pure-21.5"
action_button = "none"
pooled_banks = true
bank_behind = "anyone"

[rules.baccarat]
game = "ez-baccarat"

[rules.poker]
game = "declared"
title = "Three Card Poker"
wagers = ["ante", "play"]
""" + "".join(
    f'[[tables]]\nid = "{table}"\nrules = "{rules}"\nfrom = 2026-01-01\n'
    for table, rules in (("S1", "shared"), ("B1", "baccarat"), ("C1", "poker"))
)
BANKS = "bank 1 20 Ann, bank 1 10 Bo, bank 1.1 100 Cy, bet 2 50, deal 2=TQ bank=T8"
ACE_UP = "bank 1 60, bet 2 50, burn=7s7s7s7s7s7s, deal 2=T6 bank=Ac{0}"
"""The up card is event 9 and the hole card event 11."""
_CHANGING = re.compile(r"\d+:\d\d(:\d\d)? [AP]M|(?<=Record )\d+")


@pytest.fixture(autouse=True)
def more_games(room):
    open_room(ROOM_FILE + MORE_GAMES)


@pytest.mark.parametrize(
    ("table_id", "script"),
    [
        ("P1", ACE_UP.format("2c") + ", retract 11 {0}"),
        ("P1", f"{ACE_UP}, retract 11 2c, retract 11, bank=3c"),
        ("P1", f"{ACE_UP}, retract 9, bank=4c, 2=5c"),
        ("P1", f"{ACE_UP}, retract 9 9c, bank={{0}}, retract 13"),
        ("B1", "bank 1 60, bet 2 50 player, player={0}, banker=2c, player=9c, retract 2 {0}"),
        ("C1", "bank 1 60, bet 2 50 ante, 2={0}, bank={0}, outcome 2 ante {1}, retract 4"),
    ],
)
def test_a_retraction_shows_nothing_of_a_secret_card(administrator, as_, table_id, script):
    table, person, shown = Api.for_table(table_id), as_("regulator"), []
    for card, result in (("Kh", "win"), ("7s", "lose")):
        round_ = round_of(script.format(card, result), table=table_id)
        for event in round_["events"][2:]:
            event |= {"note": f"Saw {card}", "ref": card}
            if "reason" in event:
                event["reason"] = f"It was {card}"
        with transaction.atomic():
            answers = [ok(table.post("live/batch/", deliveries=deliveries(round_)))]
            paths = [f"in-play/{OpenRound.objects.get().position}/", "in-play/", "audit/finding/"]
            pages = [
                text(person.get(f"/admin/{path}")) for path in (*paths, "audit/record/?kind=events")
            ]
            assert "face down" in pages[0]
            shown.append(
                (
                    answers,
                    everything_shown(administrator),
                    [_CHANGING.sub("", page) for page in pages],
                )
            )
            transaction.set_rollback(True)
    assert {result["status"] for result in shown[0][0][0]["results"]} == {200}
    assert shown[0] == shown[1]


def test_a_misread_card_is_mended_while_the_round_is_open(table, accountant, as_):
    dealt = table.begin(round_of(DEALT))
    assert problem(table.go_on(dealt, "retract 12")) == (400, "bad_round")
    mend = {"type": "retract", "event": HOLE, "card": "AS", "reason": "Misread"}
    said = {"note": "Floor <b>called</b>", "ref": "V-77"}
    mended = ok(table.send({"table": "P1", "round": "1", "first": 12, "events": [mend | said]}))
    done = ok(table.go_on(mended, finished=True))
    assert (done["settlement"]["bank_net"], codes(done)) == ("60.00", [])

    row = Round.objects.get()
    assert row.fees_collected_cents == 3_00
    assert ok(accountant.get(f"rounds/{row.position}/events/"))["events"][-1] == mend | said
    page = as_("floor").get(f"/admin/ledger/round/{row.position}/")
    assert "Event 12 was really A♠: Misread Note: Floor" in text(page)
    assert "Reference: V-77" in text(page)
    assert b"<b>called" not in page.content
    assert books.columns("dealers", "dealer", "errors", "retractions") == [("D1", 0, 1)]


def test_a_royal_that_was_a_misread_goes_back_on_the_meter(texas):
    flop = texas.begin(round_of(ROYAL, table="X1"))
    ok(texas.go_on(flop, "retract 8 9d", finished=True))
    assert ok(texas.get("live/meters/")) == [{"jackpot": "royal", "meter": "500.25"}]


def test_the_dealer_is_told_which_bank_pays():
    answer = Api.for_table("S1").begin(round_of(BANKS, table="S1"), hands_over=True)
    assert [(bank["player"], bank["worst_case"]) for bank in answer["banks"]] == [
        ("Ann", "20.00"),
        ("Bo", "10.00"),
        ("Cy", "30.00"),
    ]
    assert answer["settlement"]["lines"][0]["by_bank"] == [
        {"line": 0, "settled": "30.00", "remaining": "0.00"},
        {"line": 1, "settled": "20.00", "remaining": "80.00"},
    ]


def test_a_make_good_names_the_bank_that_pays(accountant, administrator, as_):
    from_file(round_of(f"{BANKS}, pay 2 45", table="S1"))
    position, (finding,) = Round.objects.get().position, accountant.rows("findings/")
    path, owed = f"rounds/{position}/make-good/", {"player": "P2", "amount": "5", "reason": "Short"}
    for wrong in ({"payer": "player_dealer"}, {"bank": "P2"}, {"bank": "Cy", "payer": "house"}):
        refused = accountant.post(path, owed | wrong)
        assert (problem(refused), refused.json()["field"]) == ((400, "bad_value"), "bank")

    floor, url = as_("floor"), f"/admin/ledger/round/{position}/make-good/?finding={finding['id']}"
    floor.post(url, as_shown(floor.get(url).context["form"], reason="Short"))
    (asked,) = accountant.rows("requests/")
    assert asked["summary"] == "S1 round 1: the bank of Cy pays P2 $5.00"
    assert ok(accountant.post(path, owed | {"bank": "Cy", "finding": finding["id"]}), 202) == asked
    ok(administrator.post(f"requests/{asked['id']}/decision/", approve=True))
    paid = Entry.objects.get(kind="make_good").postings
    assert {posting.party: posting.cents for posting in paid} == {"P2": 5_00, "Cy": -5_00}


def test_the_command_names_a_bank_and_gives_a_time(monkeypatch):
    from_file(round_of(f"{BANKS}, pay 2 45", table="S1"))
    monkeypatch.setattr(correct, "open_books", lambda: None)
    parser = ArgumentParser()
    correct.add_arguments(parser)
    for asked in (
        "make-good S1 1 --player P2 --amount 5 --bank Bo",
        "make-good S1 1 --player P2 --amount 5",
        "retime S1 1 --at 2026-06-02T09:30",
    ):
        assert correct.run(parser.parse_args(f"{asked} --reason Video --by Flo".split())) == 0
    assert list(Request.objects.order_by("pk").values_list("summary", flat=True)) == [
        "S1 round 1: the bank of Bo pays P2 $5.00",
        "S1 round 1: the house pays P2 $5.00",
        "Give S1 round 1 the time 2026-06-02 09:30:00, in place of 2026-06-01 12:00:00",
    ]
