"""Turns a sheet with one event a row into the rounds of the JSON form."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from datetime import date, datetime

import msgspec

from cardroom.files import cells, dates, repeats, round_rows
from cardroom.files.cells import Cell, shown
from cardroom.files.grids.delimited import to_csv
from cardroom.files.raw_round import MAX_RECORD_BYTES, RawRound, too_long
from cardroom.files.room_facts import RoomFacts
from cardroom.files.round_rows import Step
from cardroom.files.sheets.kind import TABLE_HEADINGS, SheetKind
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.totals import wrong_totals
from cardroom.files.source import Source
from games.errors import Refusal, quoted
from games.money import decimal_dollars

_TYPES = {"bet": "wager", "deal": "card", "collection": "fee", "pay": "payout", "payoff": "payout"}
_WAGERS = {"main": "base", "texas_21": "texas21"}
_BANK = ("dealer", "house", "player_dealer")
_TIME_OF_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}.*")


def _type(cell: Cell) -> str:
    word = cells.word(cell)
    return _TYPES.get(word, word)


def _position(cell: Cell) -> int | str:
    """A seat's number, or a word such as `bank`."""
    word = cells.word(cell)
    if word in _BANK:
        return "bank"
    return (
        word if word.isalpha() else cells.whole(re.sub(r"(?i)^(?:seat|spot) ?#?", "", shown(cell)))
    )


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
    "wager": lambda cell: _WAGERS.get(cells.word(cell), cells.word(cell)),
    "card": shown,
    "action": cells.word,
    "accepted": cells.flag,
    "third_party": cells.flag,
    "waived": cells.flag,
    "followers": _followers,
    "reason": shown,
    "event": cells.whole,
    "result": cells.word,
    "odds": cells.identifier,
    "toke": cells.flag,
    "event_note": shown,
    "ref": cells.identifier,
}
_ROUND_READERS: dict[str, Callable[[Cell], object]] = {
    "dealer": cells.identifier,
    "shoe": cells.identifier,
    "rules": _json,
    "unseen": lambda cell: [cells.word(part.strip()) for part in re.split("[;,]", shown(cell))],
}
# People fill a default all the way down its column. It is ignored, except in these events.
_DEFAULTS: dict[str, tuple[object, tuple[str, ...]]] = {
    "line": (0, ("bank", "wager", "fee", "payout", "outcome")),
    "hand": (1, ("card", "decision", "payout")),
    "accepted": (False, ("offer",)),
    "third_party": (False, ("bank",)),
    "waived": (False, ("fee",)),
    "toke": (False, ()),
}
# Older sheets had columns of these names for other ends, so each is read only in its own events.
_ONLY_IN = {"event": "retract", "result": "outcome", "odds": "outcome", "toke": "wager"}
EVENTS = SheetKind(
    name="a hand history that is not JSON",
    row_name="round",
    headings={
        "table": TABLE_HEADINGS,
        "round": "round, round id, round no, round number, hand id, hand no, hand number, game no",
        "at": "at, timestamp, time stamp, date time, date and time, event time, time, date",
        "date": "date",
        "type": "type, event type, event",
        "note": "note, notes",
        **{name: name for name in ("amount", *_EVENT_READERS, *_ROUND_READERS)},
        "seat": "seat, seat no, seat number",
        "player": "player, player id",
        "wager": "wager, wager type, bet type",
        "to": "to, dealt to",
    },
    required=("table", "round", "at", "type"),
    identity=("table", "round", "at", "type"),
    labels=("table",),
    fills_down=("table", "round", "date"),
    easily_misspelt=(
        *("amount", "note", "seat", "line", "hand", "player", "wager", "card", "action", "to"),
        *("accepted", "third_party", "waived", "followers", "reason", "dealer", "shoe", "rules"),
    ),
    needs_amount=False,
)


