"""A busy room's log passes a billion records, and then what 32 bits can hold."""

import json
from unittest.mock import Mock

import pytest
from django.apps import apps
from django.db import connection
from django.db.models import BigIntegerField, IntegerField

from cardroom import cli
from ledger.models import Round
from ledger.rounds.corrections import ask_void
from tests import books


@pytest.mark.parametrize("length", [1_000_000_000, 2**32])
def test_a_request_far_into_the_log_is_approved(db, length, monkeypatch, capsys):
    books.set_up()
    with connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO audit_record SELECT (jsonb_populate_record(r, %s)).* "
            "FROM audit_record r WHERE position = 0",
            [json.dumps({"position": length - 1, "kind": "filler", "key": None})],
        )
    books.record(books.round_(books.WIN))
    number = ask_void(Round.objects.get(), reason="Misdeal", by="floor").position
    assert number == length + 1
    monkeypatch.setattr("cardroom.cli.commands.requests.open_books", Mock())  # They are open.
    assert cli.main(["requests", "approve", str(number), "--by", "boss", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "approved"
    assert Round.objects.get().status == "void"


def test_every_column_that_holds_a_position_has_64_bits():
    narrow = [
        str(field)
        for model in apps.get_models()
        for field in model._meta.concrete_fields
        if isinstance(field, IntegerField) and not isinstance(field, BigIntegerField)
        if field.name.endswith(("position", "size", "request", "version", "_by"))
    ]
    assert narrow == []
