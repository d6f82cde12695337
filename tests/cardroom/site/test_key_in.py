import pytest

from audit import log
from audit.models import Finding
from cardroom.site.key_in.notation import hand_numbers, read_play
from games.errors import Refusal
from ledger import approvals, closing
from ledger.models import Clip, Request, Round
from ledger.samples import draws
from tests import books
from tests.counted_room import SAMPLED_ROOM, count_everything
from tests.pages import as_shown, text

URL = "/admin/key-in/?table=P1"
NATURAL = {
    "number": "0041",
    "at": "2025-06-02T19:00",
    "dealer": "D1",
    "bank_seat": "1",
    "bank_player": "P1",
    "bank_amount": "100",
    "player_4": "P4",
    "bet_base_4": "50",
    "cards_4": "ah 10c",
    "bank_cards": "9S 9D",
}


def test_hands_are_typed_in_the_order_of_play():
    moves = read_play("8h 8c p 8d p 3s d $10 +1=5 10s / 9h / td", 2)
    assert hand_numbers(moves) == [1, 3, 2]
    assert [(move.hand, move.card) for move in moves[-3:]] == [(1, "TS"), (3, "9H"), (2, "TD")]
    assert (moves[-4].amount, moves[-4].followers[0].amount) == (10_00, 5_00)


@pytest.mark.parametrize(
    "play",
    ["KH 9X", "KH / 9C", "KH double 9C", "KH 9C 20", "5H 6C d 0 9C", "5 6 d 5 9", "K (9", "K ()"],
)
def test_a_play_that_cannot_be_read_is_refused(play):
    with pytest.raises(Refusal):
        read_play(play, 2)


def test_a_round_is_checked_and_then_recorded_as_keyed_in(room, as_):
    floor, typed = as_("floor"), NATURAL | {"paid_base_4": "+65"}
    checked = floor.post(URL, typed)
    assert "Seat 4 was paid $65.00; $60.00 was due" in text(checked)
    assert not Round.objects.exists()

    page = floor.post(URL, typed | {"record": checked.context["seal"]}, follow=True)
    assert "Keyed in by floor" in text(page)
    assert Finding.objects.get().owed_cents == -5_00

    size = log.size()
    again = floor.post(URL, typed | {"record": checked.context["seal"], "next": "on"})
    assert log.size() == size
    assert "number=0042" in again.url


def test_only_what_was_checked_is_recorded(room, as_):
    floor = as_("floor")
    seal = floor.post(URL, NATURAL).context["seal"]
    changed = floor.post(URL, NATURAL | {"bet_base_4": "500", "record": seal})
    assert "The form changed after it was checked" in text(changed)
    assert not Round.objects.exists()


def test_a_recorded_round_is_never_overwritten(room, as_):
    books.record(books.round_(books.WIN, number="0041", minute=1))
    floor = as_("floor")
    checked = floor.post(URL, NATURAL)
    assert "is already in the books" in text(checked)
    refused = floor.post(URL, NATURAL | {"record": checked.context["seal"]})
    assert "never overwritten" in refused.context["form"].errors["number"][0]
    assert Round.objects.get().source == "file"


def test_blanks_are_filled_with_the_right_amounts_and_typed_ones_kept(room, as_):
    split = {"bet_base_2": "10", "cards_2": "8H 8C split TS / 9S", "paid_base_4": "65", "fill": ""}
    filled = as_("floor").post(URL, NATURAL | split).context
    shown = as_shown(filled["form"])
    assert [shown[name] for name in ("paid_base_2", "paid_base_4", "fee_2", "bank_fee")] == [
        *("0 / -10", "65", "1", "2")
    ]
    assert [finding.title for finding in filled["replay"].findings] == ["Wrong payout"]


