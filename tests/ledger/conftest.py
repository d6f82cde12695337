import pytest


@pytest.fixture
def room(db):
    """A small room. After the test, the log must give just the books that the test made."""
    from ledger.rebuilding import compare
    from tests.books import set_up

    set_up()
    yield
    assert compare() == []
