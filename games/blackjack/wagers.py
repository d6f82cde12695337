"""What blackjack asks of a wager: a base wager to rest on, and an amount that suits it."""

from games.blackjack import poker
from games.blackjack.game import BlackjackRules
from games.events import Wager
from games.layout import Layout

_RANGED_BY_THE_GAME = frozenset({"insurance", "texas21", "progressive"})


def allowed_range(
    rules: BlackjackRules, kind: str, base_cents: int, *, toke: bool = False
) -> tuple[int, int | None]:
    """The least and the most that may be wagered beside a base wager. None is no maximum."""
    if kind == "progressive":
        return poker.PROGRESSIVE_WAGER_CENTS, poker.PROGRESSIVE_WAGER_CENTS
    posted = None if toke else rules.limits.get(kind)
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


class BlackjackLayout(Layout):
    rules: BlackjackRules
    main_wagers = ("base",)

    def objection(self, wager: Wager) -> str:
        kind = wager.wager
        if wager.line and not wager.toke:
            listed_as = "base" if kind == "insurance" else kind
            if listed_as not in self.rules.backline:
                return "this table takes no backline on it"
        if kind != "base":
            return self.against_side_bet(wager, self.live.get((wager.seat, wager.line, "base")))
        if wager.line and (wager.seat, 0, "base") not in self.live:
            return "the seated player had no base wager"
        return ""

    def against_side_bet(self, wager: Wager, base: Wager | None) -> str:
        """`base` is the base wager on the same line."""
        if base is None or (base.toke and not wager.toke):
            may_ride = wager.toke or (wager.line and "base" not in self.rules.backline)
            rides = may_ride and wager.wager != "insurance" and (wager.seat, 0, "base") in self.live
            return "" if rides else "it needs a base wager"
        is_anothers = base.player and wager.player and base.player != wager.player
        if is_anothers and wager.wager != "insurance" and not wager.toke:
            return f"it needs that player's own base wager, and this one is {base.player}'s"
        return ""

    def too_early(self, wager: Wager) -> str:
        return "no ace was showing" if wager.wager == "insurance" else ""

    def allowed_range(self, wager: Wager) -> tuple[int, int | None]:
        if wager.wager not in _RANGED_BY_THE_GAME:
            return Layout.allowed_range(self, wager)  # Quicker than super(), for most wagers.
        base = self.live.get((wager.seat, wager.line, "base")) or self.live[wager.seat, 0, "base"]
        return allowed_range(self.rules, wager.wager, base.amount, toke=wager.toke)