@pytest.mark.parametrize(
    ("field", "value", "at_fault"),
    [
        ("cards_4", "AH 11C", "cards_4"),
        ("bet_base_4", "50.005", "bet_base_4"),
        ("paid_base_4", "5 / 5", "paid_base_4"),
        ("fee_4", "-1", "fee_4"),
        ("at", "2025-11-02T01:30", "at"),
        ("at", "2020-01-01T12:00", "at"),
        ("at", "0001-01-01T00:00", "at"),
        ("bank_amount", "", "bank_amount"),
        ("bank_cards", "9S 9D split", "bank_cards"),
        ("bet_base_9", "5", "behind_9"),
        ("bet_base_11", "5", "behind_11"),
        ("declined", "3", "declined"),
        ("bet_base_4", "50 win", "bet_base_4"),
        ("bet_base_4", "50 late", "deal_order"),
        ("paid_base_4", "(60)", "paid_base_4"),
        ("note_5", "Left early", "note_5"),
        ("deal_order", "4", "deal_order"),
        ("deal_order", "4 5 bank", "deal_order"),
        ("deal_order", "4 bank 4", "deal_order"),
        ("payout_order", "four", "payout_order"),
        ("bank_amount_1", "50", "bank_line_1"),
        ("number", "4\x001", "number"),
    ],
)
def test_a_slip_is_shown_beside_its_field(room, as_, field, value, at_fault):
    response = as_("floor").post(URL, NATURAL | {field: value})
    errors = response.context["form"].errors
    assert list(errors) == [at_fault]
    assert errors[at_fault][0] in text(response)


def test_a_round_of_a_closed_day_waits_for_approval(room, as_):
    books.record(books.round_(books.WIN))
    closing.close_day(day=books.DAY, by="accountant", reason="Nothing was counted")
    floor = as_("floor")
    typed = NATURAL | {"record": floor.post(URL, NATURAL).context["seal"]}
    assert "reason" in floor.post(URL, typed).context["form"].errors
    floor.post(URL, typed | {"reason": "Found on video"})
    assert Round.objects.count() == 1
    approvals.decide(number=Request.objects.get().position, approve=True, by="accountant")
    assert Round.objects.get(number="0041").source == "keyed"


def test_a_clip_of_a_closed_day_is_keyed_in_with_no_approval(as_):
    books.set_up(SAMPLED_ROOM)
    count_everything(100_00)
    closing.close_day(day=books.DAY, by="accountant", reason="No slips")
    draws.draw(first=books.DAY, last=books.DAY, tables=["N1"], clips=6, minutes=240, by="floor")
    floor, clip = as_("floor"), Clip.objects.earliest("id")
    url = f"/admin/key-in/?table=N1&clip={clip.id}"
    assert "began outside the clip" in text(floor.post(url, NATURAL))
    offered = as_shown(floor.get(url).context["form"])
    assert (offered["number"], offered["at"]) == (f"{clip.id}-1", "2025-06-02T06:00:00")

    typed = NATURAL | offered
    checked = floor.post(url, typed)
    assert "the round is a sample" in text(checked)
    following = floor.post(url, typed | {"record": checked.context["seal"], "next": "on"}).url
    offered = as_shown(floor.get(following).context["form"])
    assert (offered["number"], offered["player_4"]) == (f"{clip.id}-2", "P4")
    assert (clip.rounds().count(), Request.objects.count()) == (1, 0)


def test_a_table_that_changed_its_game_is_keyed_in_under_the_right_one(as_):
    later = (
        '[rules.ez]\ngame = "ez-baccarat"\n[[tables]]\nid = "P1"\nrules = "ez"\nfrom = 2025-07-01'
    )
    books.set_up(books.ROOM + later)
    floor = as_("floor")
    assert "P1 EZ Baccarat (ez) P1 Pure 21.5" in text(floor.get("/admin/key-in/"))
    assert "the table played pure" in floor.post(URL, NATURAL).context["form"].errors["at"][0]
    assert "No findings" in text(floor.post(f"{URL}&rules=pure", NATURAL))
