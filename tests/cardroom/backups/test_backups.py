import json
import random
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import connection

from audit import checkpoints, log
from cardroom import cli
from cardroom.access import player_names
from cardroom.access.models import PlayerName
from cardroom.backups import archive, restoring, saving
from cardroom.celery import app
from cardroom.evidence.verify_books import verify_books
from games.errors import Refusal
from ledger import live
from ledger.models import Round
from tests import books
from tests.api import deliveries

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def move_to(tmp_path, settings, monkeypatch):
    """Gives the process empty books, and the home of this name."""

    def move(name):
        if log.size():
            settings.SIGNING_FOLDER = tmp_path / "none"  # A test's flush empties this folder too.
            call_command("flush", interactive=False, verbosity=0)
        (tmp_path / name).mkdir(exist_ok=True)
        monkeypatch.setenv("CARDROOM_HOME", str(tmp_path / name))
        settings.SIGNING_FOLDER = tmp_path / name / "secrets" / "signing"

    move("first")
    return move


@pytest.fixture
def file(move_to, tmp_path):
    books.set_up()
    player_names.set_name("P1", "Zoë \\N Quill", by="boss")
    saving.back_up(tmp_path / "books.zip", by="boss")
    return tmp_path / "books.zip"


def restore(file):
    with archive.opened(file) as backup:
        restoring.restore(backup)


def rewrite(file, name, change):
    with ZipFile(file) as zipped:
        entries = {entry: zipped.read(entry) for entry in zipped.namelist()}
    with ZipFile(file, "w") as zipped:
        for entry, content in entries.items():
            zipped.writestr(entry, change(content) if entry == name else content)


def test_a_round_in_play_goes_on_after_a_restore(file, move_to):
    *before, last = deliveries(books.round_(books.WIN))
    for delivery in before:
        live.deliver(live.read_delivery(delivery), by="table", device="one")
    saving.back_up(playing := file.with_name("playing.zip"), by="boss")
    move_to("second")
    restore(playing)
    live.deliver(live.read_delivery(last | {"finished": True}), by="table", device="one")
    assert Round.objects.get().bank_moved_cents == -50_00


def test_a_backup_is_one_moment_though_others_write_and_sign(file, move_to, monkeypatch):
    def write_and_sign():
        player_names.set_name(f"P{log.size()}", "Late", by="boss")
        checkpoints.checkpoint()
        connection.close()

    def copy_out(*arguments, copy=saving._copy_out):
        with ThreadPoolExecutor(1) as other:
            other.submit(write_and_sign).result()
        copy(*arguments)

    monkeypatch.setattr(saving, "_copy_out", copy_out)
    busy = file.with_name("busy.zip")
    records = saving.back_up(busy, by="boss").records
    assert log.size() > records

    move_to("second")
    restore(busy)
    assert log.size() == records
    assert [row.name for row in PlayerName.objects.all()] == ["Zoë \\N Quill"]
    assert verify_books(by="boss").problems == []


def test_the_servers_time_limits_cut_neither_short(file, move_to, monkeypatch):
    limits, seen = ("statement_timeout", "idle_in_transaction_session_timeout"), set()

    def noting_limits(copy):
        def noted(*arguments):
            seen.update(connection.connection.execute(f"SHOW {n}").fetchone()[0] for n in limits)
            copy(*arguments)

        return noted

    monkeypatch.setattr(saving, "_copy_out", noting_limits(saving._copy_out))
    monkeypatch.setattr(restoring, "_copy_in", noting_limits(restoring._copy_in))
    try:
        for name in limits:
            connection.connection.execute(f"SET {name} = '1h'")
        saving.back_up(file.with_name("limited.zip"), by="boss")
        move_to("second")
        restore(file)
    finally:
        connection.close()
    assert seen == {"0"}


def test_nothing_is_overwritten(file, move_to):
    with pytest.raises(Refusal, match="already exists"):
        saving.back_up(file, by="boss")
    with pytest.raises(Refusal, match="already hold records"):
        restore(file)

    player_names.set_name("P2", "Later", by="boss")
    checkpoints.checkpoint()
    move_to("first")
    with pytest.raises(Refusal, match="signed later or other books"):
        restore(file)
    assert log.size() == 0


