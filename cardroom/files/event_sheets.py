"""Turns a sheet with one event a row into the rounds of the JSON form."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime

import msgspec

from cardroom.files import cells, dates, repeats
from cardroom.files.cells import Cell, shown
from cardroom.files.raw_round import MAX_RECORD_BYTES, RawRound, too_long
from cardroom.files.sheets import Sheet, SheetKind, SheetRow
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
# People fill a default all the way down its column. It is ignored, except in these events.
_DEFAULTS: dict[str, tuple[object, tuple[str, ...]]] = {
    "line": (0, ("wager", "fee", "payout")),
    "hand": (1, ("card", "decision", "payout")),
    "accepted": (False, ("offer",)),
    "third_party": (False, ("bank",)),
    "waived": (False, ("fee",)),
}
_KIND = SheetKind(
    "a hand history that is not JSON",
    required=("table", "round", "at", "type"),
    optional=("amount", "note", *_EVENT_READERS, *_ROUND_READERS),
    aliases={"table id": "table", "round id": "round", "event type": "type", "notes": "note"},
)


class EventSheet:
    def __init__(self, source: Source) -> None:
        self.sheet = Sheet(source, _KIND)
        rows = [row for row in self.sheet.rows if not row.is_total]
        if not rows:
            raise source.refusal("empty_file", "there are no events under the header")
        self._rounds = _rows_by_round(rows)
        self._days_only = {type(row.cells["at"]) for row in rows if "at" in row.cells} == {date}
        self.round_count, self.rounds_read = len(self._rounds), 0

    def items(self) -> Iterator[RawRound]:
        for rows in self._rounds:
            self.rounds_read += 1
            numbers = tuple(row.number for row in rows)
            try:
                raw, size = self._round(rows)
            except Refusal as refusal:
                yield RawRound(numbers[0], b"", refusal, numbers)
                continue
            # Each whole copy is a record of its own, as a line repeated in JSON is.
            for start in range(0, len(rows), size):
                yield RawRound(numbers[start], raw, rows=numbers[start : start + size])
        yield from self._wrong_totals()

    def _round(self, rows: list[SheetRow]) -> tuple[bytes, int]:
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
        events = _without_copies(events, rows)
        raw = msgspec.json.encode({**head, "events": events})
        if len(raw) > MAX_RECORD_BYTES:
            raise too_long()
        return raw, len(events)

    def _add_round_fields(self, head: dict[str, object], row: SheetRow) -> None:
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

    def _event(self, row: SheetRow, round_at: object) -> dict[str, object]:
        kind = self.sheet.read(row, "type", cells.word)
        event: dict[str, object] = {"type": kind}
        for name in row.cells:
            if name in _EVENT_READERS:
                value = self.sheet.read(row, name, _EVENT_READERS[name])
                default, used_by = _DEFAULTS.get(name, (None, ()))
                if value != default or kind in used_by:
                    event[name] = value
        if "amount" in row.cells:
            event["amount"] = decimal_dollars(self.sheet.cents(row, "amount"))
        if "at" in row.cells and (at := self._moment(row)) != round_at:
            event["at"] = at
        return event

    def _moment(self, row: SheetRow) -> datetime:
        if self._days_only and "at" in row.cells:
            raise dates.no_clock(row.cells["at"]).within("at")
        return self.sheet.moment(row, "at")

    def _wrong_totals(self) -> Iterator[RawRound]:
        if not any(row.is_total for row in self.sheet.rows):
            return
        priced = (row for row in self.sheet.rows if "amount" in row.cells and not row.is_total)
        try:
            amounts = {row.number: self.sheet.cents(row, "amount") for row in priced}
        except Refusal:
            return  # That row's round has been refused, and no sum can be known.
        for problem in self.sheet.wrong_totals("amount", amounts):
            yield RawRound(problem.row, b"", Refusal(problem.code, problem.message, field="amount"))


def _without_copies(
    events: list[dict[str, object]], rows: list[SheetRow]
) -> list[dict[str, object]]:
    """Return the events of a round that was pasted whole only once. Refuse a partial copy."""
    written = [msgspec.json.encode(event) for event in events]
    size = repeats.first_copy(written)
    # Fees repeat in honest play: a seat pays one for each kind of wager, and they look alike.
    has_money = ["amount" in event and event.get("type") != "fee" for event in events]
    if found := repeats.repeated(written[:size], has_money):
        earlier, later = found
        message = (
            f"this round's rows repeat here from row {rows[earlier].number}, as if pasted twice; "
            "remove one copy or, if it all happened twice, give these rows their own times"
        )
        raise Refusal("repeated_rows", message, field=f"events[{later}]")
    return events[:size]


def _key(row: SheetRow) -> _Key:
    return cells.identity(row.cells.get("table", "")), cells.identity(row.cells.get("round", ""))


def _rows_by_round(rows: list[SheetRow]) -> list[list[SheetRow]]:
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
