"""What each wager is due at its odds, before the bank's cover is counted."""

from fractions import Fraction

from games.blackjack import poker
from games.blackjack.game import INSURANCE_PAYS, POKER_WAGERS
from games.blackjack.hands import BankHand, Hand, total
from games.blackjack.play import Play
from games.blackjack.side_bets import buster_odds, red_flex_odds, red_run
from games.cards import POINTS
from games.events import Wager
from games.money import winnings
from games.result import WagerResult
from games.rules import LOSE, PUSH, Odds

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


def lines_due(play: Play, bank: BankHand) -> list[WagerResult]:
    """A line for each wager and hand. A royal's is left at zero: only the meter knows it."""
    lines: list[WagerResult] = []
    if play.seats:
        hole_can_wait = play.rules.peek == "no_hole_card" and play.rules.action_button == "none"
        if len(bank.cards) < (1 if hole_can_wait else 2):
            raise MissingCardError(f"the bank's {'hole' if bank.cards else 'up'} card")
        if play.bank_is_owed_a_card:
            raise MissingCardError("the card that the bank called for")
        for hand in play.turns.hands:
            _add_hand(lines, play, hand, bank)
    poker_hands: dict[int, str] = {}
    for wager in play.wagers.values():
        if wager.wager in POKER_WAGERS:
            if wager.seat not in poker_hands:
                poker_hands[wager.seat] = _poker_hand(play, wager.seat)
            lines.append(_poker_line(play, wager, poker_hands[wager.seat]))
        elif wager.wager != "base":
            lines.append(_bank_hand_line(play, wager, bank))
    lines.extend(
        BlackjackWager(
            w.seat, w.line, w.wager, 1, w.player, int(w.amount), 0, "returned", 0, "not allowed"
        )
        for w in play.returned
    )
    return lines


def poker_lines(play: Play) -> list[WagerResult]:
    """Texas 21's side bets alone, which the flop decides without the hole card."""
    wagers = [w for w in play.wagers.values() if w.wager in POKER_WAGERS]
    return [_poker_line(play, wager, _poker_hand(play, wager.seat)) for wager in wagers]


def _add_hand(lines: list[WagerResult], play: Play, hand: Hand, bank: BankHand) -> None:
    rules, seat = play.rules, hand.seat
    if len(hand.cards) < 2 or hand.cards_owed:
        which = f"hand {hand.number} of seat {seat}" if hand.split else f"seat {seat}"
        raise MissingCardError(f"a card for {which}")
    odds, result = _outcome(play, hand, bank)
    extras_at_issue = result == "lose" and rules.extra_wagers == "return"
    if extras_at_issue and bank.may_be_natural and (hand.doubles or hand.number > 1):
        raise MissingCardError("the bank's hole card")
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
    return odds, _result(odds)


def _result(odds: Odds) -> str:
    sign = odds.numerator
    return "lose" if sign == LOSE else "push" if sign == PUSH else "win"


def _known(odds: Odds | None) -> Odds:
    if odds is None:
        raise MissingCardError("the rest of the bank's hand")
    return odds


def _bank_hand_line(play: Play, wager: Wager, bank: BankHand) -> WagerResult:
    rules = play.rules
    if wager.wager == "insurance":
        if len(bank.cards) < 2:
            raise MissingCardError("the bank's hole card")
        odds: Odds = INSURANCE_PAYS if POINTS[bank.cards[1]] == 10 else LOSE
        detail = ""
    elif wager.wager == "red_flex":
        odds = _known(red_flex_odds(bank, rules.red_flex))
        detail = f"{red_run(bank.cards)} red cards" if odds != LOSE else ""
    else:
        odds = _known(buster_odds(bank, rules.buster))
        detail = f"bank over with {len(bank.cards)} cards" if odds != LOSE else ""
    return _side_line(wager, odds, rules.chip, detail)


def _poker_hand(play: Play, seat: int) -> str:
    if len(play.flop) < poker.FLOP_CARDS:
        raise MissingCardError("a card of the flop")
    return poker.best_hand(
        [*play.turns.first_cards(seat), play.bank_cards[0], *play.flop[: poker.FLOP_CARDS]]
    )


def _poker_line(play: Play, wager: Wager, best: str) -> WagerResult:
    rules = play.rules
    if wager.wager == "texas21":
        return _side_line(
            wager, poker.TEXAS21_TABLES[rules.texas21].get(best, LOSE), rules.chip, best
        )
    if best == poker.ROYAL:
        line = _side_line(wager, PUSH, 1, best)
        line.result = "jackpot"
        return line
    return _side_line(wager, poker.PROGRESSIVE_PRIZES.get(best, LOSE), 1, best)


def _side_line(wager: Wager, odds: Odds, chip: int, detail: str) -> WagerResult:
    stake, result = int(wager.amount), _result(odds)
    due = -stake if result == "lose" else winnings(stake, odds, chip)
    return BlackjackWager(
        wager.seat, wager.line, wager.wager, 1, wager.player, stake, due, result, odds, detail
    )
