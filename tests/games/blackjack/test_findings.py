"""Faults in play: the findings that each raises, and how the round is settled all the same."""

import pytest

from tests.notation import NO_BUST, PURE, TEXAS, THIRTY_ONE, codes, results, settled

INSURED = {"insurance": True, "even_money": True}
BUSTER = {"buster": [1, 3, 6, 30, 100, 200]}
POKER = TEXAS | {"texas21": "A", "progressive": "royal"}
NO_HOLE_CARD = {"peek": "no_hole_card"}

# Seat 2 has $10 in every round. Each row gives the settlement and words of the one finding.
FAULTS = {
    "illegal_decision": [
        (PURE, "deal 2=T9 bank=TT, 2 hit, 2=2", "2:+10", "hit on hard 19"),
        (PURE, "deal 2=T9 bank=TT, 2=2", "2:+10", "on hard 19, which must stand"),
        (PURE, "deal 2=AK bank=TT, 2=T", "2:+10", "on a natural"),
        (PURE, "deal 2=65 bank=T6, bank=T", "2:+10", "stopped on hard 11"),
        (PURE, "deal 2=65 bank=T7, 2 stand", "2:-10", "stopped on hard 11"),
        (PURE, "deal 2=T2 bank=T7, 2 stand, 2=8", "2:+10", "after standing"),
        (PURE, "deal 2=T2 bank=AK, 2=9", "2:-10", "natural should have ended the round"),
        (NO_BUST, "deal 2=A9 bank=TT, 2=A", "2:+10", "on soft 20"),
        (NO_BUST, "deal 2=23 bank=TT, 2=4", "2:-10", "stopped on hard 9"),
        (TEXAS, "deal 2=A5 bank=TT, 2=5T", "2:+10", "on soft 21"),
        (THIRTY_ONE, "deal 2=T6 bank=TT, 2=69", "2:+20", "on hard 22"),
        (THIRTY_ONE, "deal 2=T6 bank=AK, bank stand, 2=5", "2:0", "should have ended"),
        (PURE, "deal 2=23 bank=T9, 2=5, 2 double, 2=T", "2:+20", "only two cards"),
        (THIRTY_ONE, "deal 2=AK bank=T9, 2 double, 2=9", "2:+20", "under 21"),
        (PURE, "deal 2=23 bank=T9, 2 double, 2=5T", "2:+20", "a double gets one card"),
        (PURE, "deal 2=T9 bank=T9, 2 split, 2=T, 2/2=9", "2:+10 2/2:-10", "equal value"),
        (PURE, "deal 2=AA bank=T9, 2 split, 2=54, 2/2=9", "2:+10 2/2:+10", "split aces"),
        (PURE, "deal 2=AA bank=T9, 2 split, 2=5, 2 double, 2=4, 2/2=9", "2:+20 2/2:+10", "aces"),
        (NO_BUST, "deal 2=AA bank=T9, 2 split, 2=5, 2 surrender, 2/2=9", "2:-5 2/2:+10", "aces"),
        (
            PURE,
            "deal 2=AA bank=T9, 2 split, 2=A, 2 split, 2=9, 2/3=9, 2/2=9",
            "2:+10 2/3:+10 2/2:+10",
            "splits them once",
        ),
        (
            PURE,
            "deal 2=TT bank=T9, " + "2 split, 2=K, " * 4 + "2/5=Q, 2/4=Q, 2/3=Q, 2/2=Q",
            "2:+10 2/5:+10 2/4:+10 2/3:+10 2/2:+10",
            "into 5 hands",
        ),
        (TEXAS, "deal 2=T6 bank=T9, 2 surrender", "2:-5", "does not offer surrender"),
        (PURE, "deal 2=AK bank=T9, 2 surrender", "2:-5", "on a natural"),
        (PURE, "deal 2=T2 bank=T9, 2=4, 2 surrender", "2:-5", "after taking a card"),
        (THIRTY_ONE, "deal 2=T2 bank=T9, 2=4, 2 surrender", "2:-5", "after taking a card"),
        (PURE, "deal 2=88 bank=T7, 2 split, 2=8, 2 surrender, 2/2=T", "2:-5 2/2:+10", "unsplit"),
        (NO_BUST, "deal 2=T6 bank=T9, 2=T, 2 surrender", "2:-10", "over 21"),
        (PURE, "deal 2=T6 bank=T9, 2 surrender, 2=5", "2:-5", "after surrendering"),
        (PURE, "deal 2=AK bank=A9, 2 even_money", "2:+12", "does not offer it"),
        (PURE | INSURED, "deal 2=AK bank=TA, 2 even_money", "2:0", "no ace showing"),
        (PURE | INSURED, "deal 2=T9 bank=A9, 2 even_money", "2:-10", "without a natural"),
        (
            PURE | INSURED,
            "bet 3 5, deal 2=T2 3=AK bank=A9, 2=9, 3 even_money",
            "2:+10 3:+6",
            "after play had begun",
        ),
        (PURE, "bet 3 5, deal 2=T2 3=T3 bank=T9, 3=7, 2 hit, 2=8", "2:+10 3:+5", "before Seat 3"),
        (PURE, "deal 2=T2 bank=T5, bank=4, 2=8", "2:+10", "before the bank"),
        (PURE, "deal 2=88 bank=T7, 2 split, 2/2=T, 2/2 stand, 2=T", "2:+10 2/2:+10", "out of turn"),
        (PURE, "deal 2=TT bank=T9, 2/2=5", "2:+10", "no split had made that hand"),
        (PURE, "deal 2=TT bank=T9, 5 hit", "2:+10", "with no wager"),
        (PURE, "deal 2=TT bank=T9, bank hit", "2:+10", "it had to stand"),
    ],
    "bank_draw": [
        (PURE, "deal 2=T8 bank=T7, bank=4", "2:+10", "on hard 17"),
        (PURE | BUSTER, "bet 2 1 buster, deal 2=T6 bank=T7, bank=T", "2:-10 2buster:-1", "17"),
        (PURE, "deal 2=T8 bank=AK, bank=5", "2:-10", "on soft 21"),
        (TEXAS | {"soft_17": "stand"}, "deal 2=T8 bank=6A, bank=4", "2:+10", "on soft 17"),
        (THIRTY_ONE, "deal 2=T8 bank=TT, bank=AT", "2:-10", "on hard 20"),
        (THIRTY_ONE, "deal 2=T8 bank=T6, bank=5, bank stand, bank=4", "2:-10", "on hard 21"),
        (THIRTY_ONE, "deal 2=T8 bank=AK, bank stand, bank hit, bank=6", "2:-10", "on soft 21"),
    ],
    "incomplete": [
        (PURE, "burn=2", "", "the bank's up card"),
        (PURE, "deal 2=TT bank=T", "", "the bank's hole card"),
        (PURE, "deal 2=TT bank=T6", "", "the rest of the bank's hand"),
        (PURE, "deal 2=23 bank=T6", "", "the rest of the bank's hand"),
        (PURE, "deal 2=TT bank=6A", "", "the rest"),
        (PURE, "deal 2=T6 bank=88, 2=T", "", "the rest"),
        (PURE | {"both_over": "suited_win"}, "deal 2=T6 bank=2h3h, 2=T", "", "the rest"),
        (NO_BUST, "deal 2=T6 bank=T6, 2=7", "", "the rest"),
        (THIRTY_ONE, "deal 2=AK bank=T6", "", "the rest"),
        (THIRTY_ONE, "deal 2=TT bank=AK, bank hit", "", "the rest"),
        (PURE | BUSTER, "bet 2 1 buster, deal 2=AK bank=T6", "2:+12", "the rest"),
        (
            PURE | {"red_flex": "RFB-01"},
            "bet 2 1 red_flex, deal 2=AK bank=Th6h",
            "2:+12",
            "the rest",
        ),
        (PURE, "deal 2=T6 bank=T9, 2 hit", "", "a card for seat 2"),
        (PURE, "deal 2=55 bank=T9, 2 double", "", "a card for seat 2"),
        (PURE, "deal 2=99 bank=T9, 2 split, 2=T", "", "hand 2 of seat 2"),
        (PURE, "deal 2=AK bank=T6, bank hit", "2:+12", "that the bank called for"),
        (TEXAS | NO_HOLE_CARD, "deal 2=AK bank=T", "", "the rest"),
        (TEXAS | NO_HOLE_CARD, "deal 2=T6 bank=A, bet 2 5 insurance, 2=T", "2:-10", "hole card"),
        (POKER, "bet 2 1 texas21, deal 2=TT bank=T9, flop=234", "", "the flop"),
        (POKER, "bet 2 1 progressive, deal 2=AhKh bank=Qh9, flop=JhTh23", "2:+15", "jackpot event"),
    ],
    "wager_limit": [
        (PURE | {"limits": {"base": [20, 50]}}, "deal 2=TT bank=T9", "2:+10", "at least $20.00"),
        (PURE | {"limits": {"base": [1, 5]}}, "deal 2=TT bank=T9", "2:+10", "at most $5.00"),
        (TEXAS, "deal 2=T9 bank=AK, bet 2 5.01 insurance", "2:-10 2insurance:+10.02", "$5.00"),
        (NO_BUST, "deal 2=T9 bank=AK, bet 2 4 insurance", "2:-10 2insurance:+8", "been $5.00"),
        (THIRTY_ONE, "deal 2=T9 bank=A8, bet 2 0.09 insurance", "2:0 2insurance:-0.09", "$0.10"),
        (PURE, "deal 2=55 bank=T9, 2 double 11, 2=T", "2:+21", "$10.00 was the most"),
        (PURE, "deal 2=TT bank=T9, 2 split 5, 2=T, 2/2=T", "2:+10 2/2:+5", "been $10.00"),
        (THIRTY_ONE, "bet 2.1 5, deal 2=55 bank=T9, 2 double +1=6, 2=T", "2:+20 2.1:+11", "$5"),
        (
            POKER,
            "bet 2 0.50 texas21, deal 2=T9 bank=K9, flop=2345",
            "2texas21:-0.50 2:0",
            "at least $1.00",
        ),
        (
            POKER | {"side_bet_cap": True},
            "bet 2 11 texas21, deal 2=T9 bank=K9, flop=2345",
            "2texas21:-11 2:0",
            "at most $10.00",
        ),
        (
            POKER,
            "bet 2 2 progressive, deal 2=T9 bank=K9, flop=2345",
            "2progressive:-2 2:0",
            "been $1.00",
        ),
    ],
    "wager_not_allowed": [
        (PURE, "bet 2 1 buster, deal 2=TT bank=T9", "2:+10 2buster:0", "does not offer"),
        (PURE, "deal 2=TT bank=AK, bet 2 5 insurance", "2:-10 2insurance:0", "does not offer"),
        (PURE, "bet 2.1 5, deal 2=TT bank=T9", "2:+10 2.1:0", "no backline"),
        (PURE, "bet 2 5, deal 2=TT bank=T9", "2:+10 2:0", "already held"),
        (PURE, "bet 1 5, deal 2=TT bank=T9", "2:+10 1:0", "player-dealer"),
        (PURE, "bet 3 5 base P1, deal 2=TT 3=TT bank=T9", "2:+10 3:0", "player-dealer"),
        (PURE | BUSTER, "bet 3 1 buster, deal 2=TT bank=T9", "2:+10 3buster:0", "needs a base"),
        (PURE | BUSTER, "deal 2=TT bank=T9, bet 2 1 buster", "2:+10 2buster:0", "deal had begun"),
        (THIRTY_ONE, "bet 3.1 5, deal 2=TT bank=T9", "2:+10 3.1:0", "seated player"),
        (THIRTY_ONE, "deal 2=55 bank=T9, 2 double +1, 2=T", "2:+20", "no wager on that hand"),
        (NO_BUST, "deal 2=TT bank=TA, bet 2 5 insurance", "2:-10 2insurance:0", "no ace"),
        (NO_BUST, "bet 2 5 insurance, deal 2=TT bank=AT", "2:-10 2insurance:0", "no ace"),
        (NO_BUST, "deal 2=T2 bank=A8, 2=8, bet 2 5 insurance", "2:+10 2insurance:0", "play had"),
    ],
    "impossible_card": [
        (PURE | {"decks": 1}, "deal 2=ThKs bank=Th9s", "2:+10", "TH appeared 2 times"),
        (PURE | {"decks": 2}, "burn=Th, deal 2=ThTh bank=Ks9s", "2:+10", "TH appeared 3 times"),
    ],
    "deal_order": [
        (PURE, "bet 3 5, deal 3=TT 2=TT bank=T9", "2:+10 3:+5", "should have gone to seat 2"),
        (PURE, "bank 4 99, bet 5 5, deal 2=TT 5=TT bank=T9", "5:+5 2:+10", "gone to seat 5"),
        (PURE, "2=TT, bank=T9", "2:+10", "should have gone to the bank"),
        (PURE, "deal 2=TT bank=T9, 5=4", "2:+10", "with no wager"),
        (POKER, "deal 2=TT bank=T9, flop=2345", "2:+10", "called for"),
        (POKER, "bet 2 1 texas21, flop=2345, deal 2=T9 bank=K9", "2texas21:-1 2:0", "straight"),
        (
            POKER,
            "bet 2 1 texas21, deal 2=T7 bank=K9, 2=2, flop=2345",
            "2texas21:-1 2:0",
            "before any play",
        ),
        (
            POKER,
            "bet 2 1 texas21, deal 2=T9 bank=K9, flop=23456",
            "2texas21:-1 2:0",
            "only the first four",
        ),
    ],
}


