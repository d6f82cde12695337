import pytest

from audit.models import Finding
from cardroom.access.player_names import set_name
from cardroom.site.replay.seating import plan
from cardroom.site.replay.view import Replay
from ledger import approvals
from ledger.models import Request, Round
from ledger.selectors import rounds
from tests import books
from tests.notation import PURE, settled
from tests.pages import as_shown, listed, text

LIST = "/admin/ledger/round/"
OVERPAID = "bank 1 100, bet 2 50, deal 2=AhKc bank=Ts8d, pay 2 65"


def page_of(number):
    return f"{LIST}{Round.objects.get(number=number).position}/"


def lying(pieces, moment):
    return [p.text for p in pieces if p.first <= moment < (p.until or moment + 1)]


def approve():
    (request,) = Request.objects.filter(status="waiting")
    approvals.decide(number=request.position, approve=True, by="accountant")


def test_a_split_moves_the_second_card_to_its_own_hand():
    replay = Replay(settled("bet 2 10, deal 2=8h8c bank=T7, 2 split, 2=Ts, 2/2=9d", PURE))
    first, second = replay.felt.seats[1].hands
    assert replay.moments[6].text == "Seat 2 splits"
    assert (lying(first.cards, 5), lying(second.cards, 5)) == (["8♥", "8♣"], [])
    assert (lying(first.cards, 6), lying(second.cards, 6)) == (["8♥"], ["8♣"])
    assert (lying(first.notes, 8), lying(second.notes, 8)) == (["hand 1: 18"], ["hand 2: 17"])


def test_an_absurdly_long_round_is_drawn_only_as_it_ended():
    replay = Replay(settled(f"bet 2 10, deal 2=22 bank=T8, 2={'2' * 300}", PURE))
    (hand,) = replay.felt.seats[1].hands
    assert [card.first for card in hand.cards] == [len(replay.moments) - 1] * 302


def test_the_bank_drains_from_the_action_button():
    script = "bank 1 60, bet 2 50, bet 3 40, bet 4 5, deal 2=TQ 3=T9 4=T7 bank=T2, bank=6"
    replay = Replay(settled(script, {"game": "pure-21.5"}))
    levels = [level.piece for level in replay.felt.gauges[0].levels]
    assert [lying(levels, turn.moment) for turn in replay.turns] == [
        ["$20.00"],
        ["$15.00"],
        ["$0.00"],
    ]
    assert [bool(lying(seat.marks, 11)) for seat in replay.felt.seats[1:4]] == [False, True, False]
    assert "The bank pays $15.00 of $50.00" in replay.turns[-1].text


def test_a_card_drawn_wrongly_is_marked_and_left_out_of_the_total():
    hand = Replay(settled("bet 2 10, deal 2=T9 bank=T8, bank=5", PURE)).felt.middle["bank"]
    assert ["ignored" in card.style for card in hand.cards] == [False, False, True]
    assert lying(hand.notes, 99) == ["18"]


@pytest.mark.parametrize("nearby", [1, 20_000])
def test_each_filter_finds_its_rounds(room, as_, monkeypatch, nearby):
    monkeypatch.setattr(rounds, "NEARBY", nearby)
    books.record(
        books.round_(OVERPAID, number=1, dealer="D1"),
        books.round_(books.MISS, "X1", number=2, minute=600),
        books.round_(
            books.WIN.replace("bet 2 50", "bet 2 50 base Ann"), number=3, day=books.NEXT_DAY
        ),
        books.round_(books.MISS, "X1", number=4),
    )
    floor = as_("floor")
    for query, numbers in [
        ({}, "4321"),
        ({"day": books.DAY}, "421"),
        ({"day": "2024-01-01"}, ""),
        ({"table": "X1"}, "42"),
        ({"shift": "swing"}, "2"),
        ({"dealer": "D1"}, "1"),
        ({"player": "Ann"}, "3"),
        ({"code": "payout_mismatch"}, "1"),
        ({"q": "2"}, "2"),
        ({"table": "P1", "day": books.NEXT_DAY}, "3"),
    ]:
        assert "".join(row.number for row in listed(floor, LIST, query)) == numbers


