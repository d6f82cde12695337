from datetime import date
from urllib.parse import urlencode

import pytest

from ledger.room.definition import parse_room_file
from ledger.room.store import current_room, schedule
from tests import books
from tests.pages import as_shown, text

ROOM = "/admin/room/"


def opened(client, part, **query):
    """Open a form now. Returns what submits it later, with some fields changed."""
    url = f"{ROOM}{part}/?{urlencode(query)}"
    form = client.get(url).context["form"]
    return lambda **typed: client.post(url, as_shown(form, **typed))


def test_a_room_is_set_up_from_nothing_and_downloaded(as_):
    administrator = as_("administrator")
    assert "Start with the settings" in text(administrator.get(ROOM))
    opened(administrator, "settings")(name="New Club", fee_revenue="40-100")
    opened(administrator, "jackpot")(name="royal", seed="$1,000")
    opened(administrator, "rules", game="texas-21")(name="texas", progressive="royal")
    bands = {"fee_bank_0": "1", "from_bank_1": "101", "fee_bank_1": "2", "max_base": "200"}
    buster = {f"buster_{at}": odds for at, odds in enumerate(["1", "3:2", "6", "30", "100", "200"])}
    opened(administrator, "rules", game="pure-21.5")(name="pure", **bands, **buster)
    opened(administrator, "table")(table="P1", drop="rounds", rules="pure", since="2025-01-01")
    opened(administrator, "table", name="P1")(rules="texas", since="2025-07-01")

    room = current_room().room
    assert len(schedule().versions) == 6
    assert room.jackpots["royal"].opening_cents == 1000_00
    assert room.rule_sets["pure"].fees == {"bank": ((0, 1_00), (101_00, 2_00))}
    assert [room.rule_set_on("P1", date(2025, month, 1)) for month in (6, 7)] == ["pure", "texas"]
    file = administrator.get(f"{ROOM}versions/{current_room().position}/file/").getvalue()
    assert parse_room_file(file.decode()).describe() == room.describe()


def test_saving_an_untouched_form_changes_nothing(as_):
    books.set_up((books.SAMPLE / "room.toml").read_text())
    administrator = as_("administrator")
    forms = [opened(administrator, "rules", name=name) for name in current_room().room.rule_sets]
    forms += [opened(administrator, "settings"), opened(administrator, "jackpot", name="royal")]
    assert [save().status_code for save in forms] == [302] * 6
    assert len(schedule().versions) == 1


def test_a_form_has_only_the_options_of_its_game(room, as_):
    administrator = as_("administrator")
    texas, pure = (text(administrator.get(f"{ROOM}rules/", {"name": n})) for n in ("texas", "pure"))
    assert ("Action button" in texas, "Aggregate limit" in texas) == (False, True)
    assert ("Action button" in pure, "Aggregate limit" in pure) == (True, False)


def test_rules_are_checked_before_they_are_saved(room, as_):
    checked = opened(as_("administrator"), "rules", name="pure")(red_flex="RFB-09", check="")
    assert "Fails (advice only) The Red Flex table" in text(checked)
    assert len(schedule().versions) == 1


@pytest.mark.parametrize(
    ("part", "query", "typed", "at_fault"),
    [
        ("rules", {"name": "pure"}, {"even_money": "on"}, "even_money"),
        ("rules", {"name": "pure"}, {"min_base": "9", "max_base": "5"}, "min_base"),
        ("rules", {"name": "pure"}, {"buster_0": "1"}, "buster_1"),
        ("rules", {"name": "pure"}, {f"buster_{at}": "x" for at in range(6)}, "buster_0"),
        ("rules", {"name": "pure"}, {"from_bank_1": "0", "fee_bank_1": "3"}, "fee_bank_0"),
        ("rules", {"name": "texas"}, {"decks": "2"}, "decks"),
        ("rules", {"copy": "pure"}, {"name": "texas"}, "name"),
        ("settings", {}, {"start_1": "06:00"}, "shift_0"),
        ("settings", {}, {"shift_3": "day", "start_3": "01:00"}, "shift_3"),
        ("jackpot", {"name": "royal"}, {"rate": "0.10"}, "rate"),
        ("table", {}, {"table": "P1", "drop": "rounds", "rules": "pure"}, "table"),
        ("table", {}, {"table": "B1 to B3, p1", "drop": "counted"}, "table"),
        ("table", {}, {"table": "B8 to B1", "drop": "counted"}, "table"),
        ("table", {}, {"table": "B1 to K8", "drop": "counted"}, "table"),
        ("table", {}, {"table": "B1 to 999999999", "drop": "counted"}, "table"),
        ("table", {}, {"table": "B" * 65, "drop": "counted"}, "table"),
        ("table", {}, {"table": "B1", "drop": "rounds"}, "rules"),
        ("table", {}, {"table": "B1", "drop": "counted", "boxes": ["jackpot"]}, "jackpot"),
        ("table", {}, {"table": "B1", "drop": "counted", "boxes": ["progressive"]}, "jackpot"),
        ("table", {"name": "X1"}, {"table": "X1 to X3"}, "table"),
        ("jackpot", {"funded_by": "drop"}, {"name": "hand", "admin_fee": "101"}, "admin_fee"),
        ("jackpot", {"funded_by": "drop"}, {"name": "hand", "opening_bank": "5"}, "opened"),
    ],
)
def test_a_refusal_is_shown_beside_its_field(room, as_, part, query, typed, at_fault):
    response = opened(as_("administrator"), part, **query)(**typed)
    errors = response.context["form"].errors
    assert list(errors) == [at_fault]
    assert errors[at_fault][0] in text(response)
    assert len(schedule().versions) == 1


def test_two_editors_do_not_overwrite_each_other_unawares(room, as_):
    ann, bob = as_("administrator", "ann"), as_("administrator", "bob")
    saves = [opened(person, "rules", name="pure") for person in (ann, bob)]
    other_part = opened(bob, "settings")
    saves[0](natural_pays="3:2")
    overtaken = saves[1](decks="8")
    assert "changed while you were editing it. The room was last saved by ann" in text(overtaken)
    other_part(name="Renamed")
    room = current_room().room
    assert (room.name, room.rule_sets["pure"].options()["natural_pays"]) == ("Renamed", "3:2")
    assert room.rule_sets["pure"].decks == 6

    bob.post(f"{ROOM}rules/?name=pure", as_shown(overtaken.context["form"]))
    changed = text(bob.get(f"{ROOM}versions/{current_room().position}/"))
    assert "Rule set pure A natural pays 3 to 2 6 to 5 Rule set pure Decks 6 8" in changed


def test_the_floor_reads_the_rules_and_cannot_change_them(room, as_):
    floor = as_("floor")
    assert "In plain words" in text(floor.get(f"{ROOM}rules/", {"name": "pure"}))
    assert opened(floor, "rules", name="pure")(decks="8").status_code == 403
