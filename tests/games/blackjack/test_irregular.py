"""Rounds that are cut short, mended, or seen only in part."""

from pathlib import Path
from random import Random

import pytest
from msgspec.structs import replace

from games.catalogue import replay
from games.errors import Refusal
from games.events import Card, Decision, Payout, Retract
from games.parsing import parse_round
from ledger.room.standalone_rules import rules_to_settle
from ledger.settlement.settle import settle_alone
from tests.notation import NO_BUST, PURE, TEXAS, THIRTY_ONE, codes, results, settled, undecided

DEALT = Path(__file__).parents[2] / "cases" / "dealt.jsonl"
LEGAL = [
    (r := parse_round(line), rules_to_settle(r, None)) for line in DEALT.read_bytes().splitlines()
]
POKER = TEXAS | {"texas21": "A", "progressive": "royal"}
RED_FLEX = PURE | {"red_flex": "RFB-02"}
BUTTON = {"game": "pure-21.5"}
STOPPED_SHORT = "illegal_decision incomplete"


def dues(lines):
    return {(x.seat, x.line, x.wager, x.hand): x.due for x in lines}


def test_cutting_a_round_never_changes_what_a_decided_wager_is_due():
    compared = 0
    for round_, rules in LEGAL:
        events = round_.events
        whole = replay(events, rules)
        full = dues(whole.lines)
        to_bank = [
            i for i, event in enumerate(events) if type(event) is Card and event.to == "bank"
        ]
        dealt = to_bank[0] + len(whole.seats) + (rules.peek != "no_hole_card")
        for cut in range(dealt + 1, len(events)):
            part = replay(events[:cut], rules)
            if part.bank_hand.finished and part.bank_hand.cards != whole.bank_hand.cards:
                continue  # Whole as it is: this bank of 31.21 stood on the 21 that it later hit.
            # Stands go unrecorded, so a cut that lacks no card is itself a whole round, in which
            # the hands still to play have stood.
            still_to_play = {
                event.to if type(event) is Card else event.seat
                for event in events[cut:]
                if isinstance(event, Card | Decision) and part.status == "settled"
            }
            for spot, due in dues(part.lines).items():
                if spot[0] not in still_to_play:
                    assert due == full[spot], (round_.round, cut, spot)
                    compared += part.status == "incomplete"
    assert compared > 1000


@pytest.mark.parametrize("hidden", ["{0}?", "?{1}", "??"])
def test_hiding_cards_never_changes_what_a_decided_wager_is_due(hidden):
    rng, decided, left = Random(1), 0, 0
    share = 0.8 if hidden == "{0}?" else 0.12
    for round_, rules in LEGAL:
        full = dues(replay(round_.events, rules).lines)
        events = [
            replace(e, card=hidden.format(*e.card))
            if type(e) is Card and rng.random() < share
            else e
            for e in round_.events
        ]
        part = settle_alone(replace(round_, events=events), rules)
        assert {finding.code for finding in part.findings} <= {"incomplete"}, round_.round
        assert all(full[spot] == due for spot, due in dues(replay(events, rules).lines).items())
        assert len(part.lines) + len(part.undecided) == len(full)
        decided, left = decided + len(part.lines), left + len(part.undecided)
    assert decided > left > 0


def test_an_event_that_is_taken_back_at_once_changes_nothing():
    rng = Random(2)
    for round_, rules in LEGAL:
        events = round_.events
        paid = next((i for i, event in enumerate(events) if type(event) is Payout), len(events))
        at = rng.randrange(paid)
        stray = Card(to=rng.choice([1, 5, "bank", "flop"]), card="AS")
        mended = [*events[:at], stray, Retract(event=at, reason="Slipped"), *events[at:]]
        after = settle_alone(replace(round_, events=mended), rules).as_json()
        assert after == settle_alone(round_, rules).as_json()


