"""What each hand and side bet is due. None of these rounds may raise a finding."""

import pytest

from games.blackjack import poker
from tests.notation import NO_BUST, PURE, TEXAS, THIRTY_ONE, codes, results, settled

INSURED = {"insurance": True, "even_money": True}
BACKLINE = {"backline": ["base"]}
NO_PEEK = {"peek": "no"}
RETURN = {"peek": "no", "extra_wagers": "return"}
BUSTER = {"buster": [1, 3, 6, 30, 100, 200]}

# Seat 2 has $10 on each of these.
ONE_SEAT = [
    (PURE, "deal 2=TT bank=T9", "2:+10"),
    (PURE, "deal 2=T9 bank=T9", "2:0"),
    (PURE, "deal 2=T8 bank=T9", "2:-10"),
    (PURE, "deal 2=T2 bank=T6, bank=T", "2:+10"),
    (PURE, "deal 2=T8 bank=6A, bank=2", "2:-10"),
    (PURE, "deal 2=AK bank=T6", "2:+12"),
    (PURE, "deal 2=AK bank=T6, bank=5", "2:+12"),
    (PURE | {"natural_pays": "3:2"}, "deal 2=AK bank=T9", "2:+15"),
    (PURE | {"natural_pays": "7:5"}, "deal 2=AK bank=T9", "2:+14"),
    (PURE | {"chip": "5"}, "deal 2=AK bank=T9", "2:+10"),
    (PURE, "deal 2=AK bank=TA", "2:0"),
    (PURE, "deal 2=32 bank=TA", "2:-10"),
    (PURE, "deal 2=T8 bank=T9, 2=2", "2:+10"),
    (PURE, "deal 2=A5 bank=T9, 2=59", "2:+10"),
    (PURE, "deal 2=TT bank=T9, 2 double, 2=A", "2:+20"),
    (PURE, "deal 2=32 bank=T6, 2 double 4, 2=2, bank=T", "2:+14"),
    (PURE, "deal 2=32 bank=T9, 2 surrender", "2:-5"),
    (PURE | {"chip": "2"}, "deal 2=TT bank=T6, 2 surrender", "2:-4"),
    (PURE, "deal 2=T6 bank=T6, 2=T", "2:-10"),
    (PURE, "deal 2=T6 bank=T6, 2=6, bank=T", "2:-10"),
    (PURE, "deal 2=T6 bank=88, 2=T, bank=8", "2:0"),
    (PURE, "deal 2=T6 bank=88, 2 double, 2=T, bank=8", "2:0"),
    (PURE, "deal 2=T6 bank=88, 2 surrender, bank=8", "2:-5"),
    (PURE, "deal 2=T6 bank=8h8h, 2=T, bank=9h", "2:-10"),
    (PURE | {"both_over": "888_win"}, "deal 2=T6 bank=88, 2=T, bank=8", "2:+10"),
    (PURE | {"both_over": "suited_push"}, "deal 2=T6 bank=88, 2=T, bank=8", "2:-10"),
    (PURE | {"both_over": "suited_push"}, "deal 2=T6 bank=2h4h, 2=T, bank=ThTs", "2:0"),
    (PURE | {"both_over": "suited_win"}, "deal 2=T6 bank=Th4h, 2=T, bank=9h", "2:+10"),
    (PURE | {"both_over": "suited_win"}, "deal 2=T6 bank=Th4h, 2=T, bank=7h", "2:-10"),
    (PURE, "deal 2=KT bank=T9, 2 split, 2=A, 2/2=8", "2:+10 2/2:-10"),
    (PURE, "deal 2=AA bank=T9, 2 split, 2=K, 2/2=A", "2:+10 2/2:-10"),
    (
        PURE | {"resplit_aces": True},
        "deal 2=AA bank=T9, 2 split, 2=A, 2 split, 2=9, 2/3=8, 2/2=7",
        "2:+10 2/3:0 2/2:-10",
    ),
    (
        PURE,
        (
            "deal 2=88 bank=T7, 2 split, 2=T, 2/2=8, 2/2 split, 2/2=8, 2/2 split, 2/2=9, 2/4=3, "
            "2/4 double, 2/4=T, 2/3=7"
        ),
        "2:+10 2/2:0 2/4:+20 2/3:-10",
    ),
    (PURE | INSURED, "deal 2=T9 bank=AK, bet 2 5 insurance", "2:-10 2insurance:+10"),
    (PURE | INSURED, "deal 2=AK bank=A9, bet 2 2 insurance", "2:+12 2insurance:-2"),
    (PURE | INSURED, "deal 2=AK bank=AK, 2 even_money", "2:+10"),
    (PURE | INSURED, "deal 2=AK bank=A5, 2 even_money", "2:+10"),
    (NO_BUST, "deal 2=T9 bank=TT, 2=2", "2:+10"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=7, bank=8", "2:0"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=9, bank=T", "2:0"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=8, bank=8", "2:-10"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=8, bank=7", "2:-10"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=6, bank=T", "2:-10"),
    (NO_BUST, "deal 2=T4 bank=T6, 2=27, bank=T", "2:-10"),
    (NO_BUST, "deal 2=T6 bank=T6, 2=T", "2:-10"),
    (NO_BUST, "deal 2=T8 bank=T8", "2:0"),
    (NO_BUST, "deal 2=T6 bank=T8, 2=5, 2 surrender", "2:-5"),
    (NO_BUST, "deal 2=88 bank=T7, 2 split, 2=7, 2 surrender, 2/2=T", "2:-5 2/2:+10"),
    (NO_BUST | {"chip": "2"}, "deal 2=T9 bank=AK, bet 2 4 insurance", "2:-10 2insurance:+8"),
    (THIRTY_ONE, "deal 2=T6 bank=TT, 2=5T", "2:+20"),
    (THIRTY_ONE, "deal 2=AK bank=TT, 2=TT", "2:+20"),
    (THIRTY_ONE, "deal 2=AK bank=TT, 2=T", "2:+10"),
    (THIRTY_ONE, "deal 2=AK bank=TT", "2:+12"),
    (THIRTY_ONE, "deal 2=AK bank=T6, bank=5", "2:0"),
    (THIRTY_ONE, "deal 2=AK bank=T6, bank=5T", "2:-10"),
    (THIRTY_ONE, "deal 2=T6 bank=T6, 2=5T, bank=5, bank hit, bank=T", "2:0"),
    (THIRTY_ONE, "deal 2=22 bank=T6, bank=56", "2:+10"),
    (THIRTY_ONE, "deal 2=T6 bank=T6, 2=6, bank=T", "2:-10"),
    (THIRTY_ONE, "deal 2=T8 bank=A5, bank=525", "2:0"),
    (THIRTY_ONE, "deal 2=AK bank=AK, bank stand", "2:0"),
    (THIRTY_ONE, "deal 2=T2 bank=AK, 2=7, bank=7", "2:+10"),
    (THIRTY_ONE, "deal 2=T6 bank=AK, bank hit, 2=T", "2:-10"),
    (THIRTY_ONE, "deal 2=T9 bank=AK, bet 2 0.10 insurance, bank=7", "2:+10 2insurance:+0.20"),
    (THIRTY_ONE, "deal 2=T6 bank=AK, 2 surrender", "2:-5"),
    (THIRTY_ONE, "deal 2=AK bank=T9, 2 surrender", "2:-5"),
    (THIRTY_ONE, "deal 2=88 bank=T7, 2 split, 2=T, 2/2=8, 2/2 surrender", "2:+10 2/2:-5"),
    (THIRTY_ONE | NO_PEEK, "deal 2=T6 bank=AK, 2=5", "2:0"),
    (THIRTY_ONE | NO_PEEK, "deal 2=55 bank=AK, 2 double, 2=9", "2:-20"),
    (THIRTY_ONE | RETURN, "deal 2=55 bank=AK, 2 double, 2=9", "2:-10"),
    (THIRTY_ONE | RETURN, "deal 2=55 bank=AK, 2 double, 2=9, bank=9", "2:-20"),
    (TEXAS, "deal 2=AK bank=T6, bank=5", "2:+15"),
    (TEXAS, "deal 2=22 bank=T6, bank=T", "2:+10"),
    (TEXAS, "deal 2=TT bank=T9, 2=A", "2:+10"),
    (TEXAS, "deal 2=T6 bank=88, 2=T, bank=8", "2:-10"),
    (TEXAS | {"soft_17": "stand"}, "deal 2=T8 bank=6A", "2:+10"),
    (TEXAS | NO_PEEK, "deal 2=T6 bank=AK, 2=5", "2:-10"),
    (TEXAS | NO_PEEK | {"surrender": "late"}, "deal 2=T6 bank=AK, 2 surrender", "2:-10"),
    (TEXAS | NO_PEEK | {"surrender": "any_time"}, "deal 2=T2 bank=AK, 2=4, 2 surrender", "2:-10"),
    (TEXAS | NO_PEEK | {"surrender": "early"}, "deal 2=T6 bank=AK, 2 surrender", "2:-5"),
    (TEXAS | RETURN, "deal 2=88 bank=AK, 2 split, 2=3, 2 double, 2=T, 2/2=5T", "2:-10 2/2:0"),
    (TEXAS | {"peek": "no_hole_card"}, "deal 2=T2 bank=T, 2=8, bank=9", "2:+10"),
    (TEXAS | {"peek": "no_hole_card"}, "deal 2=T6 bank=T, 2=T", "2:-10"),
    (TEXAS | {"peek": "no_hole_card"}, "deal 2=AK bank=9", "2:+15"),
    (PURE | BUSTER, "bet 2 1 buster, deal 2=T6 bank=T6, 2=T, bank=T", "2:-10 2buster:+1"),
    (PURE | BUSTER, "bet 2 1 buster, deal 2=TT bank=22, bank=2226T", "2:+10 2buster:+100"),
    (PURE | BUSTER, "bet 2 1 buster, deal 2=TT bank=22, bank=2222AAAT", "2:+10 2buster:+200"),
    (PURE | BUSTER, "bet 2 1 buster, deal 2=TT bank=AK", "2:-10 2buster:-1"),
    (
        PURE | {"red_flex": "RFB-05", "chip": "0.25"},
        "bet 2 3 red_flex, deal 2=T6 bank=AhKd",
        "2:-10 2red_flex:+3.50",
    ),
    (
        NO_BUST | {"red_flex": "RFB-01"},
        "bet 2 1 red_flex, deal 2=T6 bank=2h3d, 2 surrender, bank=4h2s",
        "2:-5 2red_flex:+5",
    ),
    (
        NO_BUST | {"red_flex": "RFB-01"},
        "bet 2 1 red_flex, deal 2=TT bank=2s3d, bank=4hTh",
        "2:+10 2red_flex:-1",
    ),
]

SEVERAL_WAGERS = [
    (
        PURE | BACKLINE,
        "bet 2.1 5, bet 2.2 7, deal 2=55 bank=T9, 2 double +2=3, 2=T",
        "2:+20 2.1:+5 2.2:+10",
    ),
    (
        PURE | BACKLINE,
        "bet 2.1 5, bet 2.2 7, deal 2=99 bank=T8, 2 split +2, 2=T, 2/2=8",
        "2:+10 2/2:-10 2.1:+5 2.2:+7 2.2/2:-7",
    ),
    (PURE | BACKLINE, "bet 2.1 5, deal 2=T6 bank=T9, 2 surrender", "2:-5 2.1:-2.50"),
    (PURE | BACKLINE | INSURED, "bet 2.1 5, deal 2=AK bank=AK, 2 even_money", "2:+10 2.1:+5"),
    (
        THIRTY_ONE,
        "bet 2.1 6, deal 2=T9 bank=AK, bet 2.1 3 insurance",
        "2:-10 2.1:-6 2.1insurance:+6",
    ),
    (
        PURE | BUSTER | {"backline": ["base", "buster"]},
        "bet 2.1 2 buster, bet 2.1 5, deal 2=TT bank=T6, bank=T",
        "2:+10 2.1:+5 2.1buster:+2",
    ),
    (PURE, "bet 3 5 base P2, burn=4, deal 2=TT 3=T8 bank=T9", "2:+10 3:-5"),
    (
        THIRTY_ONE,
        (
            "bet 3 6, bet 4 8, deal 2=T2 3=T6 4=T6 bank=A7, 4 surrender, bet 2 5 insurance, "
            "3 surrender, 2=7"
        ),
        "2:+10 2insurance:-5 3:-3 4:-4",
    ),
]


@pytest.mark.parametrize(("rules", "script", "expected"), ONE_SEAT + SEVERAL_WAGERS)
def test_amounts_due(rules, script, expected):
    settlement = settled(f"bet 2 10, {script}", rules)
    assert (results(settlement), codes(settlement)) == (expected, "")


@pytest.mark.parametrize(
    ("table", "pays"),
    [
        ("RFB-01", "5 25 45 250 500 1000 1000"),
        ("RFB-02", "5 25 50 250 500 1000 1000"),
        ("RFB-03", "5 25 45 250 500 1000 1500"),
        ("RFB-04", "5 25 50 250 500 1000 1500"),
        ("RFB-05", "6 25 40 250 500 1000 1000"),
        ("RFB-06", "6 25 45 250 500 1000 1000"),
        ("RFB-07", "6 25 40 250 500 1000 1500"),
        ("RFB-08", "6 25 45 250 500 1000 1500"),
        ("RFB-09", "5 15 35 250 500 1000 1000"),
        ("RFB-10", "10 15 40 250 500 1000 1000"),
        ("RFB-11", "10 15 40 250 500 1250 1250"),
        ("RFB-12", "10 15 40 250 500 1000 1500"),
    ],
)
def test_red_flex_on_five_dollars(table, pays):
    for reds, prize in enumerate(pays.split(), 2):
        draws = "2d" * (reds - 2) + "2s" * (9 - reds)
        script = f"bet 2 10, bet 2 5 red_flex, deal 2=TT bank=2h2h, bank={draws}"
        settlement = settled(script, PURE | {"red_flex": table, "decks": 8})
        assert (results(settlement), codes(settlement)) == (f"2:+10 2red_flex:+{prize}", "")


@pytest.mark.parametrize(
    ("seat", "up", "flop", "table_a", "table_b", "progressive"),
    [
        ("7h7h", "7h", "7h7h2s3s", 500, 500, 100),
        ("AhKh", "Qh", "JhTh9h8h", 150, 150, 900),
        ("Ah2h", "3h", "4h5h5s5d", 50, 50, 250),
        ("9hKh", "Qh", "JhThAs2d", 50, 50, 250),
        ("7h7h", "7h", "7h7s2h3s", 40, 40, 100),
        ("7h7h", "7h", "7h2h2s2d", 10, 14, 10),
        ("7h7h", "7h", "2h2h2s9d", 5, 5, 4),
        ("7h7h", "8h", "9hThJs6d", 3, 3, -1),
        ("AhKs", "Qh", "JdTcTsTd", 2, 2, -1),
        ("Ah2s", "3h", "4d5c9s9d", 2, 2, -1),
        ("7h7s", "7d", "2h3s9dKc", 1, 1, -1),
        ("QhKs", "Ad", "2h3s3dKc", -1, -1, -1),
    ],
)
def test_poker_bets(seat, up, flop, table_a, table_b, progressive):
    for table, prize in (("A", table_a), ("B", table_b)):
        rules = TEXAS | {"texas21": table, "progressive": "royal", "surrender": "early"}
        script = (
            "bet 2 10, bet 2 1 progressive, bet 2 1 texas21, jackpot 900, "
            f"deal 2={seat} bank={up}9c, flop={flop}"
        )
        settlement = settled(script + ", 2 surrender" * (seat[::2] != "AK"), rules)
        assert results(settlement).startswith(f"2texas21:{prize:+} 2progressive:{progressive:+} ")
        assert codes(settlement) == ""


def test_a_poker_hand_keeps_the_cards_that_a_split_moved():
    script = "bet 2 10, bet 2 1 texas21, deal 2=88 bank=T7, flop=8245, 2 split, 2=8, 2/2=8"
    [line, *_] = settled(script, TEXAS | {"texas21": "A"}).lines
    assert line.detail == poker.THREE
