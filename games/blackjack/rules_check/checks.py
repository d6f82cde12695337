"""Tests of a rule set against regulations and its game's published rules."""

from collections.abc import Iterator

from games.blackjack import poker
from games.blackjack.game import BlackjackRules
from games.blackjack.odds import bets
from games.blackjack.rules_check.draft_2074 import draft_2074
from games.blackjack.side_bets import MISPRINTED_TABLE
from games.family import Verdict
from games.money import dollars, percent
from games.rules_check import check_bank, check_fees


def check(rules: BlackjackRules) -> list[Verdict]:
    points = (
        check_fees,
        _decks,
        _aggregate_limit,
        _published,
        _red_flex,
        _buster,
        check_bank,
        draft_2074,
    )
    return [verdict for point in points for verdict in point(rules)]


def _decks(rules: BlackjackRules) -> Iterator[Verdict]:
    least, most = rules.game.published_decks(rules)
    allowed = f"only {least}" if least == most else f"{least} to {most}"
    yield Verdict(
        "decks",
        "The number of decks is one that the game allows",
        f"Published rules of {rules.game.title}",
        binding=True,
        passed=least <= rules.decks <= most,
        reason=f"The shoe holds {rules.decks}; the game allows {allowed}.",
    )


def _aggregate_limit(rules: BlackjackRules) -> Iterator[Verdict]:
    if not rules.texas21:
        return
    passed, reason = True, "No limit is set, so every winning wager is paid in full."
    if rules.aggregate_limit:
        largest = rules.limits["texas21"][1]
        top = min(max(poker.TEXAS21_TABLES[rules.texas21].values()), poker.AGGREGATE_FROM_ODDS)
        passed = rules.aggregate_limit >= largest * top
        reason = (
            f"The limit is {dollars(rules.aggregate_limit)}; {top}:1 on the largest wager, "
            f"{dollars(largest)}, is {dollars(largest * top)}."
        )
    point = "An aggregate limit covers the largest wager at the top odds, up to 50:1"
    yield Verdict("aggregate_limit", point, "WAC 230-15-490", True, passed, reason)


def _published(rules: BlackjackRules) -> Iterator[Verdict]:
    if not rules.game.published_options:
        return
    chosen = rules.options()
    departures = [
        f"{key} is {_setting(chosen.get(key))}, where they have {_setting(published)}"
        for key, published in rules.game.published_options.items()
        if chosen.get(key) != published
    ]
    yield Verdict(
        "published_options",
        "The options stay within the published game",
        f"Published rules of {rules.game.title}",
        binding=False,
        passed=not departures,
        reason=(
            f"The room needs its own approval to leave those rules: {'; '.join(departures)}."
            if departures
            else f"These are as published: {', '.join(rules.game.published_options)}."
        ),
    )


def _setting(value: object) -> str:
    return "on" if value is True else str(value or "off")


def _red_flex(rules: BlackjackRules) -> Iterator[Verdict]:
    if not rules.red_flex:
        return
    edge = bets.red_flex(rules.red_flex, rules.decks).house_edge
    reason = f"{rules.red_flex} has a house edge of {percent(edge)} with this shoe."
    misprinted = rules.red_flex == MISPRINTED_TABLE
    if misprinted:
        reason += (
            " That is far above every other table and probably a misprint; "
            "confirm the table with the bet's owner."
        )
    point = f"The Red Flex table is not {MISPRINTED_TABLE}, which looks misprinted"
    yield Verdict("red_flex_table", point, "Red Flex pay tables", False, not misprinted, reason)


def _buster(rules: BlackjackRules) -> Iterator[Verdict]:
    if rules.buster:
        edge = bets.buster(rules.buster, rules.decks).house_edge
        point = "The Buster table does not favour the player over the player-dealer"
        reason = f"It has a house edge of {percent(edge)} with this shoe."
        yield Verdict("buster_table", point, "Exact enumeration", False, edge >= 0, reason)
