"""Which wagers stand, which are returned, and which have a wrong amount."""

from games.blackjack import poker
from games.blackjack.game import WAGER_NAMES, BlackjackRules
from games.events import Wager
from games.findings import Finding, spot_name
from games.money import dollars
from games.result import RoundResult

_RANGED_BY_THE_GAME = frozenset({"insurance", "texas21", "progressive"})


def allowed_range(rules: BlackjackRules, kind: str, base_cents: int) -> tuple[int, int | None]:
    """The least and the most that may be wagered beside a base wager. None is no maximum."""
    if kind == "progressive":
        return poker.PROGRESSIVE_WAGER_CENTS, poker.PROGRESSIVE_WAGER_CENTS
    posted = rules.limits.get(kind)
    least: int
    most: int | None
    if kind == "insurance":
        least, most = rules.game.insurance_range(base_cents, rules)
    elif kind == "texas21":
        least, most = poker.TEXAS21_LEAST_CENTS, base_cents if rules.side_bet_cap else None
    else:
        return posted or (0, None)
    if posted is None:
        return least, most
    return max(least, posted[0]), posted[1] if most is None else min(most, posted[1])


class Layout:
    """The wagers on the felt."""

    __slots__ = ("bank", "findings", "live", "returned", "rules")

    def __init__(self, result: RoundResult, rules: BlackjackRules) -> None:
        self.rules, self.bank, self.findings = rules, result.bank, result.findings
        self.live, self.returned = result.wagers, result.returned

    def place_opening(self, wagers: list[tuple[int, Wager]]) -> None:
        """Take the wagers made before the deal, whatever the order in which they were recorded."""
        resting_on_others = []
        for placed in wagers:
            if placed[1].wager == "base" and not placed[1].line:
                self.place(*placed)
            else:
                resting_on_others.append(placed)
        resting_on_others.sort(key=lambda placed: placed[1].wager != "base")
        for index, wager in resting_on_others:
            self.place(index, wager, "no ace was showing" if wager.wager == "insurance" else "")

    def place(self, index: int, wager: Wager, untimely: str = "") -> None:
        """`untimely` is the reason, if any, why the moment was wrong for this wager."""
        if reason := self._objection(wager) or untimely:
            self.returned.append(wager)
            self._find("wager_not_allowed", index, wager, f"should have been returned: {reason}")
            return
        self.live[wager.seat, wager.line, wager.wager] = wager
        if wager.wager not in self.rules.limits and wager.wager not in _RANGED_BY_THE_GAME:
            return
        base = self.live[wager.seat, wager.line, "base"]
        least, most = allowed_range(self.rules, wager.wager, base.amount)
        if wager.amount < least or (most is not None and wager.amount > most):
            if least == most:
                right = dollars(least)
            elif most is None or wager.amount < least:
                right = f"at least {dollars(least)}"
            else:
                right = f"at most {dollars(most)}"
            self._find("wager_limit", index, wager, f"should have been {right}")

    def _objection(self, wager: Wager) -> str:
        rules, bank, kind = self.rules, self.bank, wager.wager
        if kind not in rules.offered:
            return "this table does not offer it"
        if bank is not None and (wager.seat == bank.seat or wager.player == bank.player):
            return "the player-dealer may not wager against the bank"
        if wager.line and ("base" if kind == "insurance" else kind) not in rules.backline:
            return "this table takes no backline on it"
        if (wager.seat, wager.line, kind) in self.live:
            return "that spot already held a wager"
        if kind != "base":
            if (wager.seat, wager.line, "base") not in self.live:
                return "it needs a base wager"
        elif wager.line and (wager.seat, 0, "base") not in self.live:
            return "the seated player had no base wager"
        return ""

    def _find(self, code: str, index: int, wager: Wager, verdict: str) -> None:
        message = (
            f"{spot_name(wager.seat, wager.line)}'s {WAGER_NAMES[wager.wager]} wager "
            f"of {dollars(wager.amount)} {verdict}"
        )
        self.findings.append(Finding(code, message, index, wager.seat, wager.player))
