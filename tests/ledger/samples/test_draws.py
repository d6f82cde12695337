"""The product chooses the video, and anyone can repeat its choice."""

from datetime import timedelta
from hashlib import sha256

import pytest
from django.utils import timezone

from audit import log
from audit.models import Finding
from games.errors import Refusal
from ledger.models import Clip
from ledger.rebuilding import compare
from ledger.room.store import current_room
from ledger.rounds import restating
from ledger.samples import draws
from tests import books
from tests.books import DAY, NEXT_DAY, WIN, columns, record, round_
from tests.counted_room import OVERPAID, SAMPLED_ROOM

DAY_STARTS = 1748869200  # 6 AM in Los Angeles on DAY.


@pytest.fixture(autouse=True)
def sampled(db):
    books.set_up(SAMPLED_ROOM)


def draw(**asked):
    return draws.draw(**{"first": DAY, "last": DAY, "by": "floor"} | asked)


def chosen(drawn):
    return {(clip.table, clip.start.timestamp()) for clip in drawn.clips.all()}


def whole_day_at_n1():
    """Clips of an hour, in order."""
    return list(draw(clips=24, minutes=60, tables=["n1"]).clips.order_by("id"))


def test_a_draw_is_repeated_from_its_seed_as_the_manual_says():
    drawn = draw(seed="Agent Ruiz 7", last=NEXT_DAY)
    possible = [(table, DAY_STARTS + 900 * n) for table in ("N1", "T1") for n in range(192)]
    possible.sort(key=lambda p: sha256(f"Agent Ruiz 7 {p[0]} {p[1]}".encode()).hexdigest())
    assert chosen(drawn) == set(possible[:20])
    assert (drawn.population, drawn.seed_given) == (384, True)


def test_no_video_is_drawn_twice_or_from_a_closed_shift():
    books.count(0, "N1", shift="swing", closed=True)
    first = draw(clips=10, minutes=60, tables=["N1"])
    second = draw(clips=12, minutes=30, tables=["N1"])
    assert (first.population, second.population) == (16, 12)
    assert first.seed != second.seed
    hours = {(start - DAY_STARTS) // 3600 for _, start in chosen(first) | chosen(second)}
    assert hours == {*range(8), *range(16, 24)}
    with pytest.raises(Refusal, match="only 0 can be drawn"):
        draw(clips=1, tables=["N1"])


def test_two_draws_at_once_cannot_choose_the_same_video(monkeypatch):
    def after_another_draw(_bytes):
        draw(seed="first")
        return "second"

    monkeypatch.setattr(draws.secrets, "token_hex", after_another_draw)
    with pytest.raises(Refusal, match="someone has just drawn"):
        draw()
    assert Clip.objects.count() == 20


def test_only_the_past_is_drawn():
    today = current_room().room.clock.today()
    drawn = draw(first=today - timedelta(days=1), last=today + timedelta(days=30), clips=150)
    assert max(clip.end for clip in drawn.clips.all()) <= timezone.now()


def test_a_day_on_which_the_clocks_change_is_covered_once():
    long_day = DAY.replace(month=11, day=1)
    drawn = draw(first=long_day, last=long_day, tables=["N1"], clips=13, minutes=120)
    assert sum((c.end - c.start for c in drawn.clips.all()), timedelta()) == timedelta(hours=25)


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"tables": ["P1"]}, "tables"),
        ({"tables": ["BAC1"]}, "tables"),
        ({"tables": ["Z9"]}, "tables"),
        ({"first": NEXT_DAY}, "last"),
        ({"last": DAY + timedelta(days=92)}, "last"),
        ({"clips": 0}, "clips"),
        ({"clips": 193}, "clips"),
        ({"minutes": 0}, "minutes"),
    ],
)
def test_a_draw_that_cannot_be_made_records_nothing(asked, field):
    size = log.size()
    with pytest.raises(Refusal) as refused:
        draw(**asked)
    assert (refused.value.field, log.size()) == (field, size)


def test_a_clips_status_must_fit_its_rounds():
    seen, empty, *_ = whole_day_at_n1()
    record(round_(WIN, "N1", minute=59))
    for clip, status in ((seen, "no_play"), (empty, "reviewed"), (empty, "no_video")):
        with pytest.raises(Refusal):
            draws.review(clip=clip.id, status=status, by="floor")
    draws.review(clip=seen.id, status="reviewed", by="floor")
    draws.review(clip=empty.id, status="no-video", note="Camera 4 was down", by="floor")
    assert columns("samples", "status", "rounds", "marked_by", "start")[:3] == [
        ("reviewed", 1, "floor", "2025-06-02T06:00:00-07:00"),
        ("no_video", 0, "floor", "2025-06-02T07:00:00-07:00"),
        ("waiting", 0, "", "2025-06-02T08:00:00-07:00"),
    ]
    assert Clip.objects.get(id=empty.id).note == "Camera 4 was down"
    assert compare() == []


def test_the_rate_is_of_dealers_errors_in_drawn_video():
    whole_day_at_n1()
    unseen, void = "bank 1 100, bet 2 50, deal 2=TT bank=T", "bank 1 100, void"
    scripts = [OVERPAID, OVERPAID, unseen, void, WIN, WIN]
    dealt = [round_(s, "N1", n, 40 * n, dealer="AB"[n % 2]) for n, s in enumerate(scripts)]
    dealt[2]["events"] += [{"type": "card", "to": "bank", "card": "??"}]
    record(*dealt, round_(OVERPAID, "N1", 9, day=NEXT_DAY, dealer="C"), round_(OVERPAID, "P1"))
    dismissed = Finding.objects.get(table="N1", round="1")
    restating.review(ref=dismissed.ref, action="dismissed", note="Misread", by="floor")

    keys = ("clips", "rounds", "faulty", "rate", "undrawn", "undrawn_faulty")
    assert columns("sample-dealers", "dealer", *keys) == [
        ("A", 3, 3, 1, "0.333333", 0, 0),
        ("B", 2, 2, 0, "0.000000", 0, 0),
        ("C", 0, 0, 0, None, 1, 1),
        ("All dealers", 4, 5, 1, "0.200000", 1, 1),
    ]
    table, low, high = columns("sample-tables", "table", "low", "high", day=DAY)[0]
    assert table == "N1"
    assert 0 < float(low) < 0.2 < float(high) < 1
