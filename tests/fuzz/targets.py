"""Each way in, from bytes as far as the books. A target may raise Refusal and nothing else."""

import io
import json
import zipfile
from contextlib import contextmanager, suppress
from datetime import date

import openpyxl
from django.db import transaction

from audit import keys
from audit.models import Record
from audit.notes import Head, Note, Verifier
from cardroom.api import shapes
from cardroom.api.media import encode
from cardroom.evidence import checking, results, write_day
from cardroom.files.counts import read_counts
from cardroom.files.history import History
from cardroom.files.slips import read_slips
from games.errors import Refusal
from games.parsing import parse_json, parse_round
from ledger import live, rebuilding, tally
from ledger.booking import Prepared, prepare, prepare_lines
from ledger.recording import record_rounds
from ledger.room import parse_room_file
from ledger.rooms import apply_room, schedule
from ledger.schedule import Schedule
from tests.books import ROYAL, SAMPLE, round_

DAY = date(2026, 12, 1)
ROOM = (SAMPLE / "room.toml").read_bytes()
ROUNDS = [
    *(SAMPLE / "rounds.jsonl").read_bytes().splitlines()[5::12],
    json.dumps(round_(ROYAL, "X1", day=DAY)).encode(),
]
SHEETS = [
    b"\n".join((SAMPLE / "counts.csv").read_bytes().splitlines()[:4]),
    b"day,shift,table,kind,number,amount\n12/1/2026,day,X1,fill,F-1,$500\nTotal,,,,,500\n",
    (
        b"table,round,at,type,seat,player,wager,amount,to,card,followers\n"
        b"P1,1,2026-12-01 19:00,bank,1,ada,,100,,,\nP1,1,2026-12-01 19:00,wager,2,bo,base,5,,,\n"
        b"P1,1,2026-12-01 19:00,card,,,,,2,KH,\n"
    ),
]
WORKSHEET = "xl/worksheets/sheet1.xml"


class Targets:
    """Give it empty books. `seeds` has some good inputs for each target."""

    def __init__(self, folder):
        self._file = folder / "input"
        apply_room(parse_room_file(ROOM.decode()), by="fuzzer")
        self._record((SAMPLE / "rounds.jsonl").read_bytes().splitlines()[:2])
        write_day(DAY, bundle := io.BytesIO(), by="fuzzer")
        self._key = Verifier.parse(keys.verifier_key())
        self._workbook = _workbook(SHEETS[0])
        stored = [json.loads(r.body) for r in Record.objects.order_by("position")[:3]]
        self.seeds = {
            "round": ROUNDS,
            "deliveries": [_in_pieces(json.loads(line)) for line in ROUNDS],
            "room": [ROOM],
            "sheet": [*SHEETS, b"\n".join(ROUNDS[:2])],
            "worksheet": [_workbook(sheet)[WORKSHEET] for sheet in SHEETS],
            "note": [zipfile.ZipFile(bundle).read("checkpoint")],
            "bundle": [bundle.getvalue()],
            "signed_records": [json.dumps(stored).encode()],
        }

    def run(self, name, data):
        """Whether the input was taken. The books are left as they were."""
        with suppress(Refusal):
            getattr(self, name)(data)
            return True
        return False

    def round(self, data):
        prepared = prepare(parse_round(data), schedule(), "file")
        with _undone():
            record_rounds([prepared], by="fuzzer")
            tally.catch_up()

    def deliveries(self, data):
        given = parse_json(data)
        with _undone():
            for item in given if isinstance(given, list) else [given]:
                answer = live.deliver(live.read_delivery(item), by="fuzzer", device="1")
                encode(shapes.Answer.of(answer))
            tally.catch_up()

    def room(self, data):
        room = parse_room_file(data.decode(errors="replace"))
        with _undone():
            apply_room(room, by="fuzzer")
            self._record(ROUNDS[::4])
            assert not rebuilding.compare()

    def sheet(self, data):
        self._file.write_bytes(data)
        for read in read_counts, read_slips:
            with suppress(Refusal):
                read(self._file)
                return
        with History(self._file) as history:
            prepare_lines(schedule(), [item.raw for item in history if not item.problem])

    def worksheet(self, data):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name, part in (self._workbook | {WORKSHEET: data}).items():
                archive.writestr(name, part)
        self.sheet(file.getvalue())

    def note(self, data):
        text = data.decode(errors="surrogateescape")
        with suppress(Refusal):
            Verifier.parse(text)
        note = Note.parse(text)
        assert str(note) == text
        self._key.has_signed(note)
        Head.of(note)

    def bundle(self, data):
        self._file.write_bytes(data)
        checking.verify_bundle(self._file, self._key)

    def signed_records(self, data):
        """What lies behind a bundle's signature, which a dishonest room can put on anything."""
        with checking._reading("the records"):
            room, *rounds = (json.dumps(record) for record in json.loads(data))
            list(results.settle_all(map(str.encode, rounds), Schedule([room]), {}))

    def _record(self, lines):
        ready = [one for one in prepare_lines(schedule(), lines) if isinstance(one, Prepared)]
        record_rounds(ready, by="fuzzer")
        tally.catch_up()


@contextmanager
def _undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _in_pieces(whole):
    events, half = whole["events"], len(whole["events"]) // 2
    ids = {"table": whole["table"], "round": whole["round"]}
    pieces = [
        whole | {"first": 0, "events": events[:half]},
        ids | {"first": half, "events": events[half:], "hands_over": True},
        ids | {"first": len(events), "finished": True},
    ]
    return json.dumps(pieces).encode()


def _workbook(sheet):
    book = openpyxl.Workbook()
    for line in sheet.decode().splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
