import re
from pathlib import Path

import pytest

import ledger
from games.errors import Refusal
from ledger import approvals, closing
from ledger.models import Request
from ledger.rounds.record import DUPLICATE, HELD, RECORDED, record_rounds
from tests.books import DAY, NEXT_DAY, WIN, count, prepared, record, round_


@pytest.fixture
def closed(room):
    record(round_(WIN))
    closing.close_day(day=DAY, by="accountant", reason="Not counted yet")


def test_only_a_new_round_of_a_closed_day_is_late(closed):
    rounds = [round_(WIN), round_(WIN, number=2), round_(WIN, number=3, day=NEXT_DAY)]
    _, refusal, _ = record_rounds([prepared(one) for one in rounds], by="floor")
    assert isinstance(refusal, approvals.NeedsReason)
    assert refusal.code == "day_closed"
    rounds[2] = round_(WIN, number=4, day=NEXT_DAY)
    outcomes = record_rounds([prepared(r) for r in rounds], by="floor", late_reason="Found")
    assert outcomes == [DUPLICATE, HELD, RECORDED]
    assert list(Request.objects.values_list("kind", "round")) == [("late_round", "2")]


@pytest.mark.parametrize(("person", "why"), [("Accountant", "asked for"), ("counter", "counted")])
def test_whoever_is_told_that_they_cannot_approve_is_refused(closed, person, why):
    count(300, reason="Found in the cart")
    request = Request.objects.get()
    assert why in approvals.why_not_approve(request, person)
    with pytest.raises(Refusal, match=why):
        approvals.decide(number=request.position, approve=True, by=person)
    assert not approvals.why_not_approve(request, "boss")


def test_the_ledger_names_no_command_line_flag():
    for path in Path(ledger.__file__).parent.rglob("*.py"):
        code = re.sub(r'(?s)""".*?"""', "", path.read_text(encoding="utf-8"))
        assert not re.findall(r"[ `(]--[a-z]+|`cardroom \w+", code), path
