import pytest
from django.db import ProgrammingError, connection, transaction

from audit import locks

LOCK = 7

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def rival():
    """Whether another session could take the lock."""
    other = connection.copy()

    def takes(mode=""):
        with other.cursor() as cursor:
            cursor.execute(f"SELECT pg_try_advisory_lock{mode}(%s)", [LOCK])
            return cursor.fetchone()[0]

    yield takes
    other.close()


def test_a_lock_is_held_for_the_block_only(rival):
    with locks.holding(LOCK) as taken:
        assert taken
        assert not rival()
    assert rival()
    with locks.holding(LOCK, wait=False) as taken:
        assert not taken


def test_a_shared_lock_keeps_out_only_an_exclusive_one(rival):
    with locks.holding(LOCK, shared=True):
        assert not rival()
        assert rival("_shared")


def test_a_failed_transaction_keeps_its_error_and_loses_the_lock(rival):
    with (
        pytest.raises(ProgrammingError, match="nowhere"),
        transaction.atomic(),
        locks.holding(LOCK),
        connection.cursor() as cursor,
    ):
        cursor.execute("SELECT FROM nowhere")
    with locks.holding(LOCK):
        assert not rival()
    assert rival()
