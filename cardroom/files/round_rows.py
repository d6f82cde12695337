"""Sorts the rows of an event sheet into rounds, and never lets two rounds or a wrong order pass."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from cardroom.files import cells
from cardroom.files.sheets.reshaping import SheetRow
from games.errors import Refusal

LONG_PAUSE = timedelta(minutes=30)
"""After it, new wagers under a round's number are another round."""
ANOTHER_DAY = timedelta(hours=8)

_Key = tuple[str, str]


class Step(NamedTuple):
    """What the order of a round depends on, of one row."""

    at: datetime | None
    type: str
    opens: bool
    """Whether it comes before the cards, as a bank or a first wager does."""


def _key(row: SheetRow) -> _Key:
    return cells.identity(row.cells.get("table", "")), cells.identity(row.cells.get("round", ""))


def rows_by_round(rows: list[SheetRow]) -> list[list[SheetRow]]:
    """The rows of each round, in the order in which the rounds begin."""
    keys = [_key(row) for row in rows]
    above = _neighbours(zip(rows, keys, strict=True))
    below = _neighbours(zip(reversed(rows), reversed(keys), strict=True))
    rounds: dict[_Key | int, list[SheetRow]] = {}
    for row, key in zip(rows, keys, strict=True):
        owners: set[_Key | int] = {key}
        if not _names_its_round(row, key):
            # Once a round is recorded, importing it again with this row would be a conflict.
            # So any round that the row may belong to is refused with it.
            near = [side[row.number] for side in (above, below) if row.number in side]
            alike = [other for other in near if other.cells.get("at") == row.cells.get("at")]
            is_event = "type" in row.cells or (any(key) and len(row.cells) > 1)
            owners = {*map(_key, alike or near)} if is_event else set()
        for owner in sorted(owners, key=str) or [row.number]:
            rounds.setdefault(owner, []).append(row)
    return list(rounds.values())


def _names_its_round(row: SheetRow, key: _Key) -> bool:
    return all(key) and not (row.problem and row.problem.field in ("table", "round"))


def _neighbours(keyed: Iterable[tuple[SheetRow, _Key]]) -> dict[int, SheetRow]:
    """Map each row that lacks its table or round to the last full row that agrees with it."""
    last: dict[_Key, SheetRow] = {}
    found = {}
    for row, key in keyed:
        if _names_its_round(row, key):
            last[key[0], ""] = last["", key[1]] = last["", ""] = row
        elif near := last.get(("", "") if all(key) else key):
            found[row.number] = near
    return found


def separate_rounds(steps: Sequence[Step]) -> list[list[int]]:
    """Split the rows of one round number, by index, if a table used it again after a long pause."""
    opened = sorted({step.at for step in steps if step.at and step.opens})
    starts = [later for earlier, later in pairwise(opened) if later - earlier > LONG_PAUSE]
    rounds: list[list[int]] = [[] for _ in range(len(starts) + 1)]
    place = 0
    for index, step in enumerate(steps):
        place = bisect_right(starts, step.at) if step.at else place
        rounds[place].append(index)
    return rounds


def is_newest_first(steps: Sequence[Step]) -> bool:
    """Whether the times alone show that the rows are exactly in reverse."""
    falling = (a.at and b.at and a.at > b.at for a, b in pairwise(steps))
    return len(steps) > 2 and steps[-1].opens and all(falling)


def require_in_order(steps: Sequence[Step]) -> None:
    """Refuse rows that cannot be one round in the order of play."""
    first = latest = steps[0].at
    is_paid = False
    last_card = max((index for index, step in enumerate(steps) if step.type == "card"), default=0)
    for index, step in enumerate(steps):
        # A sheet may repeat the round's time in each row that has none of its own.
        at = step.at if step.at != first or step.opens else None
        if at and first and latest:
            if at < latest:
                raise _out_of_order("this round's times run backwards here", index)
            is_play = step.opens or step.type == "card"
            if (is_paid and step.opens and at > first and index < last_card) or (
                is_play and at - first > ANOTHER_DAY
            ):
                message = "this round's number seems to be used twice; give each round its own"
                raise Refusal("bad_order", message, field=f"events[{index}].at")
            latest = at
        is_paid = is_paid or step.type == "payout"
    types = [step.type for step in steps]
    if "card" in types and steps[-1].opens:
        if types[0] == "payout":
            raise _out_of_order("this round's rows run backwards, from payout to wager", 0)
        if len(set(types)) > 2 and types == sorted(types):
            raise _out_of_order("this round's rows are sorted by type", 0)


def _out_of_order(why: str, index: int) -> Refusal:
    message = f"{why}; put its rows in the order of play, earliest first"
    return Refusal("bad_order", message, field=f"events[{index}].at")
