"""Targets for users' files, from their bytes to rounds that are settled and booked."""

import json
from contextlib import suppress

from cardroom.files.history import HistoryFile
from cardroom.files.refused import RefusedFile
from cardroom.files.text import read_text
from games.errors import Refusal
from games.money import MAX_CENTS
from games.parsing import parse_round
from tests import sheets
from tests.fuzz.play import booked


class Files:
    def __init__(self, folder):
        self._file = folder / "input"

    def history(self, data):
        self._file.write_bytes(data)
        with suppress(Refusal):
            assert "\r" not in read_text(self._file)
        with HistoryFile(self._file) as history, RefusedFile(history, self._file.parent) as refused:
            items = list(history)
            taken = [item for item in items if _is_booked(history, item, refused)]
        if refused.path:
            refused.path.unlink()
        if history.events:
            rows = {row.number for row in history.events.sheet.rows}
            assert rows == {row for item in items for row in item.rows}, "a row was lost"
        elif not any(item.problem for item in items) and (rounds := _array(data)):
            assert [json.loads(item.raw) for item in items] == rounds
        if not taken:
            raise Refusal("empty_file", "no round was taken")

    def counts(self, data):
        self._file.write_bytes(data)
        counts = sheets.counts(self._file)
        for count in counts:
            assert 0 <= count.amount_cents <= MAX_CENTS
            added = sum(cents * number for cents, number in count.pieces.items())
            assert not count.pieces or added == count.amount_cents
            assert count.counted_by != count.verified_by

    def slips(self, data):
        self._file.write_bytes(data)
        assert all(abs(slip.amount_cents) <= MAX_CENTS for slip in sheets.slips(self._file))

    def workbook(self, data):
        for read in self.counts, self.slips:
            with suppress(Refusal):
                return read(data)
        return self.history(data)


def _is_booked(history, item, refused):
    try:
        if item.problem:
            raise item.problem
        booked(parse_round(item.raw))
    except Refusal as refusal:
        problem = refusal
    else:
        return True
    assert history.where(item, problem).encode()
    refused.add(item)
    return False


def _array(data):
    """What the standard library makes of a file that is one array of objects."""
    with suppress(ValueError, RecursionError):
        rounds = json.loads(data.decode(), parse_constant=int)
        if isinstance(rounds, list) and all(isinstance(one, dict) for one in rounds):
            return rounds
    return None
