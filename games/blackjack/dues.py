"""What each wager is due at its odds, before the bank's cover is counted.

Each function raises `MissingCardError` if its wager depends on a card that the record lacks.
"""

from fractions import Fraction

from games.blackjack import poker
from games.blackjack.game import INSURANCE_PAYS
from games.blackjack.hands import BankHand, Hand, total
from games.blackjack.play import Play
from games.blackjack.side_bets import buster_odds, red_flex_odds, red_run
from games.cards import POINTS
from games.events import Wager
from games.money import winnings
from games.result import WagerResult, result_at
from games.rules import LOSE, Odds

REST_OF_THE_BANK = "the rest of the bank's hand"
_HALF = Fraction(1, 2)


class MissingCardError(Exception):
    """A wager depends on a card that is not in the record. The text names the card."""


class BlackjackWager(WagerResult):
    @property
    def may_be_paid_early(self) -> bool:
        return self.wager == "insurance" or self.result in {"surrender", "even_money"}

    @property
    def limit_group(self) -> str:
        is_limited = self.wager == "texas21" and self.odds >= poker.AGGREGATE_FROM_ODDS
        return self.detail if is_limited else ""

    def reasons(self, stake: str) -> dict[str, str]:
        own = {"surrender": f"half of {stake} surrendered", "even_money": f"even money on {stake}"}
        return super().reasons(stake) | own


def hand_lines(play: Play, hand: Hand, bank: BankHand) -> list[BlackjackWager]:
    """A line for each base wager on a hand."""
    rules, seat = play.rules, hand.seat
    if len(hand.cards) < 2 or hand.cards_owed:
        which = f"hand {hand.number} of seat {seat}" if hand.split else f"seat {seat}"
        raise MissingCardError(f"a card for {which}")
    odds, result = _outcome(play, hand, bank)
    extras_at_issue = result == "lose" and rules.extra_wagers == "return"
    if extras_at_issue and bank.may_be_natural and (hand.doubles or hand.number > 1):
        raise MissingCardError("the bank's hole card")
    lines = []
    for line, wager_cents in hand.wagers.items():
        stake = wager_cents + hand.doubles.get(line, 0)
        detail = ""
        if result == "lose":
            due = -stake
            if extras_at_issue and bank.natural:
                due = -wager_cents if hand.number == 1 else 0
                detail = "less the extra wager, which is returned" if due != -stake else ""
        elif result == "surrender":
            due = -winnings(stake, _HALF, rules.chip)
        else:
            due = winnings(stake, odds, rules.chip)
        player = play.wagers[seat, line, "base"].player
        lines.append(
            BlackjackWager(
                seat, line, "base", hand.number, player, stake, due, result, odds, detail
            )
        )
    return lines


def _outcome(play: Play, hand: Hand, bank: BankHand) -> tuple[Odds, str]:
    rules = play.rules
    if hand.even_money:
        return 1, "even_money"
    if hand.surrendered:
        if rules.surrender == "early":
            return LOSE, "surrender"
        if bank.may_be_natural:
            raise MissingCardError("the bank's hole card")
        return LOSE, "lose" if bank.natural else "surrender"
    odds = _known(rules.game.compare(hand, total(hand.cards)[0], bank, rules))
    return odds, result_at(odds)


def _known(odds: Odds | None) -> Odds:
    if odds is None:
        raise MissingCardError(REST_OF_THE_BANK)
    return odds


def bank_hand_line(play: Play, wager: Wager, bank: BankHand) -> BlackjackWager:
    """Insurance, Red Flex or Buster."""
    rules = play.rules
    if wager.wager == "insurance":
        if len(bank.cards) < 2:
            raise MissingCardError("the bank's hole card")
        if bank.cards[0][0] != "A":
            return BlackjackWager.unpaid(wager, "returned")
        odds: Odds = INSURANCE_PAYS if POINTS[bank.cards[1]] == 10 else LOSE
        detail = ""
    elif wager.wager == "red_flex":
        odds = _known(red_flex_odds(bank, rules.red_flex))
        detail = f"{red_run(bank.cards)} red cards" if odds != LOSE else ""
    else:
        odds = _known(buster_odds(bank, rules.buster))
        detail = f"bank over with {len(bank.cards)} cards" if odds != LOSE else ""
    return BlackjackWager.at_odds(wager, odds, rules.chip, detail)


def poker_cards(play: Play, seat: int) -> list[str]:
    """The seven cards that make a seat's poker hand."""
    if len(play.flop) < poker.FLOP_CARDS:
        raise MissingCardError("a card of the flop")
    if len(own := play.turns.first_cards(seat)) < 2:
        raise MissingCardError(f"a card for seat {seat}")
    if not play.bank_cards:
        raise MissingCardError("the bank's up card")
    return [*own, play.bank_cards[0], *play.flop[: poker.FLOP_CARDS]]


def poker_line(play: Play, wager: Wager, best: str) -> BlackjackWager:
    """A royal's share of the jackpot is left at zero: only the meter knows it."""
    if wager.wager == "texas21":
        odds = poker.TEXAS21_TABLES[play.rules.texas21].get(best, LOSE)
        return BlackjackWager.at_odds(wager, odds, play.rules.chip, best)
    if best == poker.ROYAL:
        return BlackjackWager.unpaid(wager, "jackpot", best)
    return BlackjackWager.at_odds(wager, poker.PROGRESSIVE_PRIZES.get(best, LOSE), 1, best)
