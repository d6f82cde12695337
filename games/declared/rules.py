"""A declared game's rule set, which gives the game its title and its kinds of wager."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from games import values
from games.button_round import OPTIONS, explain_table
from games.errors import Refusal
from games.money import short_dollars
from games.options import options_reader
from games.rules import BANK_FEES, Game, Rules, WagerTerms

MAX_KINDS = 20


class Declared(Game):
    key = "declared"
    options = {**OPTIONS, "seats": 8, "title": None, "wagers": None, "after_deal": []}
    fee_payers = ("player", *BANK_FEES)

    def __init__(self, title: str = "Declared outcomes", wagers: tuple[str, ...] = ()) -> None:
        self.title, self.wagers = title, wagers


@dataclass(frozen=True, eq=False, kw_only=True)
class DeclaredRules(Rules):
    title: str
    wagers: tuple[str, ...]
    after_deal: tuple[str, ...]

    WRITERS = {**Rules.WRITERS, "wagers": list, "after_deal": list}

    def __post_init__(self) -> None:
        # The odds are known only from an outcome, so the worst case counts each wager at 1:1.
        for kind in self.wagers:
            fee = "player" if kind == self.wagers[0] else ""
            self.offered[kind] = WagerTerms(1, fee, before_deal=kind not in self.after_deal)


def _kinds(value: object) -> tuple[str, ...]:
    kinds = values.list_of(values.wager_kind, 0, MAX_KINDS)(value)
    if len(set(kinds)) < len(kinds):
        raise Refusal("bad_value", "list each kind of wager once")
    return tuple(kinds)


_READERS: dict[str, values.Reader] = {"title": values.name, "wagers": _kinds, "after_deal": _kinds}


def read_rules(_game: Declared, given: Mapping[str, Any]) -> DeclaredRules:
    needed = {key: given.get(key) or None for key in ("title", "wagers")}
    game = Declared(**values.fields(needed, _READERS, needed, of="a declared game"))
    rules = DeclaredRules(**options_reader(game, _READERS)(given))
    if not set(rules.after_deal) <= set(rules.wagers[1:]):
        message = f"may list only kinds that follow {rules.wagers[0]} in `wagers`"
        raise Refusal("bad_rules", message, field="after_deal")
    return rules


def explain(rules: DeclaredRules) -> list[str]:
    name = rules.game.wager_name
    later = ", ".join(map(name, rules.after_deal))
    return [
        f"{rules.title}, banked by a player-dealer.",
        "The record declares each wager's result. The cards and the play are not checked.",
        f"The wagers, in settlement order: {', '.join(map(name, rules.wagers))}."
        + (f" These come after the deal, and count in no fee band: {later}." if later else ""),
        f"Winnings are rounded down to {short_dollars(rules.chip)}.",
        *explain_table(rules),
    ]
