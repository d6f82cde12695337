import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest
from django.db import IntegrityError, connection, transaction

from audit import log
from audit.envelope import NO_PREVIOUS, Draft, Payload, leaf_hash, seal
from audit.models import Record
from audit.projection import record
from games.money import Cents


class Note(Payload):
    KIND = "note"
    text: str = ""
    amount: Cents | None = None


def test_records_are_chained_and_numbered_within_their_day(db):
    days = [date(2026, 1, 1), None, date(2026, 1, 2), date(2026, 1, 1)]
    for day in days:
        record(Note(text='é 🂡 \\ " \t'), by="clerk", day=day)
    stored = list(Record.objects.order_by("position"))
    assert [(r.position, r.day_index) for r in stored] == [(0, 0), (1, None), (2, 0), (3, 1)]
    hashes = [leaf_hash(r.body.encode()) for r in stored]
    assert [bytes(r.leaf_hash) for r in stored] == hashes
    assert [r.envelope.previous for r in stored] == [NO_PREVIOUS, *hashes[:-1]]
    assert stored[0].envelope.read(Note).text == 'é 🂡 \\ " \t'


@pytest.mark.parametrize("microsecond", [0, 120])
def test_the_server_seals_a_record_just_as_python_does(db, monkeypatch, microsecond):
    now = datetime(2026, 1, 2, microsecond=microsecond, tzinfo=UTC)
    monkeypatch.setattr(log, "datetime", SimpleNamespace(now=lambda zone: now))
    day, text = date(2026, 1, 1), '"day_index":-1 %s \\ é🂡 \' \t\x01\x7f {"table":"bank".00'
    record(Note(), by="clerk", day=day, key="taken")
    draft = Draft.of(Note(text=text), day=day, key=text)
    assert not log.append_alone(draft, by="clerk", unless=["free", "taken"], wait_ms=0)
    assert log.append_alone(draft, by="clerk", unless=["free"], wait_ms=0)
    first, second = Record.objects.order_by("position")
    stored = second.envelope
    assert (seal(stored).decode(), leaf_hash(seal(stored))) == (second.body, second.leaf_hash)
    assert (stored.position, stored.previous, stored.day_index) == (1, first.leaf_hash, 1)
    assert (stored.key, stored.at, stored.read(Note).text) == (second.key, second.at, text)
    assert log.find([text])[text] == log.get(1) == stored
    assert not Record.objects.filter(position=1, body__contains="clerk").exists()


@pytest.mark.parametrize(
    "statement",
    ["UPDATE audit_record SET by = 'x'", "DELETE FROM audit_record", "TRUNCATE audit_record"],
)
def test_the_database_refuses_to_change_a_record(db, statement):
    record(Note(), by="clerk")
    with pytest.raises(IntegrityError, match="append-only"), connection.cursor() as cursor:
        cursor.execute(statement)


def test_a_rollback_burns_no_position(db):
    with pytest.raises(KeyError), log.writing():
        record(Note(), by="clerk") and {}["fail"]
    assert record(Note(), by="clerk").position == 0


def test_plain_cents_cannot_be_stored_as_dollars():
    with pytest.raises(TypeError):
        Draft.of(Note(amount=250))


def in_thread(function):
    def run():
        try:
            return function()
        finally:
            connection.close()

    return run


@pytest.mark.django_db(transaction=True)
def test_writers_side_by_side_leave_no_gap():
    def write():
        for _ in range(12):
            record(Note(), by="clerk", day=day)
            log.append_alone(Draft.of(Note(), day=day), by="clerk", unless=[], wait_ms=0)

    day = date(2026, 1, 1)
    with ThreadPoolExecutor(4) as pool:
        results = [pool.submit(in_thread(write)) for _ in range(4)]
    assert [result.exception() for result in results] == [None] * 4
    stored = list(Record.objects.order_by("position"))
    assert [(r.position, r.day_index) for r in stored] == [(n, n) for n in range(96)]
    assert [r.envelope.previous for r in stored[1:]] == [r.leaf_hash for r in stored[:-1]]


@pytest.mark.django_db(transaction=True)
def test_without_the_lock_two_writers_take_one_position(monkeypatch):
    both_have_read = threading.Barrier(2, timeout=30)
    copy_binary = log.copy_binary

    @contextmanager
    def unlocked():
        with transaction.atomic():
            yield

    monkeypatch.setattr(log, "writing", unlocked)
    monkeypatch.setattr(log, "copy_binary", lambda *a: (both_have_read.wait(), copy_binary(*a)))
    with ThreadPoolExecutor(2) as pool:
        results = [pool.submit(in_thread(lambda: record(Note(), by="clerk"))) for _ in range(2)]
    assert sum(isinstance(result.exception(), IntegrityError) for result in results) == 1


@pytest.mark.django_db(transaction=True)
def test_a_held_log_is_busy_and_not_a_refusal_of_the_input():
    def wait_briefly():
        with log.writing(wait_ms=20):
            pass

    with log.writing(), ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(in_thread(wait_briefly)).exception(), log.LogBusy)
