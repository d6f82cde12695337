"""The drawing rules, and what each wager wins when the hands end."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from games.cards import POINTS
from games.rules import LOSE, PUSH

PANDA_PAYS, DRAGON_PAYS = 25, 40

_BANKER_DRAWS_AGAINST = {
    3: {0, 1, 2, 3, 4, 5, 6, 7, 9},
    4: {2, 3, 4, 5, 6, 7},
    5: {4, 5, 6, 7},
    6: {6, 7},
}
"""By Banker's total, the values of Player's third card. Below 3 it always draws."""


class Ending(NamedTuple):
    player: int
    banker: int
    player_drew: bool
    banker_drew: bool

    def odds(self, kind: str, tie_pays: int) -> int:
        player_wins, banker_wins = self.player > self.banker, self.banker > self.player
        is_dragon = banker_wins and self.banker_drew and self.banker == 7
        if kind == "player":
            return 1 if player_wins else LOSE if banker_wins else PUSH
        if kind == "banker":
            return LOSE if player_wins else 1 if banker_wins and not is_dragon else PUSH
        if kind == "tie":
            return LOSE if player_wins or banker_wins else tie_pays
        if kind == "panda8":
            return PANDA_PAYS if player_wins and self.player_drew and self.player == 8 else LOSE
        return DRAGON_PAYS if is_dragon else LOSE


def points(cards: list[str]) -> int:
    return sum(POINTS[card] for card in cards) % 10


def player_draws(player: int, banker: int) -> bool:
    """On the two-card totals."""
    return player <= 5 and banker < 8


def banker_draws(player: int, banker: int, third: int | None) -> bool:
    """`third` is the value of Player's third card, or None if Player stood."""
    if third is None:
        return banker <= 5 and player < 8
    return banker <= 2 or third in _BANKER_DRAWS_AGAINST.get(banker, ())


def endings(player: list[str], banker: list[str]) -> frozenset[Ending]:
    """Every way in which hands that hold these cards can end. Whole hands have just one."""
    return _endings(
        _known(player, 0, 2), _known(banker, 0, 2), _known(player, 2, 3), _known(banker, 2, 3)
    )


def _known(cards: list[str], start: int, stop: int) -> int | None:
    """The points of some of a hand's cards; None if any is missing or its rank was not seen."""
    some = cards[start:stop]
    return points(some) if len(some) == stop - start and all(map(POINTS.get, some)) else None


@lru_cache(maxsize=16384)
def _endings(*known: int | None) -> frozenset[Ending]:
    each = [range(10) if value is None else [value] for value in known]
    return frozenset(_ending(*values) for values in product(*each))


def _ending(player: int, banker: int, player_third: int, banker_third: int) -> Ending:
    drew = player_draws(player, banker)
    banker_drew = banker_draws(player, banker, player_third if drew else None)
    totals = (player + drew * player_third) % 10, (banker + banker_drew * banker_third) % 10
    return Ending(*totals, drew, banker_drew)


def weighed_endings(decks: int) -> Iterator[tuple[Ending, int]]:
    """Each ending with a number of six-card sequences from a fresh shoe that lead to it."""
    left = [16 * decks, *[4 * decks] * 9]
    pairs = [(low, high) for low in range(10) for high in range(low, 10)]
    for first, second in product(pairs, repeat=2):
        shoe, ways = left.copy(), (1 + (first[0] != first[1])) * (1 + (second[0] != second[1]))
        for value in (*first, *second):
            ways *= shoe[value]
            shoe[value] -= 1
        player, banker = sum(first) % 10, sum(second) % 10
        for fifth, sixth in product(range(10), repeat=2):
            # If Player stands, the fifth card is Banker's.
            banker_third = sixth if player_draws(player, banker) else fifth
            count = ways * shoe[fifth] * (shoe[sixth] - (fifth == sixth))
            yield _ending(player, banker, fifth, banker_third), count
