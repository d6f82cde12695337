"""The parts of a room that decide where money goes. The two-person setting guards them."""

import json
from typing import Any, NamedTuple

from ledger.room.definition import Room

_OF_A_RULE_SET = ("fees", "progressive")
_OF_A_TABLE = ("drop", "boxes", "jackpot")


class Change(NamedTuple):
    term: str
    """As the room file names it: `jackpots.royal.seed`."""
    was: str
    now: str


def changes(before: Room, after: Room) -> list[Change]:
    """The terms that differ. A new table under an existing rule set changes none."""
    old, new = before.describe(), after.describe()
    in_both = before.tables.keys() & after.tables.keys()
    was, now = _terms(old, in_both), _terms(new, in_both)
    return [
        Change(term, _written(was.get(term)), _written(now.get(term)))
        for term in was | now
        if was.get(term) != now.get(term)
    ]


def _terms(described: dict[str, Any], compared_tables: set[str]) -> dict[str, Any]:
    terms = {"room.two_person": described["room"].get("two_person", False)}
    for name, jackpot in described["jackpots"].items():
        terms |= {f"jackpots.{name}.{key}": jackpot[key] for key in jackpot if key != "public"}
    rule_sets = described["rules"]
    for name, options in rule_sets.items():
        terms |= {f"rules.{name}.{key}": options[key] for key in _OF_A_RULE_SET if options.get(key)}
    in_force: dict[tuple[str, str], Any] = {}
    for table in described["tables"]:
        name, own = table["id"], {key: table.get(key) for key in _OF_A_TABLE}
        if name in compared_tables:
            # Moving a table to another rule set changes its fees as surely as editing them.
            options = rule_sets.get(table.get("rules"), {})
            own |= {key: options.get(key) or None for key in _OF_A_RULE_SET}
        for key, value in own.items():
            if value != in_force.get((name, key)):
                terms[f"tables.{name}.{key} from {table['from']}"] = value or "none"
                in_force[name, key] = value
    return terms


def _written(value: object) -> str:
    if value is None:
        return "not set"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
