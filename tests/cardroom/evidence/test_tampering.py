"""Each way of changing the books, done as the database's superuser."""

import shutil
import stat

import msgspec
import pytest
from django.db import IntegrityError, connection, transaction

from audit import checkpoints, keys, log, tasks, verdicts
from audit.envelope import leaf_hash, seal, unseal
from audit.handovers import KeyRecord, handover_text
from audit.models import Checkpoint, Record
from audit.projection import record as append
from audit.signed_notes import Head, Note
from cardroom.evidence.verify_books import verify_books
from cardroom.intake.histories import Importer
from cardroom.tasks import verify
from games.errors import Refusal
from ledger.closing import close_day
from ledger.rebuilding import rebuild
from tests.books import DAY, WIN, record, round_, write_lines


def as_superuser(sql, parameters=None):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(sql, parameters)
        cursor.execute("SET LOCAL session_replication_role = origin")


def problems(**options):
    result = verify_books(by="tester", **options)
    assert result.ok == (not result.problems)
    return "\n".join(result.problems)


def rewrite_from(position):
    """Raise a payout, and make the hashes, the chain and the books agree with it."""
    previous = Record.objects.get(position=position - 1).leaf_hash
    for row in Record.objects.filter(position__gte=position).order_by("position"):
        body = row.body.replace('"50.00"', '"55.00"') if row.position == position else row.body
        body = seal(msgspec.structs.replace(unseal(body), previous=previous))
        previous = leaf_hash(body)
        as_superuser(
            "UPDATE audit_record SET body = %s, leaf_hash = %s WHERE position = %s",
            [body.decode(), previous, row.position],
        )
    rebuild()


def one_more_round():
    record(round_(WIN, number=100 + log.size()))


def test_sound_books_pass_and_the_result_is_remembered(key):
    verify()
    result = verdicts.latest()
    assert (result.is_recorded, result.size, result.problems) == (True, 23, [])


def edit(change, position=7):
    return f"UPDATE audit_record SET {change} WHERE position = {position};"


RAISE = edit("body = replace(body, '50.00', '55.00')")
REHASH = edit(r"leaf_hash = sha256('\x00' || convert_to(body, 'UTF8'))")
COPY = """INSERT INTO audit_record (position, kind, at, "by", leaf_hash, body)
    SELECT {}, kind, at, "by", leaf_hash, body FROM audit_record WHERE position = 3;"""
MAKE_ROOM = """UPDATE audit_record SET position = position + 100 WHERE position >= 7;
    UPDATE audit_record SET position = position - 99 WHERE position >= 100;"""
SEVEN = "Record 7 (round P1 7) was changed"
TAMPERINGS = [
    (RAISE, f"{SEVEN}: it does not match its hash"),
    (RAISE + REHASH, f"{SEVEN} or inserted"),
    (edit("leaf_hash = ''"), SEVEN),
    (edit("body = 'nonsense'"), "Record 7 was changed: it cannot be read"),
    (edit("body = repeat('[', 99999)", 0), "The log could not be replayed"),
    (edit("kind = 'other'"), f"{SEVEN} in its column kind."),
    (edit("key = NULL"), f"{SEVEN} in its column key."),
    (edit("day = 'infinity'"), f"{SEVEN} in its column day."),
    (edit("day_index = 999"), f"{SEVEN} in its column day_index."),
    (edit("at = at + '1 microsecond'"), f"{SEVEN} in its column at."),
    (edit("at = '-infinity', \"by\" = 'x'"), f"{SEVEN} in its column at, by."),
    ("DELETE FROM audit_record WHERE position = 7", "Record 7 was removed."),
    ("DELETE FROM audit_record WHERE position > 19", "Records 20 to 22 were removed from the end"),
    (
        "DELETE FROM audit_record WHERE position > 10;DELETE FROM audit_checkpoint WHERE size > 11",
        "Records 11 to 22 were removed from the end: the home's checkpoint",
    ),
    ("TRUNCATE audit_record, audit_checkpoint", "Records 0 to 22 were removed"),
    (MAKE_ROOM + COPY.format(7), "Record 7 (round P1 3) is out of order"),
    (COPY.format(-1), "Record -1 (round P1 3) was inserted"),
    (COPY.format(10**15), f"Record {10**15} (round P1 3) is out of order"),
    (
        edit("position = 99") + edit("position = 7", 8) + edit("position = 8", 99),
        "Record 7 (round P1 8) is out of order: it was written as record 8",
    ),
    ("DELETE FROM audit_checkpoint", "a checkpoint of 23 records that the database does not have"),
    ("UPDATE audit_checkpoint SET size = 12 WHERE size = 11", "11 records was moved to 12"),
    (
        "UPDATE audit_checkpoint SET note = replace(note, E'\\n11\\n', E'\\n12\\n')",
        "The checkpoint of 11 records does not verify",
    ),
    ("UPDATE ledger_entry SET parties[1] = 'x' WHERE position = 7", "in ledger_entry: row"),
    ("UPDATE ledger_shifttally SET fees_due_cents = 1", "in ledger_shifttally: row"),
    ("DELETE FROM audit_finding", "in audit_finding: row"),
]


@pytest.mark.parametrize(("sql", "complaint"), TAMPERINGS, ids=range(len(TAMPERINGS)))
def test_tampering_is_named(key, sql, complaint):
    as_superuser(sql)
    found = problems()
    assert complaint in found
    assert found.count("Record") <= 3, "one act should not blame the whole log"


