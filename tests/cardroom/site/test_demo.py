from django.contrib.auth.models import User

from audit import log
from audit.models import Finding
from cardroom.access.people import PERSON_ROLES, held_roles
from cardroom.demo import loading, story
from cardroom.demo.loading import SAMPLE_DAY
from ledger import closing
from ledger.jackpots import desk
from ledger.models import Award
from ledger.rebuilding import compare
from tests import books


def test_the_demo_keeps_its_sample_day_and_adds_nothing_the_second_time(db):
    loading.load()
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