def test_the_replay_sets_the_recorded_payout_beside_the_right_one(room, as_):
    books.record(books.round_(OVERPAID))
    set_name("P2", "Ann Lee", by="administrator")
    response = as_("accountant").get(page_of(1))
    assert "Seat 2 is paid $65.00 ⚑ Wrong payout" in text(response)
    assert "6:5 on $50 $50.00 +$60.00 +$60.00 $0.00 $40.00 ⚑ Wrong: +$65.00" in text(response)
    assert f"/admin/audit/finding/{Finding.objects.get().ref}/" in response.content.decode()
    for_the_floor = text(as_("floor").get(page_of(1)))
    for guarded in ("Postings", "Ann Lee"):
        assert guarded in text(response)
        assert guarded not in for_the_floor


@pytest.mark.parametrize(
    ("script", "table", "words"),
    [
        ("bank 1 100, bet 2 50, 2=T, void", "P1", "Every wager is returned"),
        ("void", "P1", "Every wager is returned"),
        ("bank 1 100, bet 2 50, deal 2=T8 bank=T4, pay 2 50", "P1", "leaves 1 wager undecided"),
        (
            "bank 1 100, bet 2 50, bet 2 5 buster, deal 2=T8 bank=T9, 5=2",
            "P1",
            "Buster not allowed",
        ),
        (books.ROYAL, "X1", "A share of the jackpot, royal flush $1.00 +$500.25"),
    ],
)
def test_unusual_rounds_are_drawn(room, as_, script, table, words):
    books.record(books.round_(script, table))
    assert words in text(as_("regulator").get(page_of(1)))


def test_every_version_of_a_corrected_round_stays_in_sight(room, as_):
    books.record(books.round_(OVERPAID))
    floor, page = as_("floor"), page_of(1)
    misread = {"event": "5", "card": "as", "reason": "Seen on video"}
    assert "card" in floor.post(f"{page}misread/", misread | {"card": "1x"}).context["form"].errors
    assert "Waiting" in text(floor.post(f"{page}misread/", misread, follow=True))
    approve()
    floor.post(f"{page}void/", {"reason": "Wrong shoe"})
    approve()
    assert "The round is void: Wrong shoe" in text(floor.get(page))
    assert "The hole card is A♠" in text(floor.get(page, {"version": 2}))
    first = text(floor.get(page, {"version": 1}))
    assert "The hole card is 8♦" in first
    assert "$60.00 was due" in first
    assert floor.get(page, {"version": 4}).status_code == 404


def test_making_good_starts_from_the_finding_and_closes_it(room, as_):
    books.record(books.round_(OVERPAID))
    floor, url = as_("floor"), f"{page_of(1)}make-good/?finding={Finding.objects.get().ref}"
    floor.post(url, as_shown(floor.get(url).context["form"], reason="Handed back"))
    assert Request.objects.get().summary.endswith("P2 repays the player-dealer $5.00")
    approve()
    assert Finding.objects.get().status == "made_good"


@pytest.mark.parametrize("seats", range(2, 22))
def test_every_seat_has_a_cell_of_its_own_on_the_rim(seats):
    columns, rows, cells, _ = plan(seats)
    assert len(set(cells)) == len(cells) == seats
    assert all(row in {1, rows} or column in {1, columns} for row, column in cells)
    assert [(row, columns + 1 - column) for row, column in reversed(cells)] == cells


def test_what_is_taken_back_leaves_the_felt_when_it_is():
    script = "bet 2 10, retract 1, bet 2 20, deal 2=Th6h bank=T8, retract 4 9s, 5=2c, retract 9"
    seats = Replay(settled(script, PURE)).felt.seats
    assert [lying(seats[1].wagers, moment) for moment in (1, 2, 3)] == [["$10"], [], ["$20"]]
    assert [lying(seats[1].hands[0].cards, at) for at in (7, 8)] == [["10♥", "6♥"], ["9♠", "6♥"]]


def test_a_rounds_time_is_corrected_on_the_rooms_clock(room, as_):
    books.record(books.round_(OVERPAID))
    floor, url = as_("floor"), f"{page_of(1)}retime/"
    assert floor.get(url).context["form"]["at"].value() == "2025-06-02T06:01:00"
    for wrong in ("noon", "2099-01-01T00:00", "2025-11-02T01:30"):
        assert "at" in floor.post(url, {"at": wrong, "reason": "Video"}).context["form"].errors
    floor.post(url, {"at": "2025-06-03T15:00", "reason": "Video"})
    approve()
    assert Round.objects.values_list("day", "shift").get() == (books.NEXT_DAY, "swing")
