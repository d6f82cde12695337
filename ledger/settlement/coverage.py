"""Who gets action: the bank's wager matched against the others until it runs out."""

from collections import defaultdict
from functools import lru_cache

from msgspec import Struct

from games.money import winnings
from games.result import RoundResult, WagerResult
from games.rules import Rules


class Step(Struct, frozen=True):
    """One wager's turn against the bank. Amounts are cents."""

    line: WagerResult
    covered: int
    """Paid or collected, unsigned."""
    uncovered: int
    """The part of what was due that got no action, unsigned."""
    returned: int
    """The part of the stake that goes back to the player."""
    bank_net: int
    """The bank's result so far."""
    remaining: int | None
    """What the bank could still pay out after this wager; None for the house."""


def cover(lines: list[WagerResult], bank_cents: int, coverage: str) -> None:
    """Fill in `settled` on lines that are in settlement order."""
    if coverage == "gross":
        left = bank_cents
        for line in lines:
            due = line.due
            line.settled = settled = min(due, left) if due > 0 else max(due, -left)
            left -= abs(settled)
        return
    net = 0
    for line in lines:
        line.settled = max(net - bank_cents, min(line.due, net + bank_cents))
        net -= line.settled
        if abs(net) == bank_cents:
            return


def cover_by_house(lines: list[WagerResult], rules: Rules) -> None:
    """The house covers everything, up to its aggregate limit on each top line of the pay table."""
    capped: defaultdict[str, list[WagerResult]] = defaultdict(list)
    for line in lines:
        line.settled = line.due
        if rules.aggregate_limit and line.limit_group:
            capped[line.limit_group].append(line)
    for winners in capped.values():
        due = sum(line.due for line in winners)
        if due > rules.aggregate_limit:
            for line in winners:
                line.settled = line.due * rules.aggregate_limit // (due * rules.chip) * rules.chip


def steps(lines: list[WagerResult], bank_cents: int | None, coverage: str) -> list[Step]:
    """The bank draining, wager by wager."""
    result = []
    net = used = 0
    ended = False
    for line in lines:
        net -= line.settled
        used += abs(line.settled)
        if bank_cents is None:
            remaining = None
        elif coverage == "gross":
            remaining = bank_cents - used
        else:
            ended = ended or abs(net) == bank_cents
            remaining = 0 if ended else bank_cents + net
        uncovered = abs(line.due - line.settled)
        # A winner's stake had action in the proportion in which it was paid.
        returned = line.stake * uncovered // line.due if line.due > 0 else line.stake + line.settled
        result.append(Step(line, abs(line.settled), uncovered, returned, net, remaining))
    return result


def worst_case(play: RoundResult) -> int:
    """What the bank would owe if every wager placed before the deal won at its top odds."""
    return sum([top_prize(w.amount, w.wager, play.rules) for w in play.opening_wagers])


@lru_cache(maxsize=4096)
def top_prize(stake_cents: int, kind: str, rules: Rules) -> int:
    return winnings(stake_cents, rules.offered[kind].top_odds, rules.chip)
