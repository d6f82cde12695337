"""A player's hand as it is played, and the bank's as it ends."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from games.cards import POINTS, ranks_unseen
from games.money import short_dollars
from games.result import HandShown


def total(cards: Iterable[str]) -> tuple[int, bool]:
    """The best total, and whether it is soft."""
    points, ace = 0, False
    for card in cards:
        value = POINTS[card]
        points += value
        if value == 1:
            ace = True
    return (points + 10, True) if ace and points <= 11 else (points, False)


def is_ace_and_ten(cards: list[str]) -> bool:
    return (
        len(cards) == 2
        and POINTS[cards[0]] * POINTS[cards[1]] == 10
        and (cards[0][0] == "A" or cards[1][0] == "A")
    )


def total_text(cards: Iterable[str]) -> str:
    points, soft = total(cards)
    return f"{'soft' if soft else 'hard'} {points}"


class Hand(Struct, gc=False):
    seat: int
    number: int
    wagers: dict[int, int]
    """Cents on each line, before any double."""
    cards: list[str] = []
    doubles: dict[int, int] = {}
    split: bool = False
    split_aces: bool = False
    stood: bool = False
    surrendered: bool = False
    even_money: bool = False
    out_of_turn: bool = False
    """Already reported for it, so that a hit and its card make one finding."""
    cards_owed: int = 0
    """Called for by a hit or double and not dealt yet."""
    last_event: int = 0

    @property
    def natural(self) -> bool:
        return not self.split and is_ace_and_ten(self.cards)

    def shown(self) -> HandShown:
        score = "natural" if self.natural else _score(self.cards)
        caption, summary = [f"hand {self.number}: {score}" if self.split else score], [score]
        for applies, short, long in (
            (self.split, "", "split"),
            (self.doubles, f"doubled {short_dollars(sum(self.doubles.values()))}", "doubled"),
            (self.surrendered, "surrendered", "surrendered"),
            (self.even_money, "even money", "took even money"),
        ):
            if applies:
                caption.append(short)
                summary.append(long)
        texts = ", ".join(filter(None, caption)), ", ".join(filter(None, summary))
        return HandShown(self.seat, self.number, self.cards, *texts)


class BankHand(Struct, gc=False):
    """The cards that count: those drawn after the bank had to stand are left out."""

    cards: list[str]
    total: int
    finished: bool
    natural: bool

    @classmethod
    def of(cls, cards: Sequence[str], *, finished: bool = True) -> "BankHand":
        held = list(cards)
        return cls(held, total(held)[0], finished, finished and is_ace_and_ten(held))

    @property
    def may_be_natural(self) -> bool:
        """Without a hole card, an ace or ten-value up may still become one."""
        return not self.cards or (len(self.cards) == 1 and self.total >= 10)

    def shown(self, dealt: list[str]) -> HandShown:
        score = "natural" if self.natural else _score(self.cards)
        summary = score if self.finished or not score else f"{score}, not played out"
        return HandShown("bank", 1, dealt, score, summary, len(dealt) - len(self.cards))


def _score(cards: Sequence[str]) -> str:
    points, soft = total(cards)
    return "" if ranks_unseen(cards) else f"soft {points}" if soft else str(points)


def bank_must_hit(points: int, soft: bool, *, hits_soft_17: bool = True) -> bool:
    return points < 17 or (points == 17 and soft and hits_soft_17)
