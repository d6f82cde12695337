"""Edition 1 of the settlement, kept so that rounds booked under it replay as they were booked.

Nothing new belongs here. Each method is one way in which that edition differed from today's.
"""

from collections.abc import Sequence

from games.blackjack.hands import Hand
from games.blackjack.result import BlackjackResult
from games.blackjack.turns import Turns
from games.blackjack.wagers import BlackjackLayout
from games.events import Wager
from games.result import WagerResult


class _Layout(BlackjackLayout):
    def against_side_bet(self, wager: Wager, base: Wager | None) -> str:
        """Any player's base wager would do, but it had to be on the same line."""
        return "" if base else "it needs a base wager"


class _Turns(Turns):
    def is_dealt_at_once(self, hand: Hand) -> bool:
        """A second card for a split hand always began that hand's turn."""
        return False

    def surrender_stands(self, hand: Hand) -> bool:
        """Even over 21."""
        return True


class FirstEdition(BlackjackResult):
    layout_class = _Layout
    turns_class = _Turns

    def list_wagers(self, in_order: list[WagerResult], lacking: Sequence[str] = ()) -> None:
        """One missing card left the whole round unsettled."""
        if lacking:
            self.set_aside(f"The record lacks {lacking[0]}, so the round cannot be settled")
        else:
            super().list_wagers(in_order)

    def cards_the_bank_needs(self, *, wager_waits: bool) -> int:
        """A hole card had to be in the record even if no wager depended on it."""
        return super().cards_the_bank_needs(wager_waits=True)

    def unfinished_hands(self, *, bank_is_needed: bool) -> list[Hand]:
        """No hand was told apart from the others."""
        return []

    def check_bank_drew(self, waiting: list[WagerResult]) -> None:
        """A bank that stopped short got no finding of its own."""
