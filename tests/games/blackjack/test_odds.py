"""The enumeration against figures that were published or worked out elsewhere."""

from fractions import Fraction
from math import comb

import pytest

from games.blackjack import poker
from games.blackjack.hands import BankHand
from games.blackjack.odds import bets
from games.blackjack.odds.bank_hands import bank_endings
from games.blackjack.odds.poker_hands import poker_counts
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.money import percent

BUSTER = (1, 3, 6, 30, 100, 200)


def six_places(chances):
    return " ".join(f"{float(chance):.6f}"[1:] for chance in chances)


def test_how_the_bank_ends():
    endings = bank_endings(6)
    assert list(endings) == ["17", "18", "19", "20", "21", "natural", "over"]
    assert six_places(endings.values()) == (
        ".133459 .141205 .135682 .181531 .074874 .047489 .285760"
    )
    assert endings["natural"] == Fraction(2 * 24 * 96, 312 * 311)


def test_the_bank_over_by_its_number_of_cards():
    wins = bets.buster(BUSTER, 6).outcomes[-2::-1]
    assert six_places(outcome.probability for outcome in wins) == (
        ".173032 .089392 .020473 .002638 .000214 .000012"
    )


@pytest.mark.parametrize(
    ("bet", "terms", "edge"),
    [
        (bets.buster, BUSTER, "4.724%"),
        (bets.red_flex, "RFB-02", "5.259%"),
        (bets.red_flex, "RFB-11", "4.703%"),
        (bets.red_flex, "RFB-09", "22.653%"),
        (bets.texas21, "A", "7.646%"),
        (bets.texas21, "B", "3.566%"),
    ],
)
def test_house_edges(bet, terms, edge):
    assert percent(bet(terms, 6).house_edge) == edge


def test_a_buster_table_published_to_two_places():
    assert round(bets.buster((2, 2, 4, 12, 50, 250), 6).house_edge, 4) == Fraction("0.0621")


def test_the_progressive():
    bet = bets.progressive(6)
    [royal] = [outcome for outcome in bet.outcomes if outcome.name == poker.ROYAL]
    assert percent(bet.house_edge) == "24.738%"
    assert round(1 / bet.hit_rate, 3) == Fraction("14.997")
    assert round(1 / royal.probability) == 39_688
    assert round(royal.pays, 2) == Fraction("10422.07")
    assert bet.house_edge - bets.progressive(6, rate_cents=35).house_edge == Fraction(1, 10)


@pytest.mark.parametrize(
    ("decks", "expected"),
    [
        (
            6,
            (
                "14575392 1344475584 11611512000 23329720440 544254879168 2977407823104 "
                "2394114840864 1966679637120 4096700997120"
            ),
        ),
        (1, "0 4324 37260 0 224848 3473184 4047644 6180020 6461620"),
    ],
)
def test_seven_card_hands(decks, expected):
    counts = poker_counts(decks)
    assert " ".join(str(counts.get(hand, 0)) for hand in poker.HANDS[:-1]) == expected
    assert sum(counts.values()) == comb(52 * decks, 7)


@pytest.mark.parametrize("decks", [1, 8, 100])
def test_outcomes_leave_nothing_out(decks):
    red_flex = bets.red_flex("RFB-12", decks)
    for bet in (red_flex, bets.buster(BUSTER, decks)):
        assert sum(outcome.probability for outcome in bet.outcomes) == 1
    assert red_flex.hit_rate == Fraction(comb(26 * decks, 2), comb(52 * decks, 2))


def test_only_the_misprinted_table_is_far_from_the_rest():
    steep = [t for t in RED_FLEX_TABLES if bets.red_flex(t, 2).house_edge > Fraction(1, 8)]
    assert steep == ["RFB-09"]


def test_a_hand_that_was_dealt_names_its_outcome():
    bank = BankHand.of(["2H", "2D", "2H", "2D", "2H", "2D", "2H", "TD"])
    assert bets.buster_outcome(bank) == bets.buster(BUSTER, 6).outcomes[0].name
    assert bets.red_flex_outcome(bank, "RFB-02") == bets.red_flex("RFB-02", 6).outcomes[0].name
