"""Tests of a rule set against regulations and its game's published rules."""

from collections.abc import Iterator

from games.blackjack import poker
from games.blackjack.game import BlackjackRules
from games.blackjack.odds import bets
from games.blackjack.rules_check.draft_2074 import draft_2074
from games.blackjack.side_bets import MISPRINTED_TABLE
from games.family import Verdict
from games.money import dollars, percent
from games.options import MAX_FEE_RATES

_ROTATION_MINUTES = 40
_ROTATION_PLAYERS = "two players other than a third-party provider"


def check(rules: BlackjackRules) -> list[Verdict]:
    points = (_fees, _decks, _aggregate_limit, _published, _red_flex, _buster, _bank, draft_2074)
    return [verdict for point in points for verdict in point(rules)]


def _fees(rules: BlackjackRules) -> Iterator[Verdict]:
    rates = sorted(rules.fee_rates)
    listed = ", ".join(map(dollars, rates))
    yield Verdict(
        "fees",
        "Fees are flat, fixed before the hand, and at no more than five rates",
        "Cal. Penal Code 337j(f)",
        binding=not rules.game.house_banked,
        passed=len(rates) <= MAX_FEE_RATES,
        reason=(
            f"The table has {len(rates)} of the {MAX_FEE_RATES} rates allowed ({listed}), "
            "chosen by what is wagered before the deal."
            if rates
            else "The table takes no fee."
        ),
    )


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


def _bank(rules: BlackjackRules) -> Iterator[Verdict]:
    house = rules.game.house_banked
    yield Verdict(
        "player_dealer",
        "The bank rotates, has a fixed and limited wager, and is never the house",
        "Cal. Penal Code 330.11",
        binding=not house,
        passed=not house,
        reason=(
            "The house banks this game, as Washington allows; it is not one for California."
            if house
            else "A player banks, can win or lose only what is put up, and "
            f"{'passes' if rules.must_pass_bank else 'offers'} the bank on after two rounds."
        ),
    )
    if house:
        return
    minutes = rules.rotation_minutes
    yield Verdict(
        "timed_rotation",
        f"The bank goes to {_ROTATION_PLAYERS} every {_ROTATION_MINUTES} minutes",
        "11 CCR 2073-2077, reported blocked in court",
        binding=False,
        passed=0 < minutes <= _ROTATION_MINUTES,
        reason=(
            f"The books hold the table to {minutes} minutes."
            if minutes
            else f"The books do not time it; set the rotation minutes to {_ROTATION_MINUTES}."
        ),
    )
