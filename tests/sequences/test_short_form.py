"""A few seeded sequences. `python -m tests.sequences` runs as many as you like."""

from collections import Counter

import pytest

from tests.sequences.machine import Room, run
from tests.sequences.safeguards import WITHOUT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("db")]


@pytest.fixture(autouse=True)
def done(monkeypatch):
    monkeypatch.setattr(Room, "done", Counter())
    return Room.done


def test_the_books_match_the_model(done):
    run(seed_number=1, sequences=20)
    assert done["steps"] > 500
    assert min(done[what] for what in ("closes", "Correction approved", "MakeGood approved")) > 0


def test_the_sequences_go_wrong_without_a_safeguard():
    def search():
        for number in range(2, 12):
            run(seed_number=number, sequences=20)

    with WITHOUT["overlap"](), pytest.raises(AssertionError, match="must be refused"):
        search()
