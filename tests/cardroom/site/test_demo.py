from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.contrib.auth.models import User

from audit import log
from audit.models import Finding
from cardroom.access.people import PERSON_ROLES, held_roles
from cardroom.demo import loading, story
from cardroom.demo.dates import SAMPLE_DAY, sample_day_now
from ledger import closing
from ledger.jackpots import desk
from ledger.models import Award, ClosedDay, Round
from ledger.rebuilding import compare
from tests import books


@pytest.mark.slow
def test_the_demo_keeps_its_sample_day_and_adds_nothing_the_second_time(db):
    loading.load(history_days=1)
    assert Award.objects.get().amount_cents == 564_00
    assert desk.funding("royal", SAMPLE_DAY).meter == 528_75
    assert not Finding.objects.filter(day=SAMPLE_DAY, code="impossible_card").exists()
    assert closing.earliest_unclosed() == SAMPLE_DAY
    assert [item.kind for item in closing.open_items(SAMPLE_DAY) if item.blocks] == ["unexplained"]
    assert set(books.columns("games", "difference", day=SAMPLE_DAY.replace(day=2))) == {("0.00",)}
    assert compare() == []

    logins = loading.logins()
    users = [User.objects.get(username=name) for name, _ in logins]
    assert {role for user in users for role in held_roles(user)} == set(PERSON_ROLES)
    assert all(user.check_password(p) for user, (_, p) in zip(users, logins, strict=True))

    books.count(1_00, "B1", day=SAMPLE_DAY)
    closing.close_day(day=SAMPLE_DAY, by="accountant", reason="Trying it out")
    size = log.size()
    loading.load()
    assert loading.logins() == logins
    assert log.size() == size
    assert "$528.75" in story.story()


@pytest.mark.parametrize(
    ("now", "sample_day"),
    [
        ("2024-02-29", "2023-12-05"),
        ("2026-03-15", "2025-12-02"),
        ("2026-12-04T13:59", "2025-12-02"),
        ("2026-12-05", "2026-12-01"),
        ("2031-07-01", "2026-12-01"),
    ],
)
def test_the_sample_moves_back_until_the_demos_days_are_over(now, sample_day):
    with time_machine.travel(datetime.fromisoformat(now).replace(tzinfo=UTC)):
        assert str(sample_day_now()) == sample_day


@pytest.mark.slow
@pytest.mark.parametrize(("year", "day"), [(2026, date(2025, 12, 2)), (2031, SAMPLE_DAY)])
def test_the_whole_demo_whatever_the_date(db, year, day):
    with time_machine.travel(datetime(year, 3, 15, tzinfo=UTC)):
        loading.load()
    told, last = story.story(), day + timedelta(days=2)
    for figure in (f"gaming day {day}", "480 rounds at 5", "-$24.50", "$564.00", "$528.75"):
        assert figure in told
    assert (ClosedDay.objects.count(), closing.earliest_unclosed()) == (30, day)
    assert ("PK2", "swing", "light") in books.columns("leads", "table", "shift", "kind", day=last)
    assert desk.funding("bad-beat").shortfall == 0
    assert books.columns("samples", "status") == [("reviewed",)] * 10 + [("waiting",)] * 2
    assert books.columns("sample-tables", "table", "rounds")[0] == ("N2", 80)
    assert len(books.rows("awards")) == 8  # The royal, and seven shares of the bad beat.
    shared = Round.objects.filter(day=last, shared_bank=True).values_list("table", flat=True)
    assert set(shared) == {"BAC3", "PG1"}
    assert ("Harbor Gaming",) in books.columns("providers", "provider", day=last)