@pytest.mark.parametrize(
    ("code", "rules", "script", "expected", "words"),
    [(code, *row) for code, rows in FAULTS.items() for row in rows],
)
def test_a_fault_raises_its_finding_alone(code, rules, script, expected, words):
    settlement = settled(f"bet 2 10, {script}", rules)
    assert (codes(settlement), results(settlement)) == (code, expected)
    assert words in settlement.findings[0].message
    assert settlement.status == ("incomplete" if code == "incomplete" else "settled")


def test_a_hole_card_dealt_where_there_is_none():
    settlement = settled("bet 2 10, deal 2=T2 bank=T9, 2=8", TEXAS | NO_HOLE_CARD)
    assert (codes(settlement), results(settlement)) == ("deal_order illegal_decision", "2:+10")


def test_a_finding_points_at_its_event_and_player():
    [finding] = settled("bet 2 10, deal 2=T9 bank=TT, 2 hit, 2=2", PURE).findings
    assert (finding.event, finding.seat, finding.player) == (6, 2, "P2")


def test_a_void_round_raises_nothing():
    settlement = settled("bet 2 10, bet 2 1 buster, deal 2=T9 bank=TT, 2=2, void", PURE)
    assert (settlement.status, settlement.lines, settlement.findings) == ("void", [], [])
