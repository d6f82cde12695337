import pytest

from ledger.rebuilding import compare
from tests import books


@pytest.fixture
def played(db):
    """Two rounds, which put $6.00 in one box. Afterwards the log must give the same books."""
    books.set_up()
    books.record(books.round_(books.WIN, number=1), books.round_(books.WIN, number=2))
    yield
    assert compare() == []


@pytest.fixture
def room(db):
    books.set_up()
