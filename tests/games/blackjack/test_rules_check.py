from dataclasses import replace
from random import Random

import pytest

from games.blackjack.variants.thirty_one import ThirtyOne
from games.catalogue import GAMES, check, explain, parse_rules
from games.rules import LOSE, PUSH
from tests.notation import NO_BUST, PURE, TEXAS, THIRTY_ONE
from tests.rooms import random_options

LIMITED = TEXAS | {"texas21": "A", "aggregate_limit": 1250, "limits": {"texas21": [1, 25]}}


def verdicts(rules):
    return {verdict.key: verdict for verdict in check(rules)}


@pytest.mark.parametrize(
    ("options", "key", "label", "words"),
    [
        (PURE | {"fees": {"player": 1, "bank": 2}}, "fees", "passes", "2 of the 5 rates"),
        (PURE | {"decks": 8}, "decks", "passes", "1 to 8"),
        (NO_BUST | {"decks": 6}, "decks", "fails", "2 to 5"),
        (NO_BUST | {"decks": 1}, "decks", "fails", "2 to 5"),
        (TEXAS | {"decks": 8}, "decks", "passes", "holds 8"),
        (LIMITED, "decks", "passes", "only 6"),
        (LIMITED, "aggregate_limit", "passes", "$25.00, is $1,250.00"),
        (NO_BUST, "published_options", "passes (advice only)", "as published"),
        (NO_BUST | {"red_flex": "RFB-01"}, "published_options", "fails (advice only)", "red_flex"),
        (PURE | {"red_flex": "RFB-09"}, "red_flex_table", "fails (advice only)", "22.653%"),
        (PURE | {"red_flex": "RFB-02"}, "red_flex_table", "passes (advice only)", "5.259%"),
        (PURE | {"buster": [3] * 6}, "buster_table", "fails (advice only)", "-14.304%"),
        (TEXAS, "player_dealer", "fails (advice only)", "The house banks"),
        (PURE | {"rotation_minutes": 40}, "timed_rotation", "passes (advice only)", "40 minutes"),
        (PURE | {"rotation_minutes": 41}, "timed_rotation", "fails (advice only)", "41 minutes"),
        (THIRTY_ONE, "draft_2074_a", "fails (advice only)", "22 to 30 always loses"),
        (THIRTY_ONE, "draft_2074_b", "passes (advice only)", "best is 31"),
        (THIRTY_ONE, "draft_2074_c", "passes (advice only)", "do not beat 21 or 31"),
        (PURE, "draft_2074_a", "fails (advice only)", "to a bank that is not over 21"),
        (NO_BUST, "draft_2074_a", "fails (advice only)", "22 or 26 to 30 always loses"),
        (PURE, "draft_2074_b", "fails (advice only)", "best is 21"),
        (TEXAS, "draft_2074_c", "fails (advice only)", "beat every hand"),
    ],
)
def test_verdicts(options, key, label, words):
    verdict = verdicts(parse_rules(options))[key]
    assert (verdict.label, verdict.blocks) == (label, label == "fails")
    assert words in verdict.reason


def test_rules_that_were_built_past_the_parser_fail():
    fees = {"player": tuple((cents, cents) for cents in range(1, 7))}
    assert verdicts(replace(parse_rules(PURE), fees=fees))["fees"].blocks
    assert verdicts(replace(parse_rules(LIMITED), aggregate_limit=1))["aggregate_limit"].blocks


def test_the_draft_is_answered_from_behaviour_and_not_from_the_name():
    class NearestTo31(ThirtyOne):
        def compare(self, hand, points, bank, rules):
            return 1 if points > bank.total else PUSH if points == bank.total else LOSE

    found = verdicts(replace(parse_rules(THIRTY_ONE), game=NearestTo31()))
    assert [found[f"draft_2074_{letter}"].passed for letter in "abc"] == [True, True, True]


@pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)
def test_every_option_shows_in_the_explanation(game):
    rng, changed = Random(1), set()
    for _ in range(40):
        first, second = (parse_rules(random_options(game, rng)) for _ in range(2))
        for key in game.options:
            if getattr(first, key) != getattr(second, key) and (
                explain(replace(first, **{key: getattr(second, key)})) != explain(first)
            ):
                changed.add(key)
    assert changed == set(game.options)
