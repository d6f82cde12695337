import pytest
from django.db import transaction

from audit import checkpoints, keys
from audit.signed_notes import Verifier
from tests.books import ROYAL, WIN, record, round_, set_up


@pytest.fixture
def key(db, settings, tmp_path, monkeypatch):
    """Signed books, and their key. Record N is P1 round N, for N up to 20; then comes a royal."""
    settings.SIGNING_FOLDER = tmp_path / "signing"
    monkeypatch.setattr(transaction, "on_commit", lambda function, **options: function())
    set_up()
    record(*[round_(WIN, number=n) for n in range(1, 11)])
    checkpoints.checkpoint()
    record(*[round_(WIN, number=n) for n in range(11, 21)], round_(ROYAL, table="X1"))
    checkpoints.checkpoint()
    return Verifier.parse(keys.verifier_key())
