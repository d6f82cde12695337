"""Cards are two letters, rank then suit: `TH` is the ten of hearts."""

from games.errors import Refusal, quoted

RANKS = "A23456789TJQK"
SUITS = "SHDC"
DECK = tuple(rank + suit for suit in SUITS for rank in RANKS)

NUMBER = {card: RANKS.index(card[0]) + 1 for card in DECK}
"""Ace 1 to king 13."""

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
        "then the suit (S, H, D, C), as TH",
    )
