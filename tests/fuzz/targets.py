"""Every way in. A target may raise Refusal and nothing else."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from games.errors import Refusal
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room
from tests.books import count
from tests.fuzz import books, play, seeds, values
from tests.fuzz.archives import Backups, Bundles
from tests.fuzz.files import Files


class Target(NamedTuple):
    check: Callable
    seeds: list
    """The last of them is taken."""
    share: int
    """Of the time."""

    def takes(self, data):
        try:
            self.check(data)
        except Refusal as refusal:
            str(refusal).encode()  # It has to be printed.
            return False
        return True


def targets(folder):
    """Give it empty books. Each target leaves them as this function does."""
    apply_room(parse_room_file(seeds.ROOM.decode()), by="fuzzer")
    books.record([*seeds.PLAYED[:2], seeds.ROUNDS[-1].replace(b'"round": "1"', b'"round": "0"')])
    count(100, "B1", day=seeds.DAY)
    files, bundles, backups = Files(folder), Bundles(folder), Backups(folder)
    keys = [values.SIGNER.reveal(), values.SIGNER.verifier]
    sheets = [seeds.COUNTS[-1], seeds.SLIPS[-1], seeds.event_sheets()[-1]]
    return {
        "money": Target(values.money, _encoded(seeds.MONEY), 2),
        "card": Target(values.card, _encoded(seeds.CARDS), 1),
        "date": Target(values.date, _encoded(seeds.DATES), 2),
        "key": Target(values.key, _encoded(keys), 1),
        "note": Target(values.note, _encoded([values.CHECKPOINT]), 1),
        "round": Target(play.round_, [*seeds.CASES, *seeds.ROUNDS], 14),
        "room": Target(play.room, [seeds.ROOM], 5),
        "json_history": Target(files.history, seeds.json_histories(), 5),
        "event_sheet": Target(files.history, seeds.event_sheets(), 7),
        "count_sheet": Target(files.counts, seeds.COUNTS, 4),
        "slip_sheet": Target(files.slips, seeds.SLIPS, 2),
        "workbook": Target(files.workbook, list(map(seeds.workbook, sheets)), 7),
        "other_workbook": Target(files.workbook, seeds.other_workbooks(), 5),
        "recorded_round": Target(books.round_, seeds.ROUNDS, 6),
        "recorded_room": Target(books.room, [seeds.ROOM], 4),
        "recorded_sheet": Target(
            partial(books.sheet, folder / "sheet"), [*seeds.COUNTS, *seeds.SLIPS], 5
        ),
        "deliveries": Target(books.deliveries, list(map(seeds.in_pieces, seeds.ROUNDS)), 10),
        "bundle": Target(bundles.changed, [bundles.honest], 2),
        "signed_bundle": Target(bundles.signed_again, [bundles.honest], 3),
        "signed_log": Target(bundles.signed_log, [bundles.log], 5),
        "backup": Target(backups.restore, [backups.honest], 6),
    }


def _encoded(texts):
    return [str(text).encode() for text in texts]
