import pytest

from tests import books


@pytest.fixture
def room(db):
    books.set_up()
