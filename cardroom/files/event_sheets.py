"""Turns a sheet with one event a row into the rounds of the JSON form."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime

import msgspec

from cardroom.files import cells, dates, repeats
from cardroom.files.cells import Cell, shown
from cardroom.files.item import MAX_RECORD_BYTES, Item, too_long
from cardroom.files.sheets import Layout, Row, Sheet
from cardroom.files.source import Source
from games.errors import Refusal, quoted
from games.money import decimal_dollars

_Key = tuple[str, str]


def _position(cell: Cell) -> int | str:
    """A seat's number, or a word such as `bank`."""
    return cells.word(cell) if shown(cell).isalpha() else cells.whole(cell)


def _json(cell: Cell) -> msgspec.Raw:
    # Left unparsed, so that its numbers stay exact.
    try:
        return msgspec.json.decode(shown(cell), type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError):
        raise Refusal("bad_json", f"{quoted(shown(cell))} is not valid JSON") from None


def _followers(cell: Cell) -> object:
    typed = shown(cell)
    if typed.startswith("["):
        return _json(cell)
    pairs = [pair.split(":") for pair in typed.split(";") if pair.strip()]
    if not isinstance(cell, str) or any(len(pair) != 2 for pair in pairs):
        raise Refusal(
            "bad_cell", f"{quoted(typed)} is not a list of followers; write text such as 1:25;2:10"
        )
    return [
        {"line": cells.whole(line.strip()), "amount": decimal_dollars(cells.cents(amount))}
        for line, amount in pairs
    ]


_EVENT_READERS: dict[str, Callable[[Cell], object]] = {
    "seat": _position,
    "to": _position,
    "line": cells.whole,
    "hand": cells.whole,
    "player": cells.identifier,
    "wager": lambda cell: cells.word(cell).replace("texas_21", "texas21"),
    "card": shown,
    "action": cells.word,
    "accepted": cells.flag,
    "third_party": cells.flag,
    "waived": cells.flag,
    "followers": _followers,
    "reason": shown,
}
_ROUND_READERS: dict[str, Callable[[Cell], object]] = {
    "dealer": cells.identifier,
    "shoe": cells.identifier,
    "rules": _json,
}
# People fill a default all the way down its column. It means nothing outside these events.
_FILLERS: dict[str, tuple[object, tuple[str, ...]]] = {
    "line": (0, ("wager", "fee", "payout")),
    "hand": (1, ("card", "decision", "payout")),
    "accepted": (False, ("offer",)),
    "third_party": (False, ("bank",)),
    "waived": (False, ("fee",)),
}
_LAYOUT = Layout(
    "a hand history that is not JSON",
    required=("table", "round", "at", "type"),
    optional=("amount", "note", *_EVENT_READERS, *_ROUND_READERS),
    aliases={"table id": "table", "round id": "round", "event type": "type", "notes": "note"},
)