@pytest.mark.parametrize(
    ("rules", "script", "decided", "left", "found"),
    [
        (PURE, "deal 2=T8 bank=T6, bank stand", "", "2", "bank_draw incomplete"),
        (PURE, "deal 2=T8 bank=T6, pay 2 10", "", "2", "bank_draw incomplete"),
        (PURE, "deal 2=AK bank=T6, bank stand", "2:+12", "", ""),
        (PURE, "bet 3 10, deal 2=T6 3=T9 bank=T8, 2 hit", "", "2 3", "incomplete"),
        (PURE, "bet 3 10, deal 2=T6 3=52 bank=T8, 2 hit", "", "2 3", "incomplete"),
        (PURE, "bet 3 10, deal 2=52 3=T6 bank=T8, 3 hit", "2:-10", "3", STOPPED_SHORT),
        (TEXAS, "deal 2=AK bank=6", "2:+15", "", ""),
        (TEXAS, "deal 2=AK bank=T", "", "2", "incomplete"),
        (PURE, "bet 3 10, deal 2=T9 3=T6 bank=T8, 3 hit", "2:+10", "3", "incomplete"),
        (RED_FLEX, "bet 2 1 red_flex, deal 2=T8 bank=Th6s", "2red_flex:-1", "2", "incomplete"),
        (RED_FLEX, "bet 2 1 red_flex, deal 2=T9 bank=Ts8x", "2:+10 2red_flex:-1", "", ""),
        (PURE, "deal 2=AK bank=9?", "2:+12", "", ""),
        (PURE, "deal 2=AK bank=T?", "", "2", "incomplete"),
        (PURE, "deal 2=T? bank=T9, 2 surrender", "2:-5", "", ""),
        (TEXAS, "deal 2=?? bank=T6, bank=T", "", "2", "incomplete"),
        (TEXAS, "deal 2=5? bank=T6, bank=T", "2:+10", "", ""),
        (
            POKER,
            "bet 2 1 texas21, deal 2=KxKx bank=Kx9x, flop=Kx2x5x9x",
            "2texas21:+10 2:+10",
            "",
            "",
        ),
        (
            POKER,
            "bet 2 1 texas21, deal 2=KxQx bank=Tx9x, flop=7x2x5x4x",
            "2:+10",
            "2texas21",
            "incomplete",
        ),
        (
            POKER,
            "bet 2 1 progressive, deal 2=KxQx bank=Tx9x, flop=7x2x5x4x",
            "2progressive:-1 2:+10",
            "",
            "",
        ),
        (THIRTY_ONE | {"decks": 1}, "deal 2=KxKx bank=KxKx", "2:0", "", ""),
        (THIRTY_ONE | {"decks": 1}, "burn=Kx, deal 2=KxKs bank=KhKx", "2:0", "", "impossible_card"),
        (THIRTY_ONE | {"decks": 1}, "burn=???, deal 2=KsKd bank=KhKc", "2:0", "", ""),
        (PURE, "deal 2=T9 bank=T9, pay 2 10, retract 5 8c", "2:+10", "", "late_retraction"),
        (PURE, "deal 2=T9 bank=T9, retract 5 2c, retract 5 8c", "2:+10", "", ""),
        (PURE, "deal 2=T9 bank=T8, pay 2 -10, retract 6, pay 2 10", "2:+10", "", ""),
        (PURE, "void, retract 2, deal 2=T9 bank=T8", "2:+10", "", ""),
        (
            PURE | {"limits": {"base": [5, 50]}},
            "toke 2.1 1, deal 2=T9 bank=T8",
            "2:+10 2.1:+1",
            "",
            "",
        ),
        (RED_FLEX, "toke 2.1 1 red_flex, deal 2=T9 bank=Th8h", "2:+10 2.1red_flex:+1", "", ""),
        (PURE, "toke 3.1 1, deal 2=T9 bank=T8", "2:+10 3.1:0", "", "wager_not_allowed"),
        (
            RED_FLEX,
            "bet 2 1 red_flex Z, deal 2=T9 bank=Th8h",
            "2:+10 2red_flex:0",
            "",
            "wager_not_allowed",
        ),
        (PURE, "bet 2 1 banker, deal 2=T9 bank=T8", "2:+10 2banker:0", "", "wager_not_allowed"),
        (
            TEXAS,
            "deal 2=88 bank=99, 2 split, 2=3, 2=2, 2/2=T, 2=T",
            "2:-10 2/2:0",
            "",
            "illegal_decision",
        ),
    ],
)
def test_what_is_decided(rules, script, decided, left, found):
    settlement = settled(f"bet 2 10, {script}", rules)
    assert (results(settlement), undecided(settlement), codes(settlement)) == (decided, left, found)
    assert settlement.status == ("incomplete" if left else "settled")


