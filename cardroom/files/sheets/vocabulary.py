"""Recognises a room's shifts, tables and boxes under their everyday names."""

import re
from collections.abc import Collection
from functools import cache, lru_cache

from cardroom.files import cells, dates
from cardroom.files.cells import Cell
from cardroom.files.room_facts import RoomFacts
from cardroom.files.sheets.layout import Layout
from ledger.room.spelling import plain, spelled_as

Labels = dict[str, Cell]


def _meanings(**words: str) -> dict[str, str]:
    return {word: name for name, listed in words.items() for word in listed.split(", ")}


# Not 1st, 2nd and 3rd: rooms differ on whether the first shift is day or grave.
_SHIFTS = _meanings(
    day="day, days, daytime, morning, mornings",
    swing="swing, swings, swg, evening, evenings, afternoon",
    grave="grave, graves, graveyard, grave yard, grv, gy, night, nights, overnight, midnight",
)
_BOXES = _meanings(
    collection="collection, collections, coll, rake, fee, fees, collection fee, collection fees, "
    "table fee, table fees, table collection, time collection, house rake, rake collection",
    progressive="progressive, progressives, prog, progressive jackpot",
    jackpot="jackpot, jackpots, jp, bad beat, bad beat jackpot, bbj",
    cash="cash",
    drop="drop",
)
_SLIP_KINDS = _meanings(
    opener="opener, openers, open, opening, opening inventory, opening bank",
    fill="fill, fills, chip fill, table fill",
    credit="credit, credits, cr, chip credit, table credit",
    closer="closer, closers, close, closing, closing inventory, closing bank",
    buy_in="buy in, buy ins, buyin, buyins, cash buy in, cash buyin, cash buy ins",
)
_CLOSED = frozenset(
    {"closed", "close", "clsd", "table closed", "dark", "not open", "not opened", "no game"}
    | {"no play", "not in use", "not used", "did not open"}
)
_NOUNS = {
    "shift": re.compile(r"^shift | ?shift$"),
    "box": re.compile(r"^box |(?: drop)? ?box(?:es)?$| drop$"),
    "kind": re.compile(r" slips?$"),
    "table": re.compile(r"^(?:table|tbl)(?: no| number)? "),
}
_CLOCK = r"[0-9]{1,2}(?::?[0-9]{2} ?(?:[ap]\.?m?\b\.?)?| ?[ap]\.?m?\b\.?)"
_HOURS = re.compile(rf"(?<![\w/-]){_CLOCK} ?(?:-|\u2013|to) ?{_CLOCK}(?![\w/-])", re.IGNORECASE)
_GAME = re.compile(
    r"(?: \()? (?:ez )?(?:baccarat|blackjack|bj|pai gow(?: poker)?|poker|hold[ ']*em|omaha)[ )]*$"
)
_ORDINAL = re.compile(r"^[1-4] ")
_WORD_BREAKS = re.compile(r"[\s,:;()\[\]/|*=_\u2013\u2014-]+")
_LONGEST_LABEL_WORDS = 3


class Vocabulary:
    def __init__(self, room: RoomFacts, layout: Layout) -> None:
        self.room, self.layout = room, layout
        self._words = {plain(word): meaning for word, meaning in layout.words.items()}
        self._label = cache(self._find_label)
        self._meant = lru_cache(4096)(self._find_meant)

    def meant(self, cell: Cell) -> str:
        """Return the cell's text, or what the user says that it means."""
        return self._meant(cells.shown(cell))

    def is_closed(self, cell: Cell) -> bool:
        return isinstance(cell, str) and plain(self.meant(cell)[:40]).strip("*( )") in _CLOSED

    def label(self, field: str, cell: Cell) -> str | None:
        """Return the shift, table, box or kind of slip that the cell names, if it names one."""
        return self._label(field, self.meant(cell)[:100]) if field in _NOUNS else None

    def is_valid(self, field: str, cell: Cell) -> bool:
        return dates.is_day(cell) if field == "day" else self.label(field, cell) is not None

    def labels_in(self, text: str, fields: Collection[str]) -> tuple[Labels, str]:
        """Split a heading or title into the labels that it names and its other words.

        `Swing jackpot total` gives a shift, a box and `total`.
        """
        labels: Labels = {}
        text = _HOURS.sub("", text[:300])
        if "day" in fields and (found := dates.find(text)):
            labels["day"], text = found
        words = [word for word in _WORD_BREAKS.split(text[:200].replace("#", " # ")) if word]
        rest = []
        while words:
            field, value, length = self._first_label(words, [f for f in fields if f not in labels])
            if field:
                labels[field] = value
            else:
                rest.append(words[0])
            del words[:length]
        return labels, " ".join(rest)

    def _first_label(self, words: list[str], fields: list[str]) -> tuple[str, str, int]:
        for length in range(min(len(words), _LONGEST_LABEL_WORDS), 0, -1):
            phrase = " ".join(words[:length])
            # Among other words, a bare number or initial is too likely to be something else.
            if len(phrase) > 1 and not phrase.isdigit() and "#" not in (words[0], phrase[-1]):
                for field in fields:
                    if (value := self.label(field, phrase)) not in {None, "drop"}:
                        return field, str(value), length
        return "", "", 1

    def _find_meant(self, typed: str) -> str:
        text = cells.identity(typed)
        return self._words.get(plain(text[:200]), text) if self._words else text

    def _find_label(self, field: str, text: str) -> str | None:
        word = plain(text)
        bare = _NOUNS[field].sub("", word)
        bare = plain(self._words.get(bare, bare))
        if field == "table":
            names = text, bare, _GAME.sub("", bare)
            return next(filter(None, (spelled_as(name, self.room.tables) for name in names)), None)
        if field == "shift":
            return spelled_as(text, self.room.shifts) or self._shift(bare) or self._timed(text)
        known = _BOXES if field == "box" else _SLIP_KINDS
        return known.get(word) or known.get(bare)

    def _timed(self, text: str) -> str | None:
        """Read a shift that has its hours or its number beside it, as `3 - Grave (10p-6a)`."""
        word = _ORDINAL.sub("", plain(_HOURS.sub("", text).replace("()", "")))
        return self._shift(_NOUNS["shift"].sub("", word))

    def _shift(self, word: str) -> str | None:
        shifts = {shift: _NOUNS["shift"].sub("", plain(shift)) for shift in self.room.shifts}
        found = [shift for shift, own in shifts.items() if word in {own, f"{own}s"}]
        if not found and word in _SHIFTS:
            found = [shift for shift, own in shifts.items() if _SHIFTS.get(own) == _SHIFTS[word]]
        elif not found and len(word) == 1 and word.isalpha():
            found = [shift for shift, own in shifts.items() if own.startswith(word)]
        return found[0] if len(found) == 1 else None
