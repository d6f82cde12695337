from io import BytesIO
from zipfile import ZipFile

import pytest

from audit import checkpoints, keys
from audit.models import Record, Verification
from audit.signed_notes import Verifier
from cardroom import tasks
from cardroom.access.people import person
from cardroom.access.tokens import issue_user_token
from cardroom.celery import app
from cardroom.evidence.checking import verify_bundle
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


def test_a_bundle_can_be_asked_to_continue_a_kept_checkpoint(room, as_, tmp_path):
    kept, regulator = checkpoints.checkpoint().note, as_("regulator")
    books.record(books.round_(books.WIN))
    wrong = regulator.post(PAGE, {"day": books.DAY, "since": BytesIO(b"Hello")})
    assert "not a checkpoint" in text(wrong)
    bundle = regulator.post(PAGE, {"day": books.DAY, "since": BytesIO(kept.encode())})
    (tmp_path / "day.zip").write_bytes(bundle.getvalue())
    assert (
        verify_bundle(tmp_path / "day.zip", Verifier.parse(keys.verifier_key()), kept).rounds == 1
    )


def test_several_days_and_the_whole_log_are_downloaded(room, as_, tmp_path):
    books.record(books.round_(books.WIN), books.round_(books.WIN, number=2, day=books.NEXT_DAY))
    regulator, path = as_("regulator"), tmp_path / "bundle.zip"
    token = {"Authorization": f"Bearer {issue_user_token(person('regulator'), by='boss')}"}
    for reply in (
        regulator.post(PAGE, {"day": books.DAY, "last": books.NEXT_DAY}),
        regulator.get(f"/api/v1/days/{books.DAY}/evidence/?last={books.NEXT_DAY}", headers=token),
        regulator.post(PAGE, {"day": books.DAY, "whole": "on"}),
    ):
        path.write_bytes(reply.getvalue())
        assert verify_bundle(path, Verifier.parse(keys.verifier_key())).rounds == 2
