"""How each table is run, as the `[[tables]]` entries of the room file give it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from games import values
from games.errors import Refusal
from games.parsing import FIRST_YEAR
from ledger.accounts import BOX_NAMES
from ledger.room.clock import parse_day

ALWAYS = date(FIRST_YEAR, 1, 1)
"""When an entry with no `from` begins."""
_COUNTED_BOXES = ("collection",)
UNIQUE, DAILY, REUSED = "unique", "daily", "reused"


class Assignment(NamedTuple):
    """How a table is run from a gaming day on."""

    since: date
    rule_set: str
    """Empty for a counted table that takes no samples."""
    counted: bool = False
    """Its rounds are not recorded, so the count is its revenue."""
    game: str = ""
    """A name for reports, in place of the rule set's game."""
    boxes: tuple[str, ...] = ()
    """The boxes that are due in every shift."""
    jackpot: str = ""
    round_ids: str = UNIQUE
    """Whether its device starts its round numbers again: never, each day, or at any time."""

    def describe(self, table: str) -> Mapping[str, Any]:
        """Plain values that `parse_table` reads back."""
        entry = {
            "id": table,
            "rules": self.rule_set,
            "from": self.since.isoformat(),
            "drop": "counted" if self.counted else "",
            "game": self.game,
            "boxes": list(self.boxes),
            "jackpot": self.jackpot,
            "round_ids": "" if self.round_ids == UNIQUE else self.round_ids,
        }
        return {key: value for key, value in entry.items() if value}


def parse_table(value: object) -> tuple[str, Assignment]:
    """One entry's table id and assignment. The room checks the names that it refers to."""
    readers: dict[str, values.Reader] = {
        "id": values.name,
        "rules": values.name,
        "from": parse_day,
        "drop": values.one_of("rounds", "counted"),
        "game": values.name,
        "boxes": _boxes,
        "jackpot": values.name,
        "round_ids": values.one_of(UNIQUE, DAILY, REUSED),
    }
    entry = values.fields(value, readers, ["id"], of="a table")
    counted = entry.get("drop") == "counted"
    if not counted and "rules" not in entry:
        message = 'is missing; a table needs rules, or drop = "counted" if it records no rounds'
        raise Refusal("missing_field", message, field="rules")
    return entry["id"], Assignment(
        since=entry.get("from", ALWAYS),
        rule_set=entry.get("rules", ""),
        counted=counted,
        game=entry.get("game", ""),
        boxes=entry.get("boxes", _COUNTED_BOXES if counted else ()),
        jackpot=entry.get("jackpot", ""),
        round_ids=entry.get("round_ids", UNIQUE),
    )


def box_name(value: object) -> str:
    """A drop box's name. A collection box may also be called the rake or fee box."""
    if isinstance(value, str) and value.strip().lower() in {"rake", "fee"}:
        return "collection"
    return values.one_of(*BOX_NAMES)(value)


def _boxes(value: object) -> tuple[str, ...]:
    listed = values.list_of(box_name, 1, len(BOX_NAMES))(value)
    if len(set(listed)) < len(listed):
        raise Refusal("bad_room", "names a box twice; a table has one box of each kind")
    return tuple(box for box in BOX_NAMES if box in listed)
