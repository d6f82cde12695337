"""Turns a sheet with one event a row into the rounds of the JSON form."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

import msgspec

from cardroom.files import cells, dates, repeats, round_rows
from cardroom.files.cells import Cell, shown
from cardroom.files.event_cells import EVENT_READERS, ROUND_READERS, event_type, is_filler
from cardroom.files.grids.delimited import to_csv
from cardroom.files.raw_round import MAX_RECORD_BYTES, RawRound, too_long
from cardroom.files.room_facts import RoomFacts
from cardroom.files.round_rows import Step
from cardroom.files.sheets.kind import TABLE_HEADINGS, SheetKind, squeezed
from cardroom.files.sheets.reshaping import SheetRow
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.sheets.totals import wrong_totals
from cardroom.files.source import Source
from games.errors import Refusal
from games.money import decimal_dollars

_TIME_OF_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}.*")
_HALF_A_DAY = timedelta(hours=12)

EVENTS = SheetKind(
    name="a hand history that is not JSON",
    row_name="round",
    headings={
        "table": TABLE_HEADINGS,
        "round": "round, round id, round no, round number, hand id, hand no, hand number, game no, "
        "hand",
        "at": "at, timestamp, time stamp, date time, date and time, event time, when, time, date",
        "day": "date, calendar date, day, gaming day, gaming date, business date",
        "sequence": "sequence, seq, seq no, sequence no, event no, step",
        "type": "type, event type, event",
        "note": "note, notes",
        **{name: name for name in ("amount", *EVENT_READERS, *ROUND_READERS)},
        "seat": "seat, seat no, seat number, position",
        "player": "player, player id, patron",
        "wager": "wager, wager type, bet type, bet",
        "to": "to, dealt to, recipient",
    },
    required=("table", "round", "at", "type"),
    identity=("table", "round", "at", "type"),
    labels=("table", "day"),
    fills_down=("table", "round", "day"),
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
        self._rounds = round_rows.rows_by_round(rows, self.sheet.vocabulary)
        self._dated_rows = {
            row.number
            for table in self.sheet.tables
            for column in table.header.used
            if squeezed(column.heading) in {"date", "calendardate"}
            for row in table.rows
            if dates.is_day(row.at(column.index))
        }
        """Rows that have their own calendar date, and not a gaming day or the date above."""
        self._dated_nights: set[date] = set()
        """Days whose date stands beside a time in their small hours."""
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
            if not (rows := [row for row in table.rows if row.number in numbers]):
                continue
            titled = [field for field in rows[0].section if field not in table.header.indexes]
            lines.append([*titled, *(column.heading for column in table.header.columns)])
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
        moments: list[datetime | None] = []
        first, day = 0, rows[0].cells.get("day")
        for index, row in enumerate(rows):
            if row.cells.get("day", day) != day:  # A time of day on another day's tab or row.
                first, day = index, row.cells["day"]
            moments.append(self._moment_if_any(row, moments[first] if index > first else None))
        # Times with and without an offset cannot be compared before the room's clock is known.
        if len({at.tzinfo is None for at in moments if at}) > 1:
            moments = [None] * len(rows)
        steps = []
        for row, at in zip(rows, moments, strict=True):
            kind = event_type(row.cells.get("type", ""))
            is_wager = kind == "wager" and cells.word(row.cells.get("wager", "")) != "insurance"
            number = cells.identity(row.cells.get("sequence", ""))
            sequence = int(number) if re.fullmatch("[0-9]{1,18}", number) else None
            steps.append(Step(at, kind, is_wager or kind in {"bank", "offer"}, sequence))
        return steps

    def _round(self, rows: list[SheetRow]) -> tuple[bytes, int]:
        """The round as JSON, and how many events it has."""
        head: dict[str, object] = {}
        events, began = [], None
        for index, row in enumerate(rows):
            try:
                if row.problem:
                    raise row.problem
                self._add_round_fields(head, row)
                head["at"] = began = began or self._moment(row)
                events.append(self._event(row, began))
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
        for name, reader in ROUND_READERS.items():
            if name in row.cells:
                value = self.sheet.read(row, name, reader)
                if head.setdefault(name, value) != value:
                    message = f"an earlier row of this round has another {name}; a round has one"
                    raise Refusal("bad_cell", message, field=name)

    def _event(self, row: SheetRow, began: datetime) -> dict[str, object]:
        kind = self.sheet.read(row, "type", event_type)
        event: dict[str, object] = {"type": kind}
        for name, cell in row.cells.items():
            if name in EVENT_READERS and not is_filler(name, cell, kind):
                event[name.removeprefix("event_")] = self.sheet.read(row, name, EVENT_READERS[name])
        if kind == "card" and "seat" in event and "to" not in row.group.indexes:
            event["to"] = event.pop("seat")
        if "amount" in row.cells and not is_filler("amount", row.cells["amount"], kind):
            event["amount"] = decimal_dollars(self.sheet.cents(row, "amount"))
        if "at" in row.cells and (at := self._moment(row, began)) != began:
            event["at"] = at
        return event

    def _moment(self, row: SheetRow, began: datetime | None = None) -> datetime:
        """Read a row's time. `began` is that of its round, unless this is the round's first row."""
        sheet, clock = self.sheet, shown(row.cells.get("at", ""))
        if self._days_only and clock:
            raise dates.no_clock(row.cells["at"]).within("at")
        if not (_TIME_OF_DAY.fullmatch(clock) and (began or "day" in row.cells)):
            return sheet.read(row, "at", lambda at: dates.moment(at, sheet.date_order("at")))
        is_dated = row.number in self._dated_rows
        day = began.date() if began and not is_dated else sheet.day(row)
        at = sheet.read(row, "at", lambda _: dates.moment(f"{day} {clock}"))
        is_early = at.time() < sheet.vocabulary.room.day_starts
        if is_dated:
            self._dated_nights |= {day} if is_early else set()
        elif began and began.replace(tzinfo=at.tzinfo) - at > _HALF_A_DAY:
            return at + timedelta(days=1)
        elif not began and is_early and day not in self._dated_nights:
            message = f"{clock} may be on {day} or in the night after it; write this row's date"
            raise Refusal("ambiguous_date", message, field="at")
        return at

    def _moment_if_any(self, row: SheetRow, began: datetime | None) -> datetime | None:
        with suppress(Refusal):
            return self._moment(row, began) if "at" in row.cells else None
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
