from datetime import date
from urllib.parse import urlencode

import pytest

from cardroom.site.room.options import OPTIONS
from games.catalogue import GAMES
from ledger import approvals
from ledger.models import Request
from ledger.room.definition import parse_room_file
from ledger.room.store import current_room, schedule
from tests import books
from tests.pages import as_shown, text

ROOM = "/admin/room/"
DECLARED = {"game": "declared"}
THREE_CARD = {
    "name": "three",
    "title": "Three Card Poker",
    "fee_player_0": "1",
    "kind_0": "Ante",
    "kind_1": "play",
    "later_1": "on",
    "kind_2": "Pair plus",
    "max_2": "25",
}


def opened(client, part, **query):
    """Open a form now. Returns what submits it later, with some fields changed."""
    url = f"{ROOM}{part}/?{urlencode(query)}"
    form = client.get(url).context["form"]
    return lambda **typed: client.post(url, as_shown(form, **typed))


def test_a_room_is_set_up_from_nothing_and_downloaded(as_):
    administrator = as_("administrator")
    assert "not set up yet" in text(administrator.get(ROOM))
    opened(administrator, "settings")(name="New Club")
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
        ("rules", {"game": "ez-baccarat"}, {"name": "ez", "seats": "22"}, "seats"),
        ("rules", DECLARED, THREE_CARD | {"title": ""}, "title"),
        ("rules", DECLARED, THREE_CARD | {"kind_2": "ANTE"}, "kind_2"),
        ("rules", DECLARED, THREE_CARD | {"kind_2": "Pair?"}, "kind_2"),
        ("rules", DECLARED, THREE_CARD | {"max_4": "5"}, "kind_4"),
        ("rules", DECLARED, THREE_CARD | {"min_2": "26"}, "min_2"),
        ("provider", {}, {"name": "Acme", "players": "A" * 65}, "players"),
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


def test_every_option_of_every_game_has_its_words():
    options = {key for game in GAMES.values() for key in game.options}
    assert options == {*OPTIONS, "limits", "fees"}


def test_baccarat_and_a_declared_game_get_their_rules_by_form(room, as_):
    ann = as_("administrator")
    banks = {"pooled_banks": "on", "bank_behind": "players", "fee_bank_behind_0": "3"}
    limit = {"min_dragon7": "1", "max_dragon7": "50"}
    opened(ann, "rules", game="ez-baccarat")(name="ez", seats="21", tie_pays="9", **banks, **limit)
    assert "ante, play, pair plus" in text(opened(ann, "rules", **DECLARED)(**THREE_CARD, check=""))
    opened(ann, "rules", **DECLARED)(**THREE_CARD)

    ez, three = (current_room().room.rule_sets[name] for name in ("ez", "three"))
    assert (ez.seats, ez.tie_pays, ez.pooled_banks, ez.bank_behind) == (21, 9, True, "players")
    assert (ez.limits, ez.fees) == ({"dragon7": (1_00, 50_00)}, {"bank_behind": ((0, 3_00),)})
    assert (three.wagers, three.after_deal) == (("ante", "play", "pair_plus"), ("play",))
    version = current_room().position
    facts = text(ann.get(f"{ROOM}versions/{version}/"))
    assert "Limits, pair plus None $0.00 to $25.00" in facts
    assert "A Tie wager pays 9 to 1" in facts
    assert [opened(ann, "rules", name=name)().status_code for name in ("ez", "three")] == [302] * 2
    assert current_room().position == version
    assert "three Three Card Poker" in text(ann.get(ROOM))


def test_providers_are_added_changed_and_removed(room, as_):
    ann = as_("administrator")
    opened(ann, "provider")(name="Acme", players="Lee, A\r\n\r\n T7 \r\nT7")
    assert current_room().room.describe()["providers"] == {"Acme": ["Lee, A", "T7"]}
    assert "already listed under 'Acme'" in text(opened(ann, "provider")(name="Best", players="T7"))
    opened(ann, "provider", name="Acme")(players="T8")
    assert "Providers Acme Lee, A, T7 T8" in text(
        ann.get(f"{ROOM}versions/{current_room().position}/")
    )
    opened(ann, "provider", name="Acme")(players="")
    assert "providers" not in current_room().room.describe()


def test_a_game_gets_an_account_of_its_own_which_other_forms_keep(room, as_):
    ann = as_("administrator")
    row = current_room().room.account_keys.index("table_win:Texas 21")
    opened(ann, "accounts")(**{f"accounts_{row}": "41-21", f"account_names_{row}": "Texas win"})
    assert "House-banked win, Texas 21 None 41-21" in text(
        ann.get(f"{ROOM}versions/{current_room().position}/")
    )
    opened(ann, "settings")(name="Renamed")
    room = current_room().room
    assert room.account_codes == {"fee_revenue": "40-100", "table_win:Texas 21": "41-21"}
    assert (room.name, room.account_names) == ("Renamed", {"table_win:Texas 21": "Texas win"})


def test_under_two_person_a_change_of_fees_waits_for_approval(room, as_):
    ann = as_("administrator", "ann")
    opened(ann, "settings")(two_person="on")
    asked = opened(ann, "rules", name="pure")(fee_player_0="3")
    request = Request.objects.get()
    assert asked.url == f"/admin/requests/{request.position}/"
    assert current_room().room.rule_sets["pure"].fees["player"] == ((0, 1_00),)
    approvals.decide(number=request.position, approve=True, by="bob")
    assert current_room().room.rule_sets["pure"].fees["player"] == ((0, 3_00),)
