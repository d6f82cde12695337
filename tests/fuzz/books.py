"""Targets that write to real books, which must balance afterwards. Each write is undone."""

from collections import Counter
from contextlib import contextmanager

from django.db import transaction

from audit import log
from cardroom.api import shapes
from cardroom.api.media import encode
from cardroom.intake.sheets import take_counts, take_slips
from games.errors import Refusal
from games.parsing import parse_json, parse_round
from ledger import live, rebuilding, tally
from ledger.models import Balance, Entry
from ledger.room.definition import parse_room_file
from ledger.room.store import apply_room, schedule
from ledger.rounds.prepare import Prepared, prepare, prepare_lines
from ledger.rounds.record import DUPLICATE, RECORDED, record_rounds
from tests.fuzz import seeds


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def record(lines):
    ready = [one for one in prepare_lines(schedule(), lines) if isinstance(one, Prepared)]
    record_rounds(ready, by="fuzzer")
    tally.catch_up()


def check_balances():
    tally.catch_up()
    owed = Counter()
    for entry in Entry.objects.all():
        assert sum(entry.amounts) == 0
        for account, _, cents in entry.postings:
            owed[entry.day, account] += cents
    for balance in Balance.objects.all():
        owed[balance.day, balance.account] -= balance.cents
    assert not any(owed.values())


def round_(data):
    prepared = prepare(parse_round(data), schedule(), "file")
    with undone():
        if record_rounds([prepared], by="fuzzer") == [RECORDED]:
            assert record_rounds([prepared], by="fuzzer") == [DUPLICATE]
        check_balances()


def deliveries(data):
    given = parse_json(data)
    with undone():
        for item in given if isinstance(given, list) else [given]:
            delivery = live.read_delivery(item)
            encode(shapes.Answer.of(live.deliver(delivery, by="fuzzer", device="1")))
        if given:
            size = log.size()
            live.deliver(live.read_delivery(item), by="fuzzer", device="1")
            assert log.size() == size, "a delivery that came twice was recorded twice"
        check_balances()


def room(data):
    read = parse_room_file(data.decode(errors="replace"))
    with undone():
        apply_room(read, by="fuzzer")
        assert not apply_room(read, by="fuzzer")
        record(seeds.ROUNDS[::4])
        check_balances()
        assert not rebuilding.compare()


def sheet(file, data):
    file.write_bytes(data)
    with undone():
        size = log.size()
        for take in take_counts, take_slips:
            if not take(file, by="fuzzer").problems:
                return check_balances()
            assert log.size() == size, "part of a refused sheet went in"
        raise Refusal("bad_sheet", "neither counts nor slips")
