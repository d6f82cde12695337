"""Each owner's part of the bank, where players pool it or bank behind."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from games.events import Bank
from games.result import UNDECIDED, RoundResult, WagerResult
from ledger.settlement.coverage import in_hand, put_up, worst_case
from ledger.settlement.fees import Position


class Share(NamedTuple):
    """Amounts are cents, and a result is positive if the owner won."""

    bank: Bank
    net: int
    """What the decided wagers should have given."""
    moved: int
    """What really moved."""
    fee: int
    covered: int
    uncovered: int


def split(cents: int, pool: Sequence[Bank]) -> list[int]:
    """Share by stakes, toward zero. The cents left over go one each to the first members."""
    whole, sign = sum(bank.amount for bank in pool), -1 if cents < 0 else 1
    parts = [abs(cents) * bank.amount // whole for bank in pool]
    odd_cents = abs(cents) - sum(parts)
    return [sign * (part + (place < odd_cents)) for place, part in enumerate(parts)]


def shares(
    play: RoundResult,
    taken: list[list[int]],
    strays: list[WagerResult],
    fees: Mapping[Position, int],
) -> list[Share]:
    """`taken` is what each line of the bank settled on each wager."""
    paid = _paid_by_line(play, taken)
    paid[0] += sum(stray.paid for stray in strays)
    uncovered = sum(abs(line.due - line.settled) for line in play.lines)
    found = []
    for place, number in enumerate(put_up(play)):
        pool = [bank for bank in play.banks if bank.line == number]
        decided = [
            cents
            for cents, line in zip(taken[place], play.in_order, strict=True)
            if line.result != UNDECIDED
        ]
        amounts = (
            -sum(decided),
            -paid[place],
            fees.get((pool[0].seat, number), 0),
            sum(map(abs, decided)),
            uncovered if place == len(taken) - 1 else 0,
        )
        parts = zip(*(split(cents, pool) for cents in amounts), strict=True)
        found += [Share(bank, *part) for bank, part in zip(pool, parts, strict=True)]
    return found


def exposures(play: RoundResult) -> list[int]:
    """Each bank's part of the worst case. The last line is left with what nobody covers."""
    rest, lines = worst_case(play), put_up(play)
    parts = []
    for number, cents in lines.items():
        faced = rest if number == max(lines) else min(rest, cents)
        rest -= faced
        parts += split(faced, [bank for bank in play.banks if bank.line == number])
    return parts


def _paid_by_line(play: RoundResult, taken: list[list[int]]) -> list[int]:
    """The lines pay in turn, and a wrong payout falls on the one whose chips were in hand."""
    paid = [0] * len(taken)
    for place, last in enumerate(in_hand(play, taken)):
        rest = play.in_order[place].paid
        for earlier in range(last):
            low, high = sorted((0, taken[earlier][place]))
            part = max(low, min(rest, high))
            paid[earlier] += part
            rest -= part
        paid[last] += rest
    return paid