class EventSheet:
    def __init__(self, source: Source, room: RoomFacts | None = None) -> None:
        self.sheet = Sheet(source, EVENTS, room)
        self.sheet.account.problems += [problem for problem, _ in self.sheet.incomplete]
        self.sheet.require_no_problems()
        rows = self.sheet.rows
        self._rounds = round_rows.rows_by_round(rows)
        self._by_number = {row.number: row for row in rows}
        self._days_only = {type(row.cells["at"]) for row in rows if "at" in row.cells} == {date}
        self.round_count, self.rounds_read = len(self._rounds), 0

    def items(self) -> Iterator[RawRound]:
        for numbered in self._rounds:
            self.rounds_read += 1
            steps = self._steps(numbered)
            for indexes in round_rows.separate_rounds(steps):
                if round_rows.is_newest_first([steps[index] for index in indexes]):
                    indexes.reverse()
                    self.sheet.account.note(
                        "a round ran newest first, and was read from here up",
                        numbered[indexes[0]].number,
                    )
                yield from self._copies([numbered[i] for i in indexes], [steps[i] for i in indexes])
        yield from self._wrong_totals()

    def place(self, number: int, field: str) -> str:
        row = self._by_number.get(number)
        return self.sheet.account.place(
            number, field, row.group.indexes.get(field) if row else None
        )

    def as_csv(self, numbers: Collection[int]) -> bytes:
        """Write these rows under their headers, with what they took from other rows filled in."""
        lines: list[list[Cell]] = []
        for table in self.sheet.tables:
            rows = [row for row in table.rows if row.number in numbers]
            titled = ["table"] if "table" not in table.header.indexes else []
            lines += [[*titled, *(column.heading for column in table.header.columns)]] * bool(rows)
            for row in rows:
                read, given = self._by_number[row.number], row.cells.copy()
                given += [""] * (len(table.header.columns) - len(given))
                for field, index in read.group.indexes.items():
                    given[index] = read.cells.get(field, "")
                lines.append([*(read.cells.get(field, "") for field in titled), *given])
        return to_csv(lines, self.sheet.account.grids[0].separator or ",")

    def _copies(self, rows: list[SheetRow], steps: list[Step]) -> Iterator[RawRound]:
        """Yield a round once for each whole copy of it, as a line repeated in JSON is."""
        numbers = tuple(row.number for row in rows)
        try:
            raw, size = self._round(rows)
            round_rows.require_in_order(steps[:size])
        except Refusal as refusal:
            yield RawRound(numbers[0], b"", refusal, numbers)
            return
        for start in range(0, len(rows), size):
            yield RawRound(numbers[start], raw, rows=numbers[start : start + size])

    def _steps(self, rows: list[SheetRow]) -> list[Step]:
        moments = [self._moment_if_any(row) for row in rows]
        # Times with and without an offset cannot be compared before the room's clock is known.
        if len({at.tzinfo is None for at in moments if at}) > 1:
            moments = [None] * len(rows)
        steps = []
        for row, at in zip(rows, moments, strict=True):
            kind = _type(row.cells.get("type", ""))
            is_wager = kind == "wager" and cells.word(row.cells.get("wager", "")) != "insurance"
            steps.append(Step(at, kind, is_wager or kind in {"bank", "offer"}))
        return steps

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
        events = self._without_copies(events, rows)
        raw = msgspec.json.encode({**head, "events": events})
        if len(raw) > MAX_RECORD_BYTES:
            raise too_long()
        return raw, len(events)

    def _add_round_fields(self, head: dict[str, object], row: SheetRow) -> None:
        if "table" not in head or "table" not in row.cells:
            head["table"] = self.sheet.label(row, "table")
        if "round" not in head or "round" not in row.cells:
            head["round"] = self.sheet.read(row, "round", cells.identifier)
        if "at" not in head:
            head["at"] = self._moment(row)
        for name, reader in _ROUND_READERS.items():
            if name in row.cells:
                value = self.sheet.read(row, name, reader)
                if head.setdefault(name, value) != value:
                    message = f"an earlier row of this round has another {name}; a round has one"
                    raise Refusal("bad_cell", message, field=name)

    def _event(self, row: SheetRow, round_at: object) -> dict[str, object]:
        kind = self.sheet.read(row, "type", _type)
        event: dict[str, object] = {"type": kind}
        for name in row.cells:
            if name in _EVENT_READERS and _ONLY_IN.get(name, kind) == kind:
                value = self.sheet.read(row, name, _EVENT_READERS[name])
                default, used_by = _DEFAULTS.get(name, (None, ()))
                if value != default or kind in used_by:
                    event[name.removeprefix("event_")] = value
        if "amount" in row.cells:
            event["amount"] = decimal_dollars(self.sheet.cents(row, "amount"))
        if "at" in row.cells and (at := self._moment(row)) != round_at:
            event["at"] = at
        return event

    def _moment(self, row: SheetRow) -> datetime:
        if self._days_only and "at" in row.cells:
            raise dates.no_clock(row.cells["at"]).within("at")
        if "date" in row.cells and _TIME_OF_DAY.fullmatch(clock := shown(row.cells.get("at", ""))):
            order = self.sheet.date_order("date")
            day = self.sheet.read(row, "date", lambda cell: dates.day(cell, order))
            return self.sheet.read(row, "at", lambda _: dates.moment(f"{day} {clock}"))
        return self.sheet.read(row, "at", lambda at: dates.moment(at, self.sheet.date_order("at")))

    def _moment_if_any(self, row: SheetRow) -> datetime | None:
        with suppress(Refusal):
            return self._moment(row) if "at" in row.cells else None
        return None

    def _wrong_totals(self) -> Iterator[RawRound]:
        if not self.sheet.totals:
            return
        priced = (row for row in self.sheet.rows if "amount" in row.cells)
        try:
            amounts = [(row, self.sheet.cents(row, "amount")) for row in priced]
        except Refusal:
            return  # That row's round has been refused, and no sum can be known.
        for problem in wrong_totals(self.sheet, amounts):
            yield RawRound(problem.row, b"", Refusal(problem.code, problem.message, field="amount"))

    def _without_copies(
        self, events: list[dict[str, object]], rows: list[SheetRow]
    ) -> list[dict[str, object]]:
        """Return the events of a round that was pasted whole only once. Refuse a partial copy."""
        written = [msgspec.json.encode(event) for event in events]
        size = repeats.first_copy(written)
        # Fees repeat in honest play: a seat pays one for each kind of wager, and they look alike.
        has_money = ["amount" in event and event.get("type") != "fee" for event in events]
        if found := repeats.repeated(written[:size], has_money):
            earlier, later = found
            place = self.sheet.account.place(rows[earlier].number)
            message = (
                f"this round's rows repeat here from {place}, as if pasted twice; "
                "remove one copy or, if it all happened twice, give these rows their own times"
            )
            raise Refusal("repeated_rows", message, field=f"events[{later}]")
        return events[:size]