@pytest.mark.parametrize("sql", ["UPDATE {} SET note = ''", "DELETE FROM {}", "TRUNCATE {}"])
def test_the_database_guards_checkpoints(key, sql):
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql.format("audit_checkpoint"))


def test_a_rewritten_chain_is_neither_passed_nor_signed(key):
    rewrite_from(15)
    assert "history was rewritten between records 11 and 22" in problems()
    one_more_round()
    for rescan in (False, True):
        with pytest.raises(Refusal, match="not the one that was last signed"):
            checkpoints.checkpoint(rescan=rescan)


def test_only_a_kept_checkpoint_exposes_someone_with_the_key(key):
    kept = checkpoints.latest().note
    one_more_round()
    assert not problems(kept=kept)
    rewrite_from(15)
    as_superuser("TRUNCATE audit_checkpoint")
    keys.path(keys.CHECKPOINT).unlink()
    checkpoints.checkpoint()
    assert not problems()
    assert "not what your kept checkpoint of 23 records signed" in problems(kept=kept)


def test_a_log_that_lost_its_end_takes_imports_but_is_not_signed(key, tmp_path, caplog):
    as_superuser("DELETE FROM audit_checkpoint WHERE size > 11")
    file = write_lines(tmp_path / "more.jsonl", [round_(WIN, number=99)])
    assert Importer(by="tester", on_refusal=pytest.fail).run([file]).recorded == 1
    assert checkpoints.latest().size == 11
    assert "no checkpoint was signed: the log has lost its end" in caplog.text


def test_the_stored_tree_is_checked_and_can_be_made_again(key):
    as_superuser("UPDATE audit_subtree SET hash = sha256('x')")
    assert "The stored tree is wrong over records 0 to 15" in problems()
    with pytest.raises(Refusal):
        checkpoints.checkpoint()
    checkpoints.checkpoint(rescan=True)
    assert not problems()


def test_imports_closes_and_the_schedule_sign(key, tmp_path):
    from cardroom.celery import app

    file = write_lines(tmp_path / "more.jsonl", [round_(WIN, number=99)])
    for work in (
        lambda: Importer(by="tester", on_refusal=pytest.fail).run([file]),
        lambda: (one_more_round(), tasks.sign_new_records()),
        lambda: close_day(day=DAY, by="tester", reason="Nothing was counted"),
    ):
        before = log.size()
        work()
        assert before < log.size() == checkpoints.latest().size
    assert app.conf.beat_schedule["checkpoint"]["task"] == tasks.sign_new_records.name


def test_rotation_keeps_old_checkpoints_and_destroys_the_old_key(key):
    kept, old = checkpoints.latest().note, keys.signer()
    newer = [checkpoints.rotate_key(by="tester") for _ in range(2)]
    assert keys.verifier_key() == str(newer[1]) != str(key)
    for trusted in (None, key, *newer):
        assert not problems(key=trusted, kept=kept)
    files = list(keys.path(keys.KEY).parent.iterdir())
    assert {(file.name, stat.S_IMODE(file.stat().st_mode)) for file in files} == {
        ("key", 0o600),
        ("checkpoint", 0o600),
    }
    one_more_round()
    head = Head.of(Note.parse(checkpoints.checkpoint().note))
    as_superuser(
        "UPDATE audit_checkpoint SET note = %s WHERE size = %s",
        [str(Note.sign(head.text, old)), head.size],
    )
    assert f"not signed by the key {newer[1].label}" in problems()


@pytest.mark.parametrize(("crash_in", "rotated"), [("record", False), ("_sign", True)])
def test_a_crash_during_rotation_loses_no_key(key, monkeypatch, crash_in, rotated):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoints, crash_in, lambda *args, **options: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            checkpoints.rotate_key(by="tester")
    assert (keys.verifier_key() != str(key)) == rotated
    checkpoints.checkpoint()
    assert not problems(key=key)


def test_the_database_alone_cannot_bring_in_a_key(key):
    forger = keys.generate(key.name)
    note = Note.sign(handover_text(log.size(), key, forger.verifier), forger)
    append(KeyRecord(old=str(key), new=str(forger.verifier), note=str(note)), by="forger")
    assert "without the signature of the key before it" in problems()
    with pytest.raises(Refusal, match="without the signature"):
        checkpoints.checkpoint()


def test_a_home_without_the_key_checks_with_the_public_one_and_signs_nothing(key):
    shutil.rmtree(keys.path(keys.KEY).parent)
    assert "this home has no key" in problems()
    assert not problems(key=key)
    assert "not signed by the key" in problems(key=keys.generate(key.name).verifier)
    with pytest.raises(Refusal, match="restore it from a backup"):
        checkpoints.checkpoint()
    assert Checkpoint.objects.count() == 2


def test_a_lost_key_is_replaced_in_plain_sight(key):
    with pytest.raises(Refusal, match="has its key"):
        checkpoints.rotate_key(by="tester", lost=key)
    shutil.rmtree(keys.path(keys.KEY).parent)
    with pytest.raises(Refusal, match="does not verify"):
        checkpoints.rotate_key(by="tester", lost=keys.generate(key.name).verifier)
    checkpoints.rotate_key(by="tester", lost=key)
    assert not problems()
    assert "only if the room itself gives it to you" in problems(key=key)
