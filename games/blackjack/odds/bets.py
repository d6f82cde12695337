"""Each side bet's outcomes: what they pay and how likely they are."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial

from games.blackjack import poker
from games.blackjack.game import BlackjackRules
from games.blackjack.hands import BankHand
from games.blackjack.odds.bank_hands import chances
from games.blackjack.odds.poker_hands import poker_counts
from games.blackjack.side_bets import (
    BUSTER_MOST_CARDS,
    RED_FLEX_TABLES,
    buster_odds,
    red_flex_odds,
    red_run,
)
from games.family import BetOdds, Outcome
from games.rules import LOSE, Odds


def red_flex_outcome(bank: BankHand, table: str) -> str:
    """The name of the outcome that a hand of the bank makes."""
    reds, top = red_run(bank.cards), len(RED_FLEX_TABLES[table]) + 1
    if reds < 2:
        return "fewer than 2 reds"
    return f"{reds} reds" if reds < top else f"{top} or more reds"


def buster_outcome(bank: BankHand) -> str:
    """The name of the outcome that a finished hand of the bank makes."""
    if bank.total <= 21:
        return "not over"
    cards = len(bank.cards)
    many = cards if cards < BUSTER_MOST_CARDS else f"{BUSTER_MOST_CARDS} or more"
    return f"over with {many} cards"


@lru_cache(maxsize=128)
def red_flex(table: str, decks: int) -> BetOdds:
    name, pays = partial(red_flex_outcome, table=table), partial(red_flex_odds, table=table)
    return _on_the_banks_hand(decks, name, pays, colours_matter=True)


def buster(pays: Sequence[Odds], decks: int) -> BetOdds:
    odds = partial(buster_odds, pays=pays)
    return _on_the_banks_hand(decks, buster_outcome, odds, colours_matter=False)


def texas21(table: str, decks: int) -> BetOdds:
    """Outcomes are named as `games.blackjack.poker.best_hand` names them."""
    return _on_the_poker_hand(decks, poker.TEXAS21_TABLES[table])


def progressive(
    decks: int, seed_cents: int = poker.USUAL_SEED_CENTS, rate_cents: int = poker.LEAST_RATE_CENTS
) -> BetOdds:
    """A royal pays the mean jackpot: the seed, and what accrues from one royal to the next."""
    counts = poker_counts(decks)
    wagers_for_a_royal = Fraction(sum(counts.values()), counts[poker.ROYAL])
    jackpot = (seed_cents + rate_cents * wagers_for_a_royal) / poker.PROGRESSIVE_WAGER_CENTS
    return _on_the_poker_hand(decks, {**poker.PROGRESSIVE_PRIZES, poker.ROYAL: jackpot})


def side_bets(rules: BlackjackRules) -> Iterator[tuple[str, BetOdds]]:
    """The odds of each side bet that a table offers."""
    if rules.red_flex:
        yield "red_flex", red_flex(rules.red_flex, rules.decks)
    if rules.buster:
        yield "buster", buster(rules.buster, rules.decks)
    if rules.texas21:
        yield "texas21", texas21(rules.texas21, rules.decks)
    if rules.progressive:
        yield "progressive", progressive(rules.decks)


def _on_the_banks_hand(
    decks: int,
    name: Callable[[BankHand], str],
    pays: Callable[[BankHand], Odds | None],
    *,
    colours_matter: bool,
) -> BetOdds:
    def judge(bank: BankHand) -> tuple[str, Odds] | None:
        odds = pays(bank)
        return None if odds is None else (name(bank), odds)

    found = chances(decks, judge, colours_matter=colours_matter)
    outcomes = [Outcome(*verdict, chance) for verdict, chance in found.items()]
    # The names of the winning outcomes differ first in their number of cards.
    outcomes.sort(key=lambda outcome: (outcome.pays != LOSE, outcome.name), reverse=True)
    return BetOdds(tuple(outcomes))


def _on_the_poker_hand(decks: int, prizes: Mapping[str, Odds]) -> BetOdds:
    counts = poker_counts(decks)
    hands = sum(counts.values())
    return BetOdds(
        tuple(
            Outcome(name, prizes.get(name, LOSE), Fraction(counts[name], hands))
            for name in poker.HANDS
            if counts.get(name)
        )
    )