class EventSheet:
    def __init__(self, source: Source) -> None:
        self.sheet = Sheet(source, _LAYOUT)
        rows = [row for row in self.sheet.rows if not row.is_total]
        if not rows:
            raise source.refusal("empty_file", "there are no events under the header")
        self._rounds = _grouped(rows)
        self._days_only = {type(row.cells["at"]) for row in rows if "at" in row.cells} == {date}
        self.round_count, self.rounds_read = len(self._rounds), 0

    def items(self) -> Iterator[Item]:
        for rows in self._rounds:
            self.rounds_read += 1
            numbers = tuple(row.number for row in rows)
            try:
                raw, size = self._round(rows)
            except Refusal as refusal:
                yield Item(numbers[0], b"", refusal, numbers)
                continue
            # Each whole copy is a record of its own, as a line repeated in JSON is.
            for start in range(0, len(rows), size):
                yield Item(numbers[start], raw, rows=numbers[start : start + size])
        yield from self._wrong_totals()

    def _round(self, rows: list[Row]) -> tuple[bytes, int]:
        """The round as JSON, and how many events it has."""
        head: dict[str, object] = {}
        events = []
        for index, row in enumerate(rows):
            try:
                if row.problem:
                    raise row.problem
                self._add_round_fields(head, row)
                events.append(self._event(row, head["at"]))
            except Refusal as refusal:
                raise refusal.within(f"events[{index}]") from None
        if notes := dict.fromkeys(shown(row.cells["note"]) for row in rows if "note" in row.cells):
            head["note"] = "; ".join(notes)
        events = _once(events, rows)
        raw = msgspec.json.encode({**head, "events": events})
        if len(raw) > MAX_RECORD_BYTES:
            raise too_long()
        return raw, len(events)

    def _add_round_fields(self, head: dict[str, object], row: Row) -> None:
        for name in ("table", "round"):
            if name not in head or name not in row.cells:
                head[name] = self.sheet.read(row, name, cells.identifier)
        if "at" not in head:
            head["at"] = self._moment(row)
        for name, reader in _ROUND_READERS.items():
            if name in row.cells:
                value = self.sheet.read(row, name, reader)
                if head.setdefault(name, value) != value:
                    message = f"an earlier row of this round has another {name}; a round has one"
                    raise Refusal("bad_cell", message, field=name)

    def _event(self, row: Row, round_at: object) -> dict[str, object]:
        kind = self.sheet.read(row, "type", cells.word)
        event: dict[str, object] = {"type": kind}
        for name in row.cells:
            if name in _EVENT_READERS:
                value = self.sheet.read(row, name, _EVENT_READERS[name])
                filler, used_by = _FILLERS.get(name, (None, ()))
                if value != filler or kind in used_by:
                    event[name] = value
        if "amount" in row.cells:
            event["amount"] = decimal_dollars(self.sheet.cents(row, "amount"))
        if "at" in row.cells and (at := self._moment(row)) != round_at:
            event["at"] = at
        return event

    def _moment(self, row: Row) -> datetime:
        if self._days_only and "at" in row.cells:
            raise dates.no_clock(row.cells["at"]).within("at")
        return self.sheet.moment(row, "at")

    def _wrong_totals(self) -> Iterator[Item]:
        if not any(row.is_total for row in self.sheet.rows):
            return
        priced = (row for row in self.sheet.rows if "amount" in row.cells and not row.is_total)
        try:
            amounts = {row.number: self.sheet.cents(row, "amount") for row in priced}
        except Refusal:
            return  # That row's round has been refused, and no sum can be known.
        for problem in self.sheet.wrong_totals("amount", amounts):
            yield Item(problem.row, b"", Refusal(problem.code, problem.message, field="amount"))


def _once(events: list[dict[str, object]], rows: list[Row]) -> list[dict[str, object]]:
    """The events without whole copies of the round. Any other copy is refused."""
    written = [msgspec.json.encode(event) for event in events]
    size = repeats.first_copy(written)
    # A dealer goes round for the fee on each kind of wager, and a fee does not name its wager.
    has_money = ["amount" in event and event.get("type") != "fee" for event in events]
    if found := repeats.repeated(written[:size], has_money):
        earlier, later = found
        message = (
            f"this round's rows repeat here from row {rows[earlier].number}, as if pasted twice; "
            "remove one copy or, if it all happened twice, give these rows their own times"
        )
        raise Refusal("repeated_rows", message, field=f"events[{later}]")
    return events[:size]


def _key(row: Row) -> _Key:
    return cells.identity(row.cells.get("table", "")), cells.identity(row.cells.get("round", ""))


def _grouped(rows: list[Row]) -> list[list[Row]]:
    """The rows of each round, in the order in which the rounds begin."""
    keys = [_key(row) for row in rows]
    above = _neighbours(zip(rows, keys, strict=True))
    below = _neighbours(zip(reversed(rows), reversed(keys), strict=True))
    rounds: dict[_Key | int, list[Row]] = {}
    for row, key in zip(rows, keys, strict=True):
        owners: set[_Key | int] = {key}
        if not _is_sound(row, key):
            # A round recorded without this row could never be mended, so any round that
            # it may belong to is refused with it.
            near = [side[row.number] for side in (above, below) if row.number in side]
            alike = [other for other in near if other.cells.get("at") == row.cells.get("at")]
            is_event = "type" in row.cells or (any(key) and len(row.cells) > 1)
            owners = {*map(_key, alike or near)} if is_event else set()
        for owner in sorted(owners, key=str) or [row.number]:
            rounds.setdefault(owner, []).append(row)
    return list(rounds.values())


def _is_sound(row: Row, key: _Key) -> bool:
    return all(key) and not (row.problem and row.problem.field in ("table", "round"))


def _neighbours(keyed: Iterable[tuple[Row, _Key]]) -> dict[int, Row]:
    """For each row that names no round, the last row before it that fits what it does name."""
    last: dict[_Key, Row] = {}
    found = {}
    for row, key in keyed:
        if _is_sound(row, key):
            last[key[0], ""] = last["", key[1]] = last["", ""] = row
        elif near := last.get(("", "") if all(key) else key):
            found[row.number] = near
    return found
