"""The game's wagers and options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from games import values
from games.baccarat.drawing import DRAGON_PAYS, PANDA_PAYS
from games.button_round import OPTIONS, explain_table
from games.money import short_dollars
from games.options import options_reader
from games.rules import BANK_FEES, Game, Rules, WagerTerms

SIDES = ("player", "banker")


class EzBaccarat(Game):
    key = "ez-baccarat"
    title = "EZ Baccarat"
    options = {**OPTIONS, "decks": 8, "seats": 14, "order": "by_wager", "tie_pays": 8}
    wager_names = {
        "player": "Player",
        "banker": "Banker",
        "tie": "Tie",
        "panda8": "Panda 8",
        "dragon7": "Dragon 7",
    }
    wagers = tuple(wager_names)
    middle = ("player", "banker")
    fee_payers = ("player", *BANK_FEES)


@dataclass(frozen=True, eq=False, kw_only=True)
class BaccaratRules(Rules):
    tie_pays: int

    def __post_init__(self) -> None:
        self.offered.update(dict.fromkeys(SIDES, WagerTerms(1, "player")))
        pays = {"tie": self.tie_pays, "panda8": PANDA_PAYS, "dragon7": DRAGON_PAYS}
        self.offered.update({kind: WagerTerms(odds) for kind, odds in pays.items()})


GAME = EzBaccarat()
_read_options = options_reader(GAME, {"tie_pays": values.whole(8, 9)})


def read_rules(_game: EzBaccarat, given: Mapping[str, Any]) -> BaccaratRules:
    return BaccaratRules(**_read_options(given))


def explain(rules: BaccaratRules) -> list[str]:
    decks = "one deck" if rules.decks == 1 else f"{rules.decks} decks"
    return [
        f"EZ Baccarat, dealt from {decks} and banked by a player-dealer.",
        (
            "Player and Banker draw by the usual fixed rules. The higher hand pays 1:1 and a tie "
            "pushes. Banker also pushes when it wins with a three-card 7."
        ),
        f"Tie pays {rules.tie_pays}:1.",
        f"Panda 8, a Player win with a three-card 8, pays {PANDA_PAYS}:1.",
        f"Dragon 7, a Banker win with a three-card 7, pays {DRAGON_PAYS}:1.",
        "Each of those three needs a Player or Banker wager on the same line.",
        f"Winnings are rounded down to {short_dollars(rules.chip)}.",
        *explain_table(rules),
    ]