@pytest.mark.parametrize(("paid", "found"), [(60, ""), (20, ""), (70, " payout_mismatch")])
def test_with_no_hole_card_to_place_the_button_only_a_payout_wrong_in_any_order_is_flagged(
    paid, found
):
    script = f"bank 1 80, bet 2 50, bet 3 50, deal 2=AK 3=AQ bank=9, pay 3 {paid}, pay 2 20"
    assert sorted(codes(settled(script, BUTTON)).split()) == f"incomplete{found}".split()


@pytest.mark.parametrize(
    ("script", "field"),
    [
        ("retract 2", "events[2].event"),
        ("retract 9", "events[2].event"),
        ("retract 1, retract 2", "events[3].event"),
        ("retract 1 9d", "events[2].card"),
        ("toke 2 1", "events[2].line"),
        ("bet 9 1", "events[2].seat"),
        ("9=T", "events[2].to"),
        ("player=T", "events[2].to"),
        ("button 3", "events[2].type"),
        ("bet 3 5 bse", "events[2].wager"),
        ("pay 2 5 bse", "events[2].wager"),
    ],
)
def test_what_cannot_be_understood_is_refused(script, field):
    with pytest.raises(Refusal) as refusal:
        settled(f"bet 2 10, {script}", PURE)
    assert refusal.value.field == field


def test_a_round_written_hand_by_hand_claims_no_order():
    script = (
        "bank 1 25, bet 3 10, 3=T6, 3=4, bet 2 10, bet 2 5 insurance, 2=88, 2 split, 2=T, 2/2=T, "
        "bank=A6T, pay 3 0, pay 2/2 10, pay 2 10, pay 2 -5 insurance"
    )
    settlement = settled(script, NO_BUST, unseen=["deal_order", "payout_order"])
    assert (results(settlement), codes(settlement)) == ("2:+10 2/2:+10 2insurance:-5 3:0", "")
    assert "payout_order" in codes(settled(script, NO_BUST, unseen=["deal_order"]))
    assert "deal_order" in codes(settled(script, NO_BUST))


@pytest.mark.parametrize(
    ("rules", "script", "then", "found"),
    [
        (NO_BUST, "deal 2=T6 bank=T9, 2=T, 2 surrender", "2:-5", "illegal_decision"),
        (PURE, "deal 2=88 bank=T7, 2 split, 2/2=T, 2=T", "2:+10 2/2:+10", "illegal_decision"),
        (RED_FLEX, "bet 2 1 red_flex Z, deal 2=T9 bank=Th8h", "2:+10 2red_flex:+1", ""),
        (
            RED_FLEX | {"backline": ["red_flex"]},
            "bet 2.1 1 red_flex, deal 2=T9 bank=Th8h",
            "2:+10 2.1red_flex:0",
            "wager_not_allowed",
        ),
        (TEXAS, "deal 2=AK bank=6", "", "incomplete"),
        (PURE, "bet 3 10, fee 2 1, deal 2=AK 3=T8 bank=T6, bank stand, pay 2 99", "", "incomplete"),
    ],
)
def test_the_first_edition_keeps_its_results(rules, script, then, found):
    old, new = (
        settled(f"bet 2 10, {script}", rules, edition=1),
        settled(f"bet 2 10, {script}", rules),
    )
    assert (results(old), codes(old)) == (then, found)
    assert (results(new), codes(new)) != (then, found)
