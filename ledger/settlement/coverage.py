"""Who gets action: the bank's wager matched against the others until it runs out."""

from collections import defaultdict
from functools import lru_cache

from msgspec import Struct

from games.money import winnings
from games.result import UNDECIDED, RoundResult, WagerResult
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
    taken: tuple[int, ...]
    """What each line of the bank paid on this wager; negative if it collected."""
    left: tuple[int, ...]
    """What each line of the bank could still pay out after it. Both are empty for the house."""

    @property
    def remaining(self) -> int | None:
        return sum(self.left) if self.left else None


def put_up(play: RoundResult) -> dict[int, int]:
    """Cents on each line of the bank, in the order in which the lines take action."""
    lines: dict[int, int] = {}
    for bank in play.banks:
        lines[bank.line] = lines.get(bank.line, 0) + bank.amount
    return lines


def cover(lines: list[WagerResult], bank_cents: int, coverage: str) -> list[int]:
    """Match one line of the bank against what is still unsettled, in settlement order.

    Adds to each wager's `settled`, and returns what it added to each.
    """
    taken = [0] * len(lines)
    left, net = bank_cents, 0
    for place, line in enumerate(lines):
        wanted = line.due - line.settled
        if coverage == "gross":
            cents = min(wanted, left) if wanted > 0 else max(wanted, -left)
            left -= abs(cents)
        else:
            cents = max(net - bank_cents, min(wanted, net + bank_cents))
            net -= cents
            left = bank_cents - abs(net)
        line.settled += cents
        taken[place] = cents
        if not left:
            break
    return taken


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


def steps(play: RoundResult, taken: list[list[int]], *, undecided_too: bool = False) -> list[Step]:
    """The bank draining, wager by wager. `taken` is what `cover` returned for each of its lines."""
    gauges = _gauges(play, taken)
    result, net = [], 0
    for place, line in enumerate(play.in_order):
        if line.result != UNDECIDED:
            net -= line.settled
        elif not undecided_too:
            continue
        uncovered = abs(line.due - line.settled)
        # A winner's stake had action in the proportion in which it was paid.
        returned = line.stake * uncovered // line.due if line.due > 0 else line.stake + line.settled
        by_line = tuple(cents[place] for cents in taken), tuple(left[place] for left in gauges)
        result.append(Step(line, abs(line.settled), uncovered, returned, net, *by_line))
    return result


def in_hand(play: RoundResult, taken: list[list[int]]) -> list[int]:
    """For each wager, the line of the bank, counted from 0, that was taking action.

    That is the last one to settle any of it or, if none did, the first that was not yet spent.
    """
    gauges, found = _gauges(play, taken), []
    for place in range(len(play.in_order)):
        settling = [at for at, cents in enumerate(taken) if cents[place]]
        unspent = (at for at, left in enumerate(gauges) if left[place])
        found.append(settling[-1] if settling else next(unspent, len(taken) - 1))
    return found


def _gauges(play: RoundResult, taken: list[list[int]]) -> list[list[int]]:
    """For each line of the bank, what it could still pay out after each wager."""
    gross = play.rules.coverage == "gross"
    return [_left(*bank, gross=gross) for bank in zip(put_up(play).values(), taken, strict=True)]


def _left(bank_cents: int, taken: list[int], *, gross: bool) -> list[int]:
    left, now, ended = [], bank_cents, False
    for cents in taken:
        now -= abs(cents) if gross else cents
        ended = ended or now in {0, 2 * bank_cents}
        left.append(0 if ended else now)
    return left


def worst_case(play: RoundResult) -> int:
    """What the bank would owe if every wager placed before the deal won at its top odds."""
    return sum([top_prize(w.amount, w.wager, play.rules) for w in play.opening_wagers])


@lru_cache(maxsize=4096)
def top_prize(stake_cents: int, kind: str, rules: Rules) -> int:
    return winnings(stake_cents, rules.offered[kind].top_odds, rules.chip)
