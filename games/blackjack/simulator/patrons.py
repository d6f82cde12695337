"""The people at one table: who sits where, and what each wagers."""

from datetime import date
from random import Random
from typing import NamedTuple, cast

from games.blackjack.game import BlackjackRules
from games.blackjack.wagers import allowed_range
from games.errors import Refusal
from games.events import MAX_NAME, SEATS, Wager, WagerKind
from games.money import Cents

_REGULARS = 40
_FEWEST_SEATED, _MOST_SEATED = 3, 7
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
    """Each weekday has its own regulars, so nobody holds a seat from one day into the next."""

    def __init__(self, table: str, day: date, rules: BlackjackRules, rng: Random) -> None:
        if allowed_range(rules, "base", 0)[1] == 0:
            message = f"table {table} takes no base wager; raise the maximum in its limits"
            raise Refusal("bad_rules", message)
        self._rules, self._rng = rules, rng
        self._side_bets = [kind for kind in rules.game.side_bets if kind in rules.offered]
        weekday = _WEEKDAYS[day.weekday()]
        self._waiting = [
            self._patron(local_name(table, f"{weekday}{number:02}"))
            for number in range(1, _REGULARS + 1)
        ]
        seats = rng.sample(range(1, SEATS + 1), rng.randint(_FEWEST_SEATED + 1, _MOST_SEATED))
        self.seated = {seat: self._arrival() for seat in seats}
        self.opening_seat = seats[0]
        """Held by a visitor of this day only, who cannot have banked the table's last round."""
        self.seated[seats[0]] = self._patron(local_name(table, f"v{day:%Y%m%d}"))
        if not rules.game.house_banked and not rules.rotation_minutes and rng.random() < 0.5:
            provider = local_name(table, f"{weekday}-provider")
            self.seated[seats[1]] = Patron(provider, _BASE_CENTS[0], (), third_party=True)

    def come_and_go(self, staying_seat: int | None) -> None:
        rng, seated = self._rng, self.seated
        if rng.random() < 0.15 and len(seated) < _MOST_SEATED:
            seat = rng.choice([seat for seat in range(1, SEATS + 1) if seat not in seated])
            seated[seat] = self._arrival()
        elif rng.random() < 0.15 and len(seated) > _FEWEST_SEATED:
            seat = rng.choice(list(seated))
            if seat != staying_seat and not seated[seat].third_party:
                self._waiting.insert(0, seated.pop(seat))

    def wagers(self, bank_seat: int | None) -> list[Wager]:
        rng, backline = self._rng, self._rules.backline
        wagers: list[Wager] = []
        for seat, patron in sorted(self.seated.items()):
            if seat == bank_seat:
                continue
            self._place(wagers, seat, 0, patron)
            line = 0
            while "base" in backline and line < 2 and rng.random() < 0.2:
                line += 1
                self._place(wagers, seat, line, rng.choice(self._waiting))
        return wagers

    def _place(self, wagers: list[Wager], seat: int, line: int, patron: Patron) -> None:
        rules, rng, name = self._rules, self._rng, patron.name
        wish = patron.usual_cents if rng.random() < 0.7 else rng.choice(_BASE_CENTS)
        base = self._within_limits("base", wish, 0)
        wagers.append(Wager(seat=seat, line=line, player=name, wager="base", amount=base))
        for kind in patron.side_bets:
            if (line and kind not in rules.backline) or rng.random() < 0.2:
                continue
            if cents := self._within_limits(kind, rng.choice(_SIDE_CENTS), base):
                side_bet = cast("WagerKind", kind)
                wagers.append(
                    Wager(seat=seat, line=line, player=name, wager=side_bet, amount=cents)
                )

    def _within_limits(self, kind: str, wish_cents: int, base_cents: int) -> Cents:
        """The lawful amount nearest to the wish; zero if there is none."""
        least, most = allowed_range(self._rules, kind, base_cents)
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
