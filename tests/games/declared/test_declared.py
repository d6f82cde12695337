import pytest

from games.catalogue import parse_rules
from games.errors import Refusal
from games.parsing import build_round, canonical
from tests.notation import THREE_CARD, codes, results, settled, undecided, written

LATER = THREE_CARD | {"after_deal": ["play"]}


@pytest.mark.parametrize(
    ("script", "decided", "left", "found"),
    [
        ("outcome 2 ante win 19:20", "2ante:+9.50", "", ""),
        ("bet 3 5 ante, outcome 3 ante lose", "3ante:-5", "2ante", "incomplete"),
        (
            "2=AKQ, bet 2 10 play, outcome 2 ante push, outcome 2 play win",
            "2ante:0 2play:+10",
            "",
            "",
        ),
        (
            "outcome 2 ante win, bet 2 5 pair_plus",
            "2ante:+10 2pair_plus:0",
            "",
            "wager_not_allowed",
        ),
        ("bet 2 5 fortune, outcome 2 ante win", "2ante:+10 2fortune:0", "", "wager_not_allowed"),
        ("outcome 2 ante win, outcome 3 ante win", "2ante:+10", "", "wager_not_allowed"),
        ("outcome 2 ante win, retract 2, outcome 2 ante lose", "2ante:-10", "", ""),
        ("outcome 2 ante win, pay 2 10 ante, retract 2", "", "2ante", "late_retraction incomplete"),
    ],
)
def test_results_are_as_declared(script, decided, left, found):
    settlement = settled(f"bet 2 10 ante, {script}", LATER)
    assert (results(settlement), undecided(settlement), codes(settlement)) == (decided, left, found)


def test_two_outcomes_for_one_wager_are_refused():
    with pytest.raises(Refusal, match="retract that one first"):
        settled("bet 2 10 ante, outcome 2 ante win, outcome 2 ante lose", LATER)


def test_odds_have_one_spelling():
    spellings = (written(f"outcome 2 ante win {odds}") for odds in ("3:2", "6:4", "1.5"))
    assert len({canonical(build_round(fields)) for fields in spellings}) == 1


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"title": None}, "title"),
        ({"wagers": []}, "wagers"),
        ({"wagers": ["ante", "Ante"]}, "wagers"),
        ({"after_deal": ["ante"]}, "after_deal"),
        ({"limits": {"base": [1, 5]}}, "limits.base"),
        ({"decks": 1}, "decks"),
        ({"seats": 22}, "seats"),
    ],
)
def test_bad_rules_are_refused(change, field):
    with pytest.raises(Refusal) as refusal:
        parse_rules(THREE_CARD | change)
    assert refusal.value.field == field
