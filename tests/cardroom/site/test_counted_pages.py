"""Counting tables that have no hand history, in the browser."""

from decimal import Decimal

import pytest

from cardroom.models import FirstCount
from cardroom.site.links import link
from ledger.models import Count
from tests import books
from tests.books import DAY
from tests.pages import text

pytestmark = pytest.mark.usefixtures("counted_room")


def count(client, table, box, **fields):
    place = {"day": DAY, "table": table, "shift": "day", "box": box}
    return client.post(link("count_box", **place), fields, follow=True).text


def mark(client, *shifts):
    return client.post(link("closed_tables", day=DAY), {"idle": shifts}, follow=True).text


def test_two_people_mark_tables_closed_in_bulk(as_):
    ann, bob = as_("accountant", "ann"), as_("accountant", "bob")
    assert "2 waiting for a second person" in mark(ann, "PK1\tgrave", "BAC1\tgrave")
    assert "1 waiting for a second person" in mark(ann, "PK1\tgrave")
    assert not Count.objects.exists()
    assert "Ticked by ann" in text(bob.get(link("closed_tables", day=DAY)))
    assert "1 recorded as closed" in mark(bob, "PK1\tgrave")
    trail = text(bob.get(link("audit_record_changelist")))
    assert "Recorded as closed the jackpot box of PK1, grave shift, marked by ann and bob" in trail
    assert set(
        Count.objects.values_list("table", "box", "closed", "counted_by", "verified_by")
    ) == {
        ("PK1", "collection", True, "ann", "bob"),
        ("PK1", "jackpot", True, "ann", "bob"),
    }
    assert FirstCount.objects.get().table == "BAC1"


def test_a_shift_with_money_counted_cannot_be_marked_closed(as_):
    books.count(5_00, "PK1")
    assert "has been counted since" in mark(as_("accountant"), "PK1\tday")
    assert not FirstCount.objects.exists()


def test_an_empty_box_does_not_confirm_a_closed_table(as_):
    mark(as_("accountant", "ann"), "BAC1\tday")
    assert "Count it again" in count(as_("accountant", "bob"), "BAC1", "collection", empty="on")


def test_both_counters_must_give_the_wagers_and_either_the_hours(as_):
    ann, bob = as_("accountant", "ann"), as_("accountant", "bob")
    count(ann, "T1", "progressive", pieces_100=90, wagers=100)
    assert "Count it again" in count(bob, "T1", "progressive", pieces_100=90, wagers=101)
    count(ann, "T1", "progressive", pieces_100=90, wagers=100)
    count(bob, "T1", "progressive", pieces_100=90, wagers=100, hours="7.5")
    assert Count.objects.values_list("wagers", "hours").get() == (100, Decimal("7.5"))


def test_a_box_that_the_table_lacks_is_refused_at_the_first_count(as_):
    assert "has no jackpot box" in count(as_("accountant"), "BAC1", "jackpot", pieces_100=1)


def test_the_pages_open_on_the_last_counted_day_and_show_no_variance(as_):
    books.count(100_09, "PK1", "jackpot")
    client = as_("accountant")
    assert "Drop counted $100.09 in 1 box, so far Over and short $0.00" in text(
        client.get(link("index"))
    )
    box = text(client.get(link("box", day=DAY, table="PK1", shift="day", box="jackpot")))
    assert "Administrative fee $10.00 To the reserve $31.53 To the meter $58.56" in box
    assert "Variance" not in box
