"""The wagers on the felt: which stand, which are returned, and which have a wrong amount."""

from collections.abc import Collection

from games.events import Wager
from games.findings import Finding, spot_name
from games.money import dollars
from games.result import RoundResult


class Layout:
    """A family's subclass adds its own objections and ranges."""

    main_wagers: Collection[str] = ()
    """The kinds that others rest on."""

    def __init__(self, result: RoundResult) -> None:
        self.rules, self.findings = result.rules, result.findings
        self.live, self.returned = result.wagers, result.returned
        self._bank_seat = result.bank.seat if result.bank else None
        self._owners = [bank.player for bank in result.banks if not bank.line]

    def place_opening(self, wagers: list[tuple[int, Wager]]) -> None:
        """Take the wagers made before the deal, whatever the order in which they were recorded."""
        behind, side_bets = [], []
        for index, wager in wagers:
            if wager.wager not in self.main_wagers:
                side_bets.append((index, wager))
            elif wager.line:
                behind.append((index, wager))
            else:
                self.place(index, wager)
        for index, wager in behind + side_bets:
            self.place(index, wager, self.too_early(wager))

    def place(self, index: int, wager: Wager, untimely: str = "") -> None:
        """`untimely` is the reason, if any, why the moment was wrong for this wager."""
        spot = wager.seat, wager.line, wager.wager
        if wager.wager not in self.rules.offered:
            reason = "this table does not offer it"
        elif wager.seat == self._bank_seat or wager.player in self._owners:
            reason = "the player-dealer may not wager against the bank"
        elif spot in self.live:
            reason = "that spot already held a wager"
        else:
            reason = self.objection(wager) or untimely
        if reason:
            self.returned.append(wager)
            self._find("wager_not_allowed", index, wager, f"should have been returned: {reason}")
            return
        self.live[spot] = wager
        least, most = self.allowed_range(wager)
        if wager.amount < least or (most is not None and wager.amount > most):
            if least == most:
                right = dollars(least)
            elif most is None or wager.amount < least:
                right = f"at least {dollars(least)}"
            else:
                right = f"at most {dollars(most)}"
            self._find("wager_limit", index, wager, f"should have been {right}")

    def objection(self, wager: Wager) -> str:
        """Why the game does not take a wager of a kind that the table offers."""
        return ""

    def too_early(self, wager: Wager) -> str:
        """Why the wager cannot be made before the deal."""
        return ""

    def allowed_range(self, wager: Wager) -> tuple[int, int | None]:
        """The least and the most. None is no maximum."""
        return (None if wager.toke else self.rules.limits.get(wager.wager)) or (0, None)

    def _find(self, code: str, index: int, wager: Wager, verdict: str) -> None:
        message = (
            f"{spot_name(wager.seat, wager.line)}'s {self.rules.game.wager_name(wager.wager)} "
            f"wager of {dollars(wager.amount)} {verdict}"
        )
        self.findings.append(Finding(code, message, index, wager.seat, wager.player))
