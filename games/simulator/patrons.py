"""The people at one table: who sits where, and what each wagers."""

from collections.abc import Collection
from datetime import date
from random import Random
from typing import NamedTuple

from games.errors import Refusal
from games.events import MAX_NAME, Wager
from games.money import Cents
from games.rules import Rules

_REGULARS = 40
_FEWEST_SEATED = 3
_BASE_CENTS = (5_00, 10_00, 10_00, 15_00, 20_00, 25_00, 25_00, 40_00, 50_00, 100_00)
_SIDE_CENTS = (1_00, 1_00, 2_00, 5_00, 5_00, 10_00, 25_00)
_WEEKDAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")


class Patron(NamedTuple):
    name: str
    usual_cents: int
    side_bets: tuple[str, ...]
    third_party: bool = False


def local_name(table: str, suffix: str) -> str:
    """The id of someone or something at a table, however long the table's own id is."""
    return f"{table[: MAX_NAME - len(suffix) - 1]}-{suffix}"


class Patrons:
    """Each weekday has its own regulars, so nobody holds a seat from one day into the next.

    A family's subclass says what its backline takes, and what may be wagered.
    """

    def __init__(self, table: str, day: date, rules: Rules, rng: Random) -> None:
        self.rules, self._rng, self._table = rules, rng, table
        self._main = [kind for kind, terms in rules.offered.items() if terms.fee == "player"]
        self._side_bets = [kind for kind in self.side_bets() if kind not in self._main]
        for kind in self._main:
            if self.allowed_range(kind, 0)[1] == 0:
                message = f"table {table} takes no {kind} wager; raise the maximum in its limits"
                raise Refusal("bad_rules", message)
        weekday = _WEEKDAYS[day.weekday()]
        self._waiting = [
            self._patron(local_name(table, f"{weekday}{number:02}"))
            for number in range(1, _REGULARS + 1)
        ]
        self._seats = range(1, rules.seats + 1)
        self._most = max(rules.seats - 1, 2)
        seats = rng.sample(
            self._seats, rng.randint(min(_FEWEST_SEATED + 1, self._most), self._most)
        )
        self.seated = {seat: self._arrival() for seat in seats}
        self.opening_seat = seats[0]
        """Held by a visitor of this day only, who cannot have banked the table's last round."""
        self.seated[seats[0]] = self._patron(local_name(table, f"v{day:%Y%m%d}"))
        if not rules.game.house_banked and not rules.rotation_minutes and rng.random() < 0.5:
            provider = local_name(table, f"{weekday}-provider")
            self.seated[seats[1]] = Patron(provider, _BASE_CENTS[0], (), third_party=True)

    def side_bets(self) -> list[str]:
        return list(self.rules.offered)

    def backline(self) -> Collection[str]:
        return self.rules.offered

    def allowed_range(self, kind: str, main_cents: int) -> tuple[int, int | None]:
        return self.rules.limits.get(kind, (0, None))

    def onlooker(self, role: str) -> str:
        """Someone who may bank, and never wagers."""
        return local_name(self._table, role)

    def come_and_go(self, staying_seat: int | None) -> None:
        rng, seated = self._rng, self.seated
        if rng.random() < 0.15 and len(seated) < self._most:
            seat = rng.choice([seat for seat in self._seats if seat not in seated])
            seated[seat] = self._arrival()
        elif rng.random() < 0.15 and len(seated) > _FEWEST_SEATED:
            seat = rng.choice(list(seated))
            if seat != staying_seat and not seated[seat].third_party:
                self._waiting.insert(0, seated.pop(seat))

    def wagers(self, bank_seat: int | None) -> list[Wager]:
        rng, backline = self._rng, self.backline()
        wagers: list[Wager] = []
        for seat, patron in sorted(self.seated.items()):
            if seat == bank_seat:
                continue
            self._place(wagers, seat, 0, patron)
            line = 0
            while self._main[0] in backline and line < 2 and rng.random() < 0.2:
                line += 1
                self._place(wagers, seat, line, rng.choice(self._waiting))
        return wagers

    def _place(self, wagers: list[Wager], seat: int, line: int, patron: Patron) -> None:
        rng, name = self._rng, patron.name
        main = rng.choice(self._main) if len(self._main) > 1 else self._main[0]
        wish = patron.usual_cents if rng.random() < 0.7 else rng.choice(_BASE_CENTS)
        base = self._within_limits(main, wish, 0)
        wagers.append(Wager(seat=seat, line=line, player=name, wager=main, amount=base))
        for kind in patron.side_bets:
            if (line and kind not in self.backline()) or rng.random() < 0.2:
                continue
            if cents := self._within_limits(kind, rng.choice(_SIDE_CENTS), base):
                wagers.append(Wager(seat=seat, line=line, player=name, wager=kind, amount=cents))

    def _within_limits(self, kind: str, wish_cents: int, base_cents: int) -> Cents:
        """The lawful amount nearest to the wish; zero if there is none."""
        least, most = self.allowed_range(kind, base_cents)
        cents = max(wish_cents, least)
        if most is not None and cents > most:
            cents = most if most >= least else 0
        return Cents(cents)

    def _patron(self, name: str) -> Patron:
        rng = self._rng
        likes = tuple(kind for kind in self._side_bets if rng.random() < 0.55)
        return Patron(name, rng.choice(_BASE_CENTS), likes)

    def _arrival(self) -> Patron:
        return self._waiting.pop(self._rng.randrange(len(self._waiting) // 2, len(self._waiting)))
