import json

import pytest
from django.test import Client

from audit.models import Record
from cardroom.access import people
from ledger.room.definition import parse_room
from ledger.room.store import apply_room


@pytest.fixture
def password():
    return "a long walk to the cage"


@pytest.fixture
def ann(db, password):
    return people.add_user("Ann Lee", ["accountant"], by="setup", password=password)


@pytest.fixture
def boss(db):
    """A browser in which an administrator is logged in."""
    client = Client()
    client.force_login(people.add_user("boss", ["administrator"], by="setup"))
    return client


@pytest.fixture
def set_up_room(db):
    def set_up(**settings):
        room = {
            "room": {"name": "Test", "timezone": "America/Los_Angeles", **settings},
            "rules": {"pure": {"game": "pure-21.5"}},
            "tables": [{"id": "T1", "rules": "pure"}],
        }
        apply_room(parse_room(room), by="setup")

    return set_up


@pytest.fixture
def trail(db):
    """The records of a kind, each as its data and author."""

    def read(kind):
        records = Record.objects.filter(kind=kind).order_by("position")
        return [{"by": record.by, **json.loads(record.body)["data"]} for record in records]

    return read
