"""Follows a baccarat round's cards, and says what each wager is due."""

from collections.abc import Iterator

from games.baccarat.drawing import endings, points
from games.baccarat.rules import SIDES, BaccaratRules
from games.button_round import ButtonRound
from games.cards import ranks_unseen
from games.events import Card, Event, Wager
from games.findings import Finding
from games.layout import Layout
from games.result import UNDECIDED, HandShown, WagerResult


class _Layout(Layout):
    main_wagers = SIDES

    def objection(self, wager: Wager) -> str:
        lines = (wager.line, 0) if wager.toke else (wager.line,)
        rests = any((wager.seat, line, side) in self.live for line in lines for side in SIDES)
        return "" if rests or wager.wager in SIDES else "it needs a Player or Banker wager"


class BaccaratResult(ButtonRound):
    rules: BaccaratRules
    layout_class = _Layout

    def follow(self, opening: list[tuple[int, Wager]], action: list[tuple[int, Event]]) -> None:
        self.held: dict[str, list[str]] = {side: [] for side in SIDES}
        self._dealt_at: dict[str, list[int]] = {side: [] for side in SIDES}
        self._misdealt = self.by_hand
        super().follow(opening, action)
        self._endings = endings(*self.held.values())

    def take(self, index: int, event: Event) -> None:
        if type(event) is not Card:
            raise self.foreign(index, f"{event.__struct_config__.tag} event")
        if not isinstance(event.to, str) or event.to not in SIDES:
            raise self.foreign(index, "such hand; write player, banker or burn", "to")
        dealt = sum(map(len, self.held.values()))
        if dealt < 4 and event.to != (due := SIDES[dealt % 2]) and not self._misdealt:
            self._misdealt = True
            message = f"A card went to {event.to.title()}; it should have gone to {due.title()}"
            self.findings.append(Finding("deal_order", message, index))
        self.held[event.to].append(event.card)
        self._dealt_at[event.to].append(index)

    def decide(self) -> tuple[list[WagerResult], list[str]]:
        self.check_copies()
        for side, cards in self.held.items():
            if len(cards) > (counted := self._counted(side)):
                message = (
                    f"{side.title()} drew {' '.join(cards[counted:])} against the drawing rules, "
                    "so the round is settled without it"
                )
                self.findings.append(Finding("wrong_draw", message, self._dealt_at[side][counted]))
        rules, lines = self.rules, []
        for wager in self.wagers.values():
            odds, *others = {ending.odds(wager.wager, rules.tie_pays) for ending in self._endings}
            if others:
                lines.append(WagerResult.unpaid(wager, UNDECIDED))
            else:
                lines.append(WagerResult.at_odds(wager, odds, rules.chip))
        return lines, self._lacking() if any(x.result == UNDECIDED for x in lines) else []

    def hands(self) -> Iterator[HandShown]:
        for side, cards in self.held.items():
            counted = cards[: self._counted(side)]
            score = "" if ranks_unseen(counted) else str(points(counted))
            yield HandShown(side, 1, cards, score, score, len(cards) - len(counted))

    def _counted(self, side: str) -> int:
        """The most cards that the rules could give this hand."""
        drew = (e.player_drew if side == "player" else e.banker_drew for e in self._endings)
        return 3 if any(drew) else 2

    def _lacking(self) -> list[str]:
        for side, cards in self.held.items():
            if len(cards) < 2:
                return [f"a card for {side.title()}"]
        if any(ranks_unseen(cards[: self._counted(side)]) for side, cards in self.held.items()):
            return ["the rank of a card"]
        side = next(side for side, cards in self.held.items() if len(cards) < self._counted(side))
        return [f"the third card that {side.title()} had to draw"]
