from io import BytesIO
from zipfile import ZipFile

import pytest

from audit import checkpoints
from audit.models import Record, Verification
from cardroom import tasks
from cardroom.celery import app
from tests import books
from tests.pages import text

PAGE = "/admin/evidence/"


@pytest.fixture(autouse=True)
def own_key(settings, tmp_path):
    settings.SIGNING_FOLDER = tmp_path / "signing"


def test_each_download_is_recorded_and_leaves_a_checkpoint_to_keep(room, as_):
    books.record(books.round_(books.WIN))
    regulator = as_("regulator")
    assert "Nothing is recorded" in text(regulator.post(PAGE, {"day": books.NEXT_DAY}))
    assert "has no round 2" in text(regulator.post(PAGE, {"table": "P1", "number": "2"}))
    for asked in ({"day": books.DAY}, {"table": "P1", "number": "1"}):
        assert ZipFile(BytesIO(regulator.post(PAGE, asked).getvalue())).testzip() is None
    assert Record.objects.filter(kind="evidence", by="regulator").count() == 2
    assert regulator.get(f"{PAGE}checkpoint/").getvalue().decode() == checkpoints.latest().note


def test_a_verification_is_started_in_the_askers_name(room, as_, monkeypatch):
    sent = []
    monkeypatch.setattr(app, "send_task", lambda name, kwargs: sent.append((name, kwargs)))
    regulator = as_("regulator")
    regulator.post(f"{PAGE}verify/")
    assert sent == [(tasks.verify.name, {"by": "regulator"})]
    at = Record.objects.first().at
    Verification.objects.create(at=at, by="ann", size=1, ok=False, problems=["record 0 changed"])
    assert "Failed Record 0 changed" in text(regulator.get(PAGE))
