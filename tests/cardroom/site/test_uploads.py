import json
from unittest.mock import Mock

import psycopg
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from cardroom.intake import histories, uploads
from cardroom.models import Upload
from cardroom.site.links import link
from ledger import tally
from ledger.jackpots import meters
from ledger.models import Award, Round
from tests import books

pytestmark = pytest.mark.usefixtures("played")


def send(client, *records, name="Monday night.jsonl"):
    content = "".join(json.dumps(record) + "\n" for record in records).encode()
    client.post(link("uploads"), {"file": SimpleUploadedFile(name, content)})
    return Upload.objects.latest("pk")


def wins(*numbers):
    return [books.round_(books.WIN, number=number) for number in numbers]


def test_good_rounds_go_in_and_refused_ones_can_be_downloaded(as_):
    floor, bad = as_("floor"), books.round_(books.WIN, table="P9")
    upload = send(floor, *wins(2, 3), bad)
    uploads.import_next()
    uploads.import_next()
    upload.refresh_from_db()
    assert (upload.status, upload.recorded, upload.duplicates, upload.refused) == ("done", 1, 1, 1)
    assert floor.get(link("upload", upload.pk)).context["refusals"][0].startswith("Line 3, table: ")
    download = floor.get(link("upload_refused", upload.pk))
    assert json.loads(download.getvalue()) == bad
    assert not upload.path.exists()


def test_an_upload_outlives_a_broker_that_is_down(as_, monkeypatch):
    def down(name):
        raise ConnectionRefusedError

    monkeypatch.setattr(uploads.app, "send_task", down)
    assert send(as_("floor"), *wins(3)).status == "waiting"
    uploads.app.loader.import_default_modules()
    uploads.app.tasks[uploads.app.conf.beat_schedule["uploads"]["task"]]()
    assert Round.objects.count() == 3


def test_a_second_worker_leaves_a_running_import_alone(as_, postgres):
    send(as_("floor"), *wins(3))
    with psycopg.connect(postgres.url(connection.settings_dict["NAME"])) as other:
        other.execute("SELECT pg_advisory_lock(%s)", [uploads.UPLOAD_LOCK])
        uploads.import_next()
    assert Upload.objects.get().status == "waiting"


@pytest.mark.parametrize(("crashes", "status"), [(1, "done"), (uploads.MAX_ATTEMPTS, "failed")])
def test_an_import_that_is_cut_short_starts_again_but_not_for_ever(
    as_, monkeypatch, crashes, status
):
    def crash(*_):
        raise MemoryError

    send(as_("floor"), *wins(3, 4))
    with monkeypatch.context() as patch:
        patch.setattr(histories, "BATCH_ROUNDS", 1)
        patch.setattr(uploads._Import, "_progressed", crash)
        for _ in range(crashes):
            with pytest.raises(MemoryError):
                uploads.import_next()
    uploads.import_next()
    tally.run()
    assert Upload.objects.get().status == status
    assert Round.objects.count() == (4 if status == "done" else 3)


def test_a_long_import_tallies_as_it_goes_but_keeps_its_royal_for_the_end(as_, monkeypatch):
    monkeypatch.setattr(histories, "BATCH_ROUNDS", 1)
    monkeypatch.setattr(uploads, "TALLY_EVERY_SECONDS", 0)
    send(as_("floor"), books.round_(books.ROYAL, "X1", 9), books.round_(books.MISS, "X2", 3))
    seen, run = [], tally.run
    monkeypatch.setattr(tally, "run", lambda: (seen.append(Round.objects.count()), run()))
    uploads.import_next()
    assert seen[0] == 3
    assert Award.objects.get().amount_cents == 500_50


def test_only_the_same_file_releases_the_royals_of_an_upload_that_failed(as_, monkeypatch):
    floor, royal = as_("floor"), books.round_(books.ROYAL, "X1", 9)
    monkeypatch.setattr(uploads, "MAX_ATTEMPTS", 1)
    send(floor, royal, name="X1.jsonl")
    with monkeypatch.context() as patch:
        patch.setattr(uploads._Import, "_progressed", Mock(side_effect=MemoryError))
        with pytest.raises(MemoryError):
            uploads.import_next()
    uploads.import_next()
    send(floor, books.round_(books.MISS, "X2", 3), name="X2.jsonl")
    uploads.import_next()
    assert not Award.objects.exists()
    assert "the import of X1.jsonl" in meters.why_royals_wait()
    send(floor, royal, name="X1.jsonl")
    uploads.import_next()
    assert Award.objects.get().amount_cents == 500_50
