import io
import json
import sys

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import IntegrityError, transaction

from audit.models import Record
from cardroom import cli
from cardroom.access import people, player_names, usernames
from cardroom.access.records import record_export
from cardroom.access.roles import Duty, Role, may, roles_of
from games import values
from games.errors import Refusal


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("ann lee", "name_taken"),
        (" ANN   LEE ", "name_taken"),
        ("annlee", "name_taken"),
        ("\uff21nn\u00a0Lee", "name_taken"),
        ("Ann\u200b Lee", "bad_value"),
        ("Card Room", "reserved_name"),
        ("table:T1", "reserved_name"),
        ("Table 7", "reserved_name"),
        ("TABLE7", "reserved_name"),
        ("", "bad_value"),
        ("x" * 65, "bad_value"),
        ("\ufdfa" * 10, "bad_value"),
        ("a\x00", "bad_value"),
    ],
)
def test_a_name_means_one_person(ann, name, code):
    with pytest.raises(Refusal) as refused:
        people.add_user(name, ["floor"], by="boss")
    assert (refused.value.code, refused.value.field) == (code, "username")
    assert User.objects.count() == Record.objects.count() == 1


@pytest.mark.parametrize("name", ["Tabler", "José Ñ", "李雷", "o'brien"])
def test_ordinary_names_are_welcome(db, name):
    assert people.add_user(name, ["floor"], by="boss") == people.person(name.upper())


def test_a_device_can_be_an_author_whatever_its_table():
    name = usernames.device_name("x" * 57 + " yyyyyy")
    assert values.name(name) == name


def test_nobody_is_renamed_or_deleted(ann):
    for change in (lambda: User.objects.update(username="Bo"), ann.delete):
        with pytest.raises(IntegrityError, match="by name"), transaction.atomic():
            change()


@pytest.mark.parametrize("roles", [[], ["table"], [Role.TABLE, Role.FLOOR], ["owner"]])
def test_a_person_holds_only_the_roles_of_people(ann, roles):
    with pytest.raises(Refusal):
        people.set_roles(ann, roles, by="boss")
    assert people.held_roles(ann) == [Role.ACCOUNTANT]


def test_role_changes_take_effect_and_are_recorded_once(ann, trail):
    assert may(ann, Duty.CLOSE_DAY)
    for _ in range(2):
        people.set_roles(ann, [Role.JACKPOTS, "Floor"], by="boss")
    assert not may(ann, Duty.CLOSE_DAY)
    assert trail("person") == [
        {"by": "setup", "action": "add", "user": "Ann Lee", "roles": ["accountant"]},
        {"by": "boss", "action": "roles", "user": "Ann Lee", "roles": ["floor", "jackpots"]},
    ]


def test_there_is_no_default_or_weak_password(db):
    assert not people.add_user("bo", ["floor"], by="boss").has_usable_password()
    for weak in ("", "short", "password123", "\ud800" * 12):
        with pytest.raises(Refusal, match="password"):
            people.add_user("cy", ["floor"], by="boss", password=weak)


def test_createsuperuser_adds_an_administrator_under_the_same_rules(ann, trail):
    def create(name):
        call_command("createsuperuser", username=name, email="", interactive=False, verbosity=0)

    for taken in ("annlee", "cardroom"):
        with pytest.raises(Refusal):
            create(taken)
    create("root")
    root = people.person("root")
    assert roles_of(root) == {Role.ADMINISTRATOR}
    assert [record["roles"] for record in trail("person")] == [["accountant"], ["administrator"]]

    for leave in (people.disable, lambda user, by: people.set_roles(user, ["floor"], by=by)):
        with pytest.raises(Refusal, match="only administrator"):
            leave(root, by="root")
    people.set_roles(ann, ["administrator"], by="root")
    people.set_roles(root, ["floor"], by="root")
    assert roles_of(people.person("root")) == {Role.FLOOR}


def test_changepassword_leaves_a_record(ann, trail, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "another long walk")
    call_command("changepassword", "ann lee", stdout=io.StringIO())
    assert people.person("Ann Lee").check_password("another long walk")
    assert trail("person")[-1]["action"] == "password"


def test_names_stay_out_of_the_log(trail):
    player_names.set_name("P1", "Zoë Quill", by="boss")
    player_names.set_name("P2", "Max Roe", by="boss")
    player_names.erase_name("P2", by="boss")
    assert player_names.names_of(["P1", "P2", "P3"]) == {"P1": "Zoë Quill"}
    assert trail("player_name") == [
        {"by": "boss", "action": action, "player": player}
        for action, player in [("set", "P1"), ("set", "P2"), ("erase", "P2")]
    ]


def test_exports_are_recorded(trail):
    record_export(by="Ann Lee", what="drop report")
    assert trail("export") == [{"by": "Ann Lee", "what": "drop report"}]


@pytest.fixture
def command(db, capsys, monkeypatch):
    def run(*arguments, stdin=b"", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        assert cli.main([*arguments, "--json"]) == status
        out, err = capsys.readouterr()
        return err if status else [json.loads(line) for line in out.splitlines()]

    return run


def test_the_user_command(command):
    (added,) = command("user", "add", "Bo", "--role", "floor")
    assert people.person("bo").check_password(added["password"])
    assert "already a person" in command("user", "add", "BO", "--role", "floor", status=1)
    assert "nobody called" in command("user", "disable", "Cy", status=1)

    typed = command("user", "password", "bo", "--password-stdin", stdin=b"a typed password\r\n")
    assert typed == [{"username": "Bo"}]
    assert people.person("bo").check_password("a typed password")

    command("user", "roles", "bo", "--role", "regulator")
    for action in ("unlock", "reset-totp", "disable"):
        command("user", action, "bo")
    assert command("user", "list") == [
        {"username": "Bo", "roles": ["regulator"], "active": False, "totp": False}
    ]
    (enabled,) = command("user", "enable", "bo")
    assert people.person("bo").check_password(enabled["password"])


def test_the_token_command(command, ann):
    (table,) = command("token", "issue", "--table", "T1")
    command("token", "issue", "--user", "ann lee")
    command("token", "revoke", table["id"])
    assert "no such token" in command("token", "revoke", "\ud800", status=1)
    listed = command("token", "list")
    assert [(token["table"], token["user"], token["revoked"]) for token in listed] == [
        ("T1", None, True),
        (None, "Ann Lee", False),
    ]
    assert table["token"] not in str(listed)
