import pytest

from tests.api import Api, open_room


@pytest.fixture
def room(db):
    open_room()


@pytest.fixture
def table(room):
    return Api.for_table("P1")


@pytest.fixture
def texas(room):
    return Api.for_table("X1")


@pytest.fixture
def accountant(room):
    return Api.for_person("Ana", "accountant")


@pytest.fixture
def administrator(room):
    return Api.for_person("Root", "administrator")
