"""A rule set in plain words."""

from collections.abc import Iterator, Sequence

from games.blackjack import poker
from games.blackjack.game import WAGER_NAMES, BlackjackRules
from games.blackjack.side_bets import RED_FLEX_TABLES
from games.money import odds_text, short_dollars
from games.rules import Odds
from games.rules_check import explain_bank, explain_fees, explain_limits

_PEEK = {
    "yes": "The hole card is checked under an ace or a ten-value before anyone plays.",
    "no": "The hole card is not checked until the players have acted.",
    "no_hole_card": "The bank gets its second card only after the players have acted.",
}
_SURRENDER = {
    "none": "There is no surrender.",
    "late": "The first two cards of an unsplit hand may be surrendered for half the wager, "
    "but not to a natural of the bank.",
    "any_time": "A hand that is in turn and not over 21 may be surrendered for half the wager, "
    "but not to a natural of the bank.",
    "early": "The first two cards of any hand may be surrendered for half the wager, "
    "even to a natural of the bank.",
}
_FIRST_SEAT = {
    "none": "at the player-dealer's left",
    "all_seats": "at the seat that the hole card counts to, empty seats included",
    "wagering_seats": "at the seat that the hole card counts to, among the seats in play",
}


def explain(rules: BlackjackRules) -> list[str]:
    parts = (_game, _choices, _side_bets, _bank, explain_limits, explain_fees)
    return [paragraph for part in parts for paragraph in part(rules)]


def _game(rules: BlackjackRules) -> Iterator[str]:
    game = rules.game
    decks = "one deck" if rules.decks == 1 else f"{rules.decks} decks"
    banker = "the house" if game.house_banked else "a player-dealer"
    yield f"{game.title}, dealt from {decks} and banked by {banker}."
    yield game.showdown(rules)
    yield (
        f"A winning natural pays {odds_text(rules.natural_pays)}. "
        f"Winnings are rounded down to {short_dollars(rules.chip)}."
    )
    soft_17 = "hits" if rules.soft_17 == "hit" else "stands on"
    at_21 = " It may choose to hit 21." if game.bank_may_hit_21 else ""
    yield f"The bank draws to 17 and {soft_17} soft 17.{at_21} {_PEEK[rules.peek]}"
    if rules.extra_wagers == "return":
        yield "Losing doubles and splits are returned if the bank ends on a natural."
    elif rules.peek != "yes":
        yield "Doubles and splits can be lost to a natural of the bank."


def _choices(rules: BlackjackRules) -> Iterator[str]:
    game = rules.game
    hard, soft = game.must_stand_hard, game.must_stand_soft
    must_hit = f"must hit {game.must_hit_through} or less and " if game.must_hit_through else ""
    stop = f"{hard} or more" if hard == soft else f"hard {hard} or more"
    yield f"A player {must_hit}must stand on {stop}."
    again = "may be split again" if rules.resplit_aces else "are not split again"
    yield (
        "Two cards under 21 may be doubled for up to the wager. A pair may be split, up to four "
        f"hands; split aces get one card each and {again}."
    )
    yield _SURRENDER[rules.surrender]
    if not rules.insurance:
        yield "There is no insurance."
        return
    even_money = " A natural may take even money instead." if rules.even_money else ""
    yield f"Insurance, of {game.insurance_size}, is offered under an ace and pays 2:1.{even_money}"


def _side_bets(rules: BlackjackRules) -> Iterator[str]:
    if rules.red_flex:
        pays = _ladder(RED_FLEX_TABLES[rules.red_flex], 2)
        yield f"Red Flex ({rules.red_flex}) pays on the bank's opening run of red cards: {pays}."
    if rules.buster:
        pays = _ladder(rules.buster, 3)
        yield f"Buster pays when the bank goes over 21, by its number of cards: {pays}."
    if rules.texas21:
        prizes = poker.TEXAS21_TABLES[rules.texas21]
        pays = ", ".join(f"{hand} {odds}:1" for hand, odds in prizes.items())
        cap = " It may not exceed the base wager." if rules.side_bet_cap else ""
        yield f"The Texas 21 wager (table {rules.texas21}) pays: {pays}.{cap}"
    if rules.aggregate_limit:
        yield (
            f"In one round, the Texas 21 winners on any one line of {poker.AGGREGATE_FROM_ODDS}:1 "
            f"or more share at most {short_dollars(rules.aggregate_limit)}."
        )
    if rules.progressive:
        pays = ", ".join(f"{hand} {odds}:1" for hand, odds in poker.PROGRESSIVE_PRIZES.items())
        yield (
            f"The $1 progressive wager wins the jackpot {rules.progressive!r} with a royal flush, "
            f"and otherwise pays: {pays}."
        )


def _ladder(pays: Sequence[Odds], fewest: int) -> str:
    steps = [f"{odds_text(odds)} for {cards}" for cards, odds in enumerate(pays, fewest)]
    return f"{', '.join(steps)} or more"


def _bank(rules: BlackjackRules) -> Iterator[str]:
    if rules.game.house_banked:
        yield "Wagers are settled from the highest seat down, the poker bets first."
        return
    yield from explain_bank(rules, _FIRST_SEAT[rules.action_button])
    kinds = ", ".join(WAGER_NAMES[kind] for kind in rules.backline)
    yield f"The backline may place these wagers: {kinds}." if kinds else "There is no backline."
