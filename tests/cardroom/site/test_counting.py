import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from audit.models import Record
from cardroom.models import FirstCount
from cardroom.site.links import link
from ledger import closing
from ledger.models import ClosedDay, Count, Explanation, Request, Slip
from tests import books
from tests.books import DAY

pytestmark = pytest.mark.usefixtures("played")

BOX = {"day": DAY, "table": "P1", "shift": "day", "box": "collection"}
HEADER = "day,shift,table,box,amount,counted_by,verified_by\n"


def count(client, **fields):
    return client.post(link("count_box", **BOX), fields, follow=True)


def upload(client, text, page="count_sheet", **fields):
    file = SimpleUploadedFile("Monday.csv", text.encode())
    return client.post(link(page), {"file": file, **fields})


def confirm(client, preview, page="count_sheet"):
    return client.post(link(page), preview.context["confirm"].initial, follow=True)


def test_a_count_is_recorded_only_when_a_second_person_agrees(as_):
    ann, bob = as_("accountant", "ann"), as_("accountant", "bob")
    count(ann, pieces_500=2)
    count(ann, pieces_500=1, pieces_100=2, other="0.35")
    assert not Count.objects.exists()
    assert "the two counts agree" in count(bob, pieces_100=7, other=".35").text
    counted = Count.objects.get()
    assert (counted.amount_cents, counted.counted_by, counted.verified_by) == (7_35, "ann", "bob")
    assert counted.pieces == {"5.00": 1, "1.00": 2, "0.35": 1}
    assert not FirstCount.objects.exists()


def test_the_verifier_sees_neither_figure(as_):
    count(as_("accountant", "ann"), other="73.19")
    bob = as_("accountant", "bob")
    for page in ("count_room", "count_box", "box", "drop", "requests"):
        text = bob.get(link(page, **BOX)).text
        assert "73.19" not in text
        assert "$6.00" not in text
    assert not Record.objects.filter(body__contains="73.19").exists()


def test_counts_that_differ_are_both_set_aside(as_):
    count(as_("accountant", "ann"), pieces_100=6)
    assert "Count it again" in count(as_("accountant", "bob"), pieces_100=5).text
    assert not Count.objects.exists()
    assert not FirstCount.objects.exists()
    assert Record.objects.get(kind="count_set_aside").by == "bob"


def test_a_first_count_can_be_discarded(as_):
    ann = as_("accountant", "ann")
    count(ann, pieces_100=6)
    count(ann, discard="")
    assert not FirstCount.objects.exists()
    assert '"discarded"' in Record.objects.get(kind="count_set_aside").body


def test_recounts_supersede_and_can_return_to_an_earlier_figure(as_):
    ann, bob = as_("accountant", "ann"), as_("accountant", "bob")
    for dollars in (6, 7, 6, 6):
        count(ann, pieces_100=dollars)
        count(bob, pieces_100=dollars)
    assert list(Count.objects.order_by("pk").values_list("amount_cents", flat=True)) == [
        600,
        700,
        600,
    ]
    count(ann, pieces_100=7)
    assert "change places" in count(bob, pieces_100=7).text
    assert ann.get(link("count_room")).context["waiting"]


@pytest.mark.parametrize(
    "typed",
    [{}, {"pieces_100": 1, "empty": "on"}, {"pieces_100": -1}, {"other": "1.005"}, {"other": "\0"}],
)
def test_a_count_that_makes_no_sense_is_refused(as_, typed):
    assert count(as_("accountant"), **typed).context["form"].errors
    assert not FirstCount.objects.exists()


def test_a_closed_days_count_needs_a_reason_and_a_third_person(as_):
    closing.close_day(day=DAY, by="ann", reason="The box is missing")
    ann, bob = as_("accountant", "ann"), as_("accountant", "bob")
    assert "reason" in count(ann, pieces_100=6).context["form"].errors
    count(ann, pieces_100=6, reason="Found in the cage")
    assert "waits for approval" in count(bob, pieces_100=6).text
    page = link("request", Request.objects.get().position)
    for client in (ann, bob):
        assert "another person must approve" in client.post(page, {"decision": "approve"}).text
    as_("accountant", "cat").post(page, {"decision": "approve"})
    assert Count.objects.get().amount_cents == 6_00