def test_nothing_that_befalls_empty_books_blocks_a_restore(file, move_to, client):
    move_to("second")
    for _ in range(7):
        answer = client.post("/admin/login/", {"username": "Ann Lee", "password": "guess"})
    assert answer.status_code == 429
    assert client.get("/api/v1/rounds/", headers={"Authorization": "Bearer x"}).status_code == 401
    client.get("/api/v1/checkpoint/")
    app.loader.import_default_modules()
    for scheduled in app.conf.beat_schedule.values():
        app.tasks[scheduled["task"]]()
    saving.back_up(file.with_name("nightly.zip"), by="timer")
    verify_books(by="boss")
    restore(file)
    assert verify_books(by="boss").ok


@pytest.fixture
def file_with_a_round(file):
    books.record(books.round_(books.WIN))
    saving.back_up(file.with_name("played.zip"), by="boss")
    return file.with_name("played.zip")


def test_the_servers_search_path_does_not_mislead_the_replay(file_with_a_round, move_to):
    balances = books.balances()
    move_to("second")
    try:
        connection.connection.execute("SET search_path = public, pg_temp")
        restore(file_with_a_round)
        assert (Round.objects.count(), books.balances()) == (1, balances)
        assert verify_books(by="boss").ok
        Round.objects.all().delete()
        assert "is missing" in str(verify_books(by="boss").problems)
        assert not Round.objects.exists()
        assert connection.connection.execute("SHOW search_path").fetchone() == ("public, pg_temp",)
    finally:
        connection.close()


def test_a_restore_that_brings_no_rounds_back_is_undone(file_with_a_round, move_to, monkeypatch):
    move_to("second")
    monkeypatch.setattr(restoring, "rebuild", Mock())
    with pytest.raises(Refusal, match="only 0 of the log's 1 rounds"):
        restore(file_with_a_round)
    assert log.size() == 0


def test_what_fails_half_way_leaves_nothing_behind(file, move_to, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(saving, "_copy_out", Mock(side_effect=OSError(28, "No space left")))
        with pytest.raises(OSError, match="No space"):
            saving.back_up(file.with_name("cut.zip"), by="boss")
    assert [path for path in file.parent.iterdir() if path.is_file()] == [file]

    move_to("second")
    with monkeypatch.context() as patch:
        patch.setattr(restoring, "rebuild", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            restore(file)
    assert log.size() == 0
    restore(file)
    assert verify_books(by="boss").ok


def test_damage_is_refused_or_harmless(file):
    def read(content):
        file.write_bytes(content)
        with archive.opened(file) as backup:
            tables = {table: b"".join(backup.chunks(table)) for table in backup.manifest.tables}
            return backup.manifest, backup.secrets, tables

    whole, dice, codes = file.read_bytes(), random.Random(7), set()
    expected = read(whole)
    for place in dice.sample(range(len(whole)), 400):
        changed = bytearray(whole)
        changed[place] ^= 1 << dice.randrange(8)
        for damaged in (changed, whole[:place]):
            try:
                assert read(damaged) == expected
            except Refusal as refusal:
                codes.add(refusal.code)
    assert codes == {"bad_backup"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cardroom_backup": 2}, "later Cardroom"),
        ({"migrations": [["ledger", "9999_next"]]}, "later Cardroom"),
        ({"secrets": ["../../elsewhere"]}, "is damaged"),
        ({"records": 99}, "of its 99 records"),
    ],
)
def test_a_manifest_that_does_not_fit_is_refused(file, move_to, change, words):
    rewrite(file, archive.MANIFEST, lambda text: json.dumps(json.loads(text) | change))
    move_to("second")
    with pytest.raises(Refusal, match=words):
        restore(file)
    assert log.size() == 0


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows + rows,
        lambda rows: rows.replace(b"\t", b"", 1),
        lambda rows: rows.replace(b'"at":"', b'"at":"x', 1),
    ],
)
def test_rows_that_make_no_sense_are_refused(file, move_to, change):
    rewrite(file, "tables/audit_record.copy", change)
    move_to("second")
    with pytest.raises(Refusal, match="cannot be loaded"):
        restore(file)
    assert log.size() == 0


def test_a_log_edited_in_the_backup_fails_verification(file, move_to, capsys, monkeypatch):
    monkeypatch.setattr("cardroom.cli.commands.restore.open_books", Mock())  # They are open.
    rewrite(file, "tables/audit_record.copy", lambda text: text.replace(b'"P1"}', b'"P2"}'))
    move_to("second")
    assert cli.main(["restore", str(file)]) == 1
    assert "Record 1 (player_name) was changed" in capsys.readouterr().out
