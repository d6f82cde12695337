"""The three tests of California's draft section 2074, answered by trying hands on the rules."""

from collections.abc import Iterator, Sequence
from itertools import cycle, groupby
from operator import add

from games.blackjack.game import BlackjackRules
from games.blackjack.hands import BankHand, Hand, total
from games.cards import SUITS
from games.family import Verdict
from games.rules import Odds

_NATURAL = "AK"


class _Showdowns:
    """A hand of each total that a player can reach, against each on which the bank can stop."""

    def __init__(self, rules: BlackjackRules) -> None:
        self._rules = rules
        game = rules.game
        # A double takes one card on anything under 21, even where a hit would be forbidden.
        self.totals = range(4, (21 if game.may_hit(21, soft=False) else 20) + 11)
        drawn = [*map(_ranks, range(17, (21 if game.bank_may_hit_21 else 16) + 11)), "888"]
        self.banks = [_bank(ranks, suits) for ranks in drawn for suits in (SUITS, SUITS[0])]
        self.target = max(self.totals, key=self._strength)
        """The total that fares best."""

    def result(self, ranks: str, bank: BankHand) -> Odds:
        hand = Hand(1, 1, {}, list(map(add, ranks, cycle(SUITS))))
        odds = self._rules.game.compare(hand, total(hand.cards)[0], bank, self._rules)
        if odds is None:
            raise ValueError("a finished hand of the bank decides every wager")
        return odds

    def losing_to_all(self, banks: Sequence[BankHand]) -> list[int]:
        return [
            points
            for points in self.totals
            if all(self.result(_ranks(points), bank) < 0 for bank in banks)
        ]

    def _strength(self, points: int) -> int:
        return sum(_sign(self.result(_ranks(points), bank)) for bank in self.banks)


def draft_2074(rules: BlackjackRules) -> Iterator[Verdict]:
    showdowns = _Showdowns(rules)
    for letter, point, (passed, reason) in (
        ("a", "No bust: the hand nearer the target wins", _no_bust(showdowns)),
        ("b", "The target is not 21, and cards keep their points", _not_21(showdowns)),
        ("c", "An ace and a ten do not win automatically", _no_natural(showdowns, rules)),
    ):
        source = f"Draft 11 CCR 2074({letter}), January 2021"
        yield Verdict(f"draft_2074_{letter}", point, source, False, passed, reason)


def _no_bust(showdowns: _Showdowns) -> tuple[bool, str]:
    target, banks, faults = showdowns.target, showdowns.banks, []
    # A total below any on which the bank stops may lose every time without being a bust.
    lowest = min(bank.total for bank in banks)
    hopeless = [points for points in showdowns.losing_to_all(banks) if points >= lowest]
    within = [bank for bank in banks if bank.total <= target]
    over = [points for points in showdowns.losing_to_all(within) if points > target]
    if over and over != hopeless:
        faults.append(f"{_spans(over)} always loses to a bank that is not over {target}")
    if hopeless:
        faults.append(f"{_spans(hopeless)} always loses, whatever the bank holds")
    for points, bank in ((p, bank) for p in reversed(showdowns.totals) for bank in banks):
        nearer = abs(bank.total - target) - abs(points - target)
        if nearer > 0 and showdowns.result(_ranks(points), bank) <= 0:
            faults.append(f"{points} does not beat {bank.total}, though it is nearer to {target}")
            break
    if faults:
        return False, f"A player's {'; '.join(faults)}."
    return True, f"The hand nearer to {target} wins every comparison."


def _not_21(showdowns: _Showdowns) -> tuple[bool, str]:
    target = showdowns.target
    reason = f"The total that fares best is {target}"
    if showdowns.result(_NATURAL, _bank(_ranks(21))) > 0:
        return False, f"{reason}, and an ace and a ten count for more than another 21."
    return target != 21, (
        f"{reason}, and an ace and a ten count as any other 21. "
        "An ace still counts 1 or 11, which a strict reading may not allow."
    )


def _no_natural(showdowns: _Showdowns, rules: BlackjackRules) -> tuple[bool, str]:
    unbeaten = sorted({b.total for b in showdowns.banks if showdowns.result(_NATURAL, b) <= 0})
    if not unbeaten:
        return False, "A player's ace and ten beat every hand but the same two cards."
    if len(showdowns.losing_to_all([_bank(_NATURAL)])) == len(showdowns.totals):
        return False, "The bank's ace and ten beat every hand but the same two cards."
    reason = f"They are compared like any other hand, and do not beat {_spans(unbeaten)}."
    if rules.peek == "yes":
        reason += (
            " A bank that finds them at the peek may still stand before anyone draws; "
            'peek = "no" removes that doubt.'
        )
    return True, reason


def _ranks(points: int) -> str:
    """Cards for a hard total, with no natural among them: three where two cannot make it."""
    if points <= 20:
        return "".join("T" if part == 10 else str(part) for part in (points // 2, -(-points // 2)))
    if points in {21, 31}:
        return "T92" + "T" * (points // 30)
    return "TT" + "23456789T"[points - 22]


def _bank(ranks: str, suits: str = SUITS) -> BankHand:
    return BankHand.of(list(map(add, ranks, cycle(suits))))


def _sign(odds: Odds) -> int:
    return (odds > 0) - (odds < 0)


def _spans(totals: Sequence[int]) -> str:
    """`22 or 26 to 30`."""
    runs = (list(run) for _, run in groupby(enumerate(totals), lambda pair: pair[1] - pair[0]))
    return " or ".join(
        f"{run[0][1]} to {run[-1][1]}" if len(run) > 1 else str(run[0][1]) for run in runs
    )
