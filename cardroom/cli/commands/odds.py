"""Work out a bet's exact odds and house edge."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cardroom.cli.status import DONE
from cardroom.cli.terminal import option
from games import values
from games.blackjack import poker
from games.blackjack.odds import bets
from games.blackjack.odds.bank_hands import bank_endings
from games.blackjack.odds.poker_hands import poker_counts
from games.blackjack.side_bets import MISPRINTED_TABLE, RED_FLEX_TABLES
from games.catalogue import GAMES, family_of, parse_rules
from games.family import BetOdds, Outcome
from games.money import decimal_dollars, dollars, odds_text, percent
from games.rules import LOSE, PUSH, Odds

MAX_DECKS = 1000
_NOT_A_WIN: dict[Odds, str] = {LOSE: "loses", PUSH: "pushes"}
_BLACKJACK_BETS = (*RED_FLEX_TABLES, "buster", "texas21-A", "texas21-B", "progressive", "bank")
_OTHER_BETS = {
    kind: game for game in GAMES.values() if "base" not in game.wagers for kind in game.wagers
}
BETS = (*_BLACKJACK_BETS, *_OTHER_BETS)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "bet",
        metavar="BET",
        type=option(values.one_of(*BETS)),
        help=f"RFB-01 to RFB-12, buster, texas21-A, texas21-B, progressive, "
        f"{', '.join(_OTHER_BETS)}; or bank, for how the bank's hand ends",
    )
    add("--decks", type=option(values.whole(1, MAX_DECKS)), help="default 6, or the game's own")
    add("--tie-pays", help="for tie: 8 or 9")
    add("--pays", type=option(_six_odds), help="for buster, from 3 cards up: 1,3,6,30,100,200")
    add(
        "--jackpot-seed",
        metavar="AMOUNT",
        type=option(values.amount()),
        default=poker.USUAL_SEED_CENTS,
        help="for progressive; default 500",
    )
    add(
        "--jackpot-rate",
        metavar="AMOUNT",
        type=option(values.amount()),
        default=poker.LEAST_RATE_CENTS,
        help="for progressive, what accrues from each wager; default 0.25",
    )
    add("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(usage_error=parser.error)


def run(args: Namespace) -> int:
    if (args.bet == "buster") != (args.pays is not None):
        args.usage_error("buster, and no other bet, takes six odds: --pays 1,3,6,30,100,200")
    if args.tie_pays and args.bet != "tie":
        args.usage_error("only tie takes --tie-pays")
    args.decks = args.decks or (
        _OTHER_BETS[args.bet].options["decks"] if args.bet in _OTHER_BETS else 6
    )
    if args.bet == "bank":
        _print_endings(args)
    elif args.json:
        print(json.dumps(_as_json(args, _work_out(args))))
    else:
        print(*_as_text(args, _work_out(args)), sep="\n")
    return DONE


def _six_odds(text: object) -> list[Odds]:
    return values.list_of(values.odds, 6, 6)(str(text).replace("/", ",").split(","))


def _work_out(args: Namespace) -> BetOdds:
    if args.bet in _OTHER_BETS:
        rules = parse_rules({"game": _OTHER_BETS[args.bet].key, "tie_pays": args.tie_pays})
        return dict(family_of(rules).odds(replace(rules, decks=args.decks)))[args.bet]
    if args.bet == "buster":
        return bets.buster(args.pays, args.decks)
    if args.bet == "progressive":
        return bets.progressive(args.decks, args.jackpot_seed, args.jackpot_rate)
    if args.bet in RED_FLEX_TABLES:
        return bets.red_flex(args.bet, args.decks)
    return bets.texas21(args.bet.removeprefix("texas21-"), args.decks)


def _as_json(args: Namespace, bet: BetOdds) -> dict[str, Any]:
    result: dict[str, Any] = {"bet": args.bet, "decks": args.decks}
    result |= _figure("house_edge", bet.house_edge) | _figure("hit_rate", bet.hit_rate)
    if args.bet == "progressive":
        result["mean_jackpot"] = decimal_dollars(_mean_jackpot_cents(bet))
    result["outcomes"] = rows = [
        {"outcome": o.name, "pays": _pays(args, o)} | _figure("probability", o.probability)
        for o in bet.outcomes
    ]
    if bet.outcomes[-1].name == poker.NOTHING:
        for row, outcome in zip(rows, bet.outcomes, strict=True):
            row["hands"] = poker_counts(args.decks)[outcome.name]
    return result


def _as_text(args: Namespace, bet: BetOdds) -> Iterator[str]:
    yield f"{args.bet}, from a fresh {args.decks}-deck shoe\n"
    yield f"{'Outcome':<26}{'Pays':>9}{'Probability':>14}{'One in':>16}"
    for outcome in bet.outcomes:
        yield f"{outcome.name:<26}{_pays(args, outcome):>9}{_chance(outcome.probability)}"
    favours = ", in the player's favour" if bet.house_edge < 0 else ""
    yield f"\nHouse edge: {percent(bet.house_edge)}{favours}"
    yield f"Wins: one in {float(1 / bet.hit_rate):,.3f}"
    if args.bet == "progressive":
        yield f"Mean jackpot: {dollars(_mean_jackpot_cents(bet))}"
    if args.bet == MISPRINTED_TABLE:
        yield "This table is probably misprinted in the published rules; compare the other eleven."


def _print_endings(args: Namespace) -> None:
    endings = bank_endings(args.decks).items()
    if args.json:
        rows = [{"outcome": name} | _figure("probability", chance) for name, chance in endings]
        print(
            json.dumps({"bet": "bank", "decks": args.decks, "house_edge": None, "outcomes": rows})
        )
        return
    print(f"The bank's hand, from a fresh {args.decks}-deck shoe, hitting soft 17\n")
    print(f"{'Ends on':<9}{'Probability':>14}{'One in':>16}")
    for name, chance in endings:
        print(f"{name:<9}{_chance(chance)}")


def _chance(probability: Fraction) -> str:
    return f"{float(probability):>14.9f}{float(1 / probability):>16,.2f}"


def _figure(key: str, value: Fraction) -> dict[str, Any]:
    return {key: float(value), f"{key}_exact": str(value)}


def _pays(args: Namespace, outcome: Outcome) -> str:
    if args.bet == "progressive" and outcome.name == poker.ROYAL:
        return "jackpot"
    return _NOT_A_WIN.get(outcome.pays) or odds_text(outcome.pays)


def _mean_jackpot_cents(bet: BetOdds) -> int:
    [royal] = [outcome for outcome in bet.outcomes if outcome.name == poker.ROYAL]
    return round(royal.pays * poker.PROGRESSIVE_WAGER_CENTS)
