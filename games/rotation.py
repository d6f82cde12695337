"""Checks that span a table's rounds: the rotation of the bank, and the cards of a shoe."""

from collections import Counter, deque
from datetime import datetime, timedelta

from msgspec import Struct

from games.cards import too_many
from games.events import MAX_SEATS
from games.findings import Finding
from games.result import RoundResult
from games.rules import Rules


class Seating(Struct, array_like=True, gc=False):
    """Who sat where in a round, and who was offered the bank."""

    seated: dict[int, str]
    """The player with a line 0 wager at each seat."""
    offers: list[tuple[int, int, str, bool]]
    """Event index, seat, player and whether the offer was accepted."""

    @classmethod
    def of(cls, play: RoundResult) -> "Seating":
        return cls(
            {seat: play.player_at(seat, 0) or _stranger(seat) for seat in play.seats},
            [(index, offer.seat, offer.player, offer.accepted) for index, offer in play.offers],
        )


class Turn(Struct, gc=False):
    """One round, as far as rotation cares."""

    at: datetime
    bank_seat: int
    bank_player: str
    third_party: bool
    seating: Seating


def _stranger(seat: int) -> str:
    return f"the player at seat {seat}"


class Rotation:
    """Follows the bank round one table. Give it the rounds in time order, void ones left out."""

    def __init__(self) -> None:
        self._last: deque[Turn] = deque(maxlen=2)
        self._lapses = Lapses()

    def check(self, turn: Turn, rules: Rules) -> list[Finding]:
        findings = []
        if self._last:
            if turn.seating.offers:
                findings += self._skipped(turn, self._last[-1])
            if len(self._last) == 2 and (
                turn.bank_player == self._last[0].bank_player == self._last[1].bank_player
            ):
                findings += self._third_round(turn, self._last[-1], rules)
        if rules.rotation_minutes:
            findings += self._too_long(turn, rules.rotation_minutes)
        self._last.append(turn)
        return findings

    def _third_round(self, turn: Turn, last: Turn, rules: Rules) -> list[Finding]:
        if rules.must_pass_bank:
            right = "the bank must pass after two"
        else:
            # When everyone declines, the holder keeps the bank for two more rounds. So refusals
            # recorded with the last round count too.
            declined = {
                name
                for _, seat, player, accepted in turn.seating.offers + last.seating.offers
                if not accepted
                for name in (player, _stranger(seat))
            }
            waiting = [player for player in _stayed(turn, last).values() if player not in declined]
            if not waiting:
                return []
            right = f"after two it should have been offered to {', '.join(dict.fromkeys(waiting))}"
        message = f"{turn.bank_player} banked a third round in a row; {right}"
        return [Finding("rotation", message, None, turn.bank_seat, turn.bank_player)]

    def _skipped(self, turn: Turn, last: Turn) -> list[Finding]:
        def distance(seat: int) -> int:
            return (seat - last.bank_seat) % MAX_SEATS

        stayed = _stayed(turn, last)
        offered: set[str] = set()
        for index, seat, player, _ in turn.seating.offers:
            offered |= {player, _stranger(seat)}
            for between in sorted(stayed, key=distance):
                if 0 < distance(between) < distance(seat) and stayed[between] not in offered:
                    message = (
                        f"The bank was offered to seat {seat}; it should first have been "
                        f"offered to seat {between} ({stayed[between]})"
                    )
                    return [Finding("rotation", message, index, seat, player)]
        return []

    def _too_long(self, turn: Turn, minutes: int) -> list[Finding]:
        if not self._lapses.begins(turn.at, turn.bank_player, turn.third_party, minutes):
            return []
        message = (
            f"In the {minutes} minutes up to this round the bank was held by fewer than two "
            "players other than a third-party provider; two must hold it"
        )
        return [Finding("rotation", message, None, turn.bank_seat, turn.bank_player)]


class Lapses:
    """The rule that two players besides any third-party provider bank every so many minutes."""

    def __init__(self) -> None:
        self._last_round: datetime | None = None
        self._in_play_since: datetime | None = None
        self._last_banked: dict[str, datetime] = {}
        self._lapsed = False

    def begins(self, at: datetime, player: str, third_party: bool, minutes: int) -> bool:
        """Take the table's next round. True at the first round of each lapse."""
        start = at - timedelta(minutes=minutes)
        if self._in_play_since is None or (self._last_round and self._last_round < start):
            self._in_play_since = at
        self._last_round = at
        if not third_party:
            self._last_banked[player] = at
        self._last_banked = {who: when for who, when in self._last_banked.items() if when >= start}
        was_lapsed = self._lapsed
        self._lapsed = self._in_play_since <= start and len(self._last_banked) < 2
        return self._lapsed and not was_lapsed


def _stayed(turn: Turn, last: Turn) -> dict[int, str]:
    """The seated players: those with a line 0 wager in both rounds."""
    before = last.seating.seated.values()
    return {seat: player for seat, player in turn.seating.seated.items() if player in before}


class Shoe:
    """Counts the cards of a run of rounds with one shoe id. A later run is a new shuffle."""

    def __init__(self) -> None:
        self._name = ""
        self.dealt: dict[str, int] = {}
        self._has_unseen = False

    def excess(self, name: str, cards: list[str], decks: int) -> str | None:
        """The round's first card that the shoe could no longer hold."""
        if name != self._name:
            self._name, self.dealt, self._has_unseen = name, {}, False
        if not (name and decks):
            return None
        dealt, is_over = self.dealt, False
        for card in cards:
            dealt[card] = copies = dealt.get(card, 0) + 1
            if copies > decks:
                is_over = True
        self._has_unseen = self._has_unseen or "?" in "".join(cards)
        if not (is_over or self._has_unseen):
            return None
        # Too many copies within one round are that round's own finding.
        alone = Counter(cards)
        found = (c for c in cards if too_many(c, dealt, decks) and not too_many(c, alone, decks))
        return next(found, None)