def test_a_sheet_is_previewed_and_then_recorded_once(as_):
    ann = as_("accountant")
    preview = upload(ann, f"{HEADER}{DAY},Day,p1,collection,$4.50,a,b\n")
    assert "-$1.50" in preview.text
    assert not Count.objects.exists()
    assert "1 recorded" in confirm(ann, preview).text
    assert "0 recorded, 1 already" in confirm(ann, preview).text
    assert Count.objects.get().amount_cents == 4_50


def test_a_sheet_with_errors_names_their_rows_and_records_nothing(as_):
    rows = f"{DAY},day,P1,collection,6,a,b\n{DAY},day,X1,cash,six,a,b\n{DAY},day,X2,cash,1,a,a\n"
    problems = upload(as_("accountant"), HEADER + rows).context["problems"]
    assert [problem[:5] for problem in problems] == ["Row 3", "Row 4"]
    assert not Count.objects.exists()


def test_a_file_that_is_no_sheet_is_refused_under_its_own_name(as_):
    (problem,) = upload(as_("accountant"), "%PDF-1.4").context["problems"]
    assert problem.startswith("Monday.csv: ")


def test_slips_are_typed_or_uploaded_and_a_change_needs_approval(as_):
    ann = as_("accountant")
    slip = {"day": DAY, "table": "X1", "shift": "day", "kind": "fill", "number": "F1"}
    ann.post(link("slips"), slip | {"amount": "$1,000"})
    sheet = f"day,shift,table,kind,number,amount\n{DAY},day,X1,fill,F3,20\n"
    assert "Slip F2 is missing" in confirm(ann, upload(ann, sheet, "slip_sheet"), "slip_sheet").text

    refused = ann.post(link("slips"), slip | {"amount": "900"})
    assert "already recorded" in refused.context["form"].errors["number"][0]
    assert "--reason" not in refused.text
    assert 'value="900"' in refused.text
    ann.post(link("slips"), slip | {"amount": "900", "reason": "Misread"})
    assert Slip.objects.get(number="F1").amount_cents == 1000_00
    page = ann.get(link("request", Request.objects.get().position))
    seen = page.context["seen"]
    assert seen.subject == "Fill F1"
    assert (seen.now.split()[0], seen.if_approved.split()[0]) == ("$1,000.00", "$900.00")


def test_a_preview_counts_apart_the_rows_that_need_approval(as_):
    ann, head = as_("accountant"), "day,shift,table,kind,number,amount\n"
    confirm(ann, upload(ann, f"{head}{DAY},day,X1,fill,F1,20\n", "slip_sheet"), "slip_sheet")
    sheet = f"{head}{DAY},day,X1,fill,F1,25\n{DAY},day,X1,buy-in,B1,30\n"
    preview = upload(ann, sheet, "slip_sheet", reason="Misread").text
    assert "1 of its 2 rows is new, and 1 will wait for a second person" in preview
    assert "Cash buy-in" in preview


def test_a_day_closes_once_its_variance_is_explained(as_):
    books.count(26_00)
    ann, close = as_("accountant"), {"day": DAY, "sure": "on"}
    assert "is not ready" in ann.post(link("close"), close).text
    ann.post(link("box", **BOX), {"explanation": "A bill from the next table"})
    assert Explanation.objects.get().variance_cents == 20_00
    assert "sure" in ann.post(link("close"), {"day": DAY}).context["form"].errors
    ann.post(link("close"), close)
    assert ClosedDay.objects.get().day == DAY
    assert "already closed" in ann.post(link("close", day=DAY), close).text
