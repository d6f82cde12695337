"""What is signed, and with which key, when the books or the home have been damaged."""

import shutil
import stat

import pytest
from django.db import IntegrityError, connection, transaction

from audit import checkpoints, keys, log, tasks, verdicts
from audit.handovers import KeyRecord, handover_text
from audit.models import Checkpoint
from audit.projection import record as append
from audit.signed_notes import Head, Note
from cardroom.evidence.verify_books import verify_books
from cardroom.intake.histories import Importer
from cardroom.tasks import verify
from games.errors import Refusal
from ledger.closing import close_day
from tests.books import DAY, WIN, record, round_, write_lines
from tests.cardroom.evidence.room import as_superuser, rewrite_from


def problems(**options):
    result = verify_books(by="tester", **options)
    assert result.ok == (not result.problems)
    return "\n".join(result.problems)


def one_more_round():
    record(round_(WIN, number=100 + log.size()))


def test_sound_books_pass_and_the_result_is_remembered(key):
    verify()
    result = verdicts.latest()
    assert (result.is_recorded, result.size, result.problems) == (True, 23, [])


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
