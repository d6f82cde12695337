"""Sorts the rows of an event sheet into rounds, and never lets two rounds or a wrong order pass."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple
from unicodedata import normalize

from cardroom.files import cells
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.vocabulary import Vocabulary
from games.errors import Refusal

LONG_PAUSE = timedelta(minutes=30)
"""After it, new wagers under a round's number are another round."""
_SHORT_PAUSE = timedelta(minutes=1)
_LONGEST_PAUSE = timedelta(hours=2)
_DEAL = 4
"""The fewest cards that begin a round."""

_Key = tuple[str, str]


class Step(NamedTuple):
    """What the order of a round depends on, of one row."""

    at: datetime | None
    type: str
    opens: bool
    """Whether it comes before the cards, as a bank or a first wager does."""
    sequence: int | None = None


def _key(row: SheetRow, vocabulary: Vocabulary) -> _Key:
    table, number = row.cells.get("table", ""), cells.identity(row.cells.get("round", ""))
    table = vocabulary.label("table", table) or cells.identity(table)
    return table, normalize("NFKC", number).lstrip("0") or number[:1]


def rows_by_round(rows: list[SheetRow], vocabulary: Vocabulary) -> list[list[SheetRow]]:
    """The rows of each round, in the order in which the rounds begin."""
    keys = [_key(row, vocabulary) for row in rows]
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
            owners = {_key(other, vocabulary) for other in alike or near} if is_event else set()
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
    _require_rising(steps)
    _require_one_deal(steps)
    types = [step.type for step in steps]
    if "card" not in types:
        return
    before_cards = steps[: types.index("card")]
    is_sorted = len(set(types)) > 2 and types in (sorted(types), sorted(types, reverse=True))
    if is_sorted and (steps[-1].opens or any(step.type == "payout" for step in before_cards)):
        raise _out_of_order("this round's rows are sorted by type", 0)
    if steps[-1].opens and not any(step.opens for step in before_cards):
        raise _out_of_order("this round's rows run backwards, ending with its wagers", 0)


def _require_rising(steps: Sequence[Step]) -> None:
    first = latest = steps[0].at
    timed_types = set()
    for index, step in enumerate(steps):
        # A sheet may repeat the round's time in the events of a type that it does not time.
        if step.at and latest and (step.at != first or step.opens or step.type in timed_types):
            if step.at < latest:
                raise _out_of_order("this round's times run backwards here", index)
            if (step.opens or step.type == "card") and step.at - latest > _LONGEST_PAUSE:
                raise _used_twice(index)
            latest = step.at
            timed_types.add(step.type)
    numbered = [(step.sequence, i) for i, step in enumerate(steps) if step.sequence is not None]
    for (earlier, _), (later, index) in pairwise(numbered):
        if later < earlier:
            raise _out_of_order("this round's sequence numbers run backwards here", index)


def _require_one_deal(steps: Sequence[Step]) -> None:
    """Refuse a wager between two deals, if a payout or a pause has ended the first."""
    cards = sum(step.type == "card" for step in steps)
    dealt, is_paid, latest = 0, False, steps[0].at
    for index, step in enumerate(steps):
        has_paused = step.at and latest and step.at - latest > _SHORT_PAUSE
        if step.opens and (is_paid or has_paused) and _DEAL <= dealt <= cards - _DEAL:
            raise _used_twice(index)
        dealt += step.type == "card"
        is_paid, latest = is_paid or step.type == "payout", step.at or latest


def _used_twice(index: int) -> Refusal:
    message = "this round's number seems to be used twice; give each round its own"
    return Refusal("bad_order", message, field=f"events[{index}].at")


def _out_of_order(why: str, index: int) -> Refusal:
    message = f"{why}; put its rows in the order of play, earliest first"
    return Refusal("bad_order", message, field=f"events[{index}].at")
