"""Cards are two letters, rank then suit: `TH` is the ten of hearts. `?` is a part not seen."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle, product

from games.errors import Refusal, quoted

RANKS = "A23456789TJQK"
SUITS = "SHDC"
DECK = tuple(rank + suit for suit in SUITS for rank in RANKS)

UNKNOWN = "??"
WRITTEN = tuple(rank + suit for suit in f"{SUITS}?" for rank in f"{RANKS}?")
"""Every way to write a card, seen or not."""

NUMBER = {card: RANKS.find(card[0]) + 1 for card in WRITTEN}
"""Ace 1 to king 13, and 0 for a rank that was not seen."""

POINTS = {card: min(number, 10) for card, number in NUMBER.items()}
"""An ace is 1, and a picture 10."""

RED = frozenset(card for card in DECK if card[1] in "HD")

_SUIT_SIGNS = str.maketrans("♠♥♦♣♤♡♢♧", "SHDCSHDC", "\ufe0e\ufe0f ")


def parse_card(value: object) -> str:
    if isinstance(value, str) and len(value) < 16:
        card = value.translate(_SUIT_SIGNS).upper().replace("10", "T")
        if card in POINTS:
            return card
    raise Refusal(
        "bad_card",
        f"{quoted(value)} is not a card; write the rank (A, 2 to 9, T, J, Q, K) "
        "then the suit (S, H, D, C), as TH; a ? stands for either if it was not seen",
    )


def ranks_unseen(cards: Iterable[str]) -> int:
    return sum(card[0] == "?" for card in cards)


def possibilities(cards: Sequence[str], ranks: str = "A23456789T") -> Iterator[list[str]]:
    """The cards with their unseen parts filled in, in every way that could change a result.

    Each unseen rank takes each of `ranks`. Unseen suits are tried all alike and all different:
    a flush or a run of reds is at its best in the first case, and at its worst in the second.
    """
    patterns = [SUITS]
    if any(card[1] == "?" for card in cards):
        patterns = [*SUITS, *(SUITS[start:] + SUITS[:start] for start in range(len(SUITS)))]
    for chosen, pattern in product(product(ranks, repeat=ranks_unseen(cards)), patterns):
        rank, suit = iter(chosen), cycle(pattern)
        yield [
            (next(rank) if card[0] == "?" else card[0])
            + (next(suit) if card[1] == "?" else card[1])
            for card in cards
        ]


def too_many(card: str, dealt: Mapping[str, int], decks: int) -> bool:
    """Whether `dealt`, which counts this card, has more like it than the decks hold."""
    rank, suit = card[0], card[1]
    if rank == "?":
        return False
    if suit != "?" and dealt[card] > decks:
        return True
    if f"{rank}?" not in dealt:
        return False
    return sum(dealt.get(rank + suit, 0) for suit in f"{SUITS}?") > len(SUITS) * decks
