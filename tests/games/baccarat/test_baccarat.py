import csv
from fractions import Fraction

import pytest

from games.baccarat.odds import sequences, wager_odds
from games.catalogue import parse_rules
from games.errors import Refusal
from tests.notation import BACCARAT, codes, results, settled, undecided

EVERY_BET = "bet 2 1 player, bet 2 1 banker, bet 2 1 tie, bet 2 1 panda8, bet 2 1 dragon7"


def test_hands_scored_by_another_program(shared):
    with (shared / "outside" / "baccarat.csv").open(newline="") as file:
        hands = list(csv.DictReader(file))
    assert len(hands) == 4908
    for hand in hands:
        player, banker = (
            hand[f"{side}_cards"].replace("10", "T").split() for side in ("player", "banker")
        )
        steps = [f"deal player={''.join(player[:2])} banker={''.join(banker[:2])}"]
        steps += [f"player={card}" for card in player[2:]] + [
            f"banker={card}" for card in banker[2:]
        ]
        settlement = settled(", ".join([EVERY_BET, *steps]), BACCARAT)
        assert (settlement.status, codes(settlement)) == ("settled", ""), hand
        totals = [shown.caption for shown in settlement.play.hands()]
        assert totals == [hand["player_total"], hand["banker_total"]]
        due = [line.due // 100 for line in settlement.lines]
        dragon = hand["winner"] == "B" and len(banker) == 3 and totals[1] == "7"
        panda = hand["winner"] == "P" and len(player) == 3 and totals[0] == "8"
        main = {"P": [1, -1, -1], "B": [-1, 0 if dragon else 1, -1], "T": [0, 0, 8]}[hand["winner"]]
        assert due == [*main, 25 if panda else -1, 40 if dragon else -1], hand


def test_exact_odds_of_eight_decks():
    counts = sequences(8)
    assert counts.total() == 4_998_398_275_503_360
    assert sum(n for end, n in counts.items() if end.banker > end.player) == 2_292_252_566_437_888
    odds = dict(wager_odds(parse_rules(BACCARAT)))
    wins = {kind: bet.hit_rate * counts.total() for kind, bet in odds.items()}
    assert wins["player"] == 2_230_518_282_592_256
    assert wins["tie"] == 475_627_426_473_216
    assert wins["dragon7"] == 112_633_011_329_024
    assert wins["panda8"] == 172_660_763_262_976
    edges = [round(bet.house_edge * 100, 4) for bet in odds.values()]
    assert edges == list(map(Fraction, ["1.2351", "1.0183", "14.3596", "10.1876", "7.6113"]))


@pytest.mark.parametrize(
    ("script", "decided", "left", "found"),
    [
        ("deal player=K7 banker=K3", "2panda8:-1", "2player", "incomplete"),
        ("deal player=K9 banker=??", "2panda8:-1", "2player", "incomplete"),
        ("deal player=KxQx banker=4x4x", "2player:-1 2panda8:-1", "", ""),
        ("deal player=K6 banker=K7, player=2", "2player:-1 2panda8:-1", "", "wrong_draw"),
        ("deal player=K2 banker=K3, player=8, banker=7", "2player:-1 2panda8:-1", "", "wrong_draw"),
        ("deal banker=K7 player=K8", "2player:+1 2panda8:-1", "", "deal_order"),
        (
            "bet 3 1 tie, deal player=K7 banker=K7",
            "2player:0 3tie:0 2panda8:-1",
            "",
            "wager_not_allowed",
        ),
        (
            "deal player=K8 banker=K7, bet 3 1 player",
            "2player:+1 3player:0 2panda8:-1",
            "",
            "wager_not_allowed",
        ),
        (
            "bet 14 1 banker, button 9, deal player=K8 banker=K7",
            "2player:+1 14banker:-1 2panda8:-1",
            "",
            "",
        ),
    ],
)
def test_irregular_rounds(script, decided, left, found):
    settlement = settled(f"bet 2 1 player, bet 2 1 panda8, {script}", BACCARAT)
    assert (results(settlement), undecided(settlement), codes(settlement)) == (decided, left, found)


@pytest.mark.parametrize(
    "step", ["bet 15 1 player", "button 15", "2=K", "bank=K", "2 hit", "bet 2 1 bankr"]
)
def test_what_is_not_baccarat_is_refused(step):
    with pytest.raises(Refusal, match=r"events\[1\]"):
        settled(step, BACCARAT)
