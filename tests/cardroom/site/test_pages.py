import re
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import escape

from audit.log import LogBusy
from audit.models import Finding, Record
from cardroom.intake import blind_counts, uploads
from cardroom.site.charts import BOTTOM, TOP, bar_chart
from cardroom.site.links import link
from cardroom.site.pages.reports import FORMATS
from ledger import closing, reports, tally
from ledger.drop import counts, table_slips
from ledger.jackpots import desk
from ledger.room.store import current_room
from tests import books
from tests.books import DAY

OVERPAID = books.WIN.replace("pay 2 50", "pay 2 {}")


def fill(number, text="plain", jackpot="royal", table="P1"):
    """One more row for every list."""
    shift = ("day", "swing", "grave")[number % 3]
    minute = number % 3 * 480 + number
    books.record(
        books.round_(OVERPAID.format(55), table, f"{text}{number}", minute, dealer=text),
        books.round_(books.MISS, "X1", number, minute),
    )
    books.count(50_00 + number, table, shift=shift, counted_by=text)
    counts.explain(day=DAY, table=table, shift=shift, box="collection", text=text, by=text)
    blind_counts.count(blind_counts.Box(DAY, "X1", shift, "progressive"), {100: 1}, by=text)
    place = {"day": DAY, "table": "X1", "shift": shift}
    slip = table_slips.TableSlip(
        **place, kind="fill", number=f"{text}{2 * number}", amount_cents=100
    )
    table_slips.record_slips([slip], by=text)
    desk.post(name=jackpot, by=text, note=text)
    desk.deposit(name=jackpot, cents=100, reference=f"{text}{number}", day=DAY, by=text)
    asked = desk.ask_adjustment(
        name=jackpot, cents=-number, cause="malfunction", reason=text, by=text
    )
    upload = uploads.accept(text, [b"x"], by=text)
    tally.catch_up()
    return asked, upload


def lists(jackpot="royal", table="P1"):
    plain = ("index", "drop", "count_room", "slips", "close", "uploads", "jackpots")
    return [
        *(link(name, day=DAY) for name in plain),
        link("requests"),
        link("box", day=DAY, table=table, shift="swing", box="collection"),
        link("jackpot", jackpot),
        link("jackpot_history", jackpot, day=DAY),
        link("report", "findings", day=DAY),
        link("report", "drop", day=DAY),
    ]


def queries(client, page):
    with CaptureQueriesContext(connection) as made:
        assert client.get(page).status_code == 200
    return len(made)


def test_lists_make_no_more_queries_for_more_rows(as_, played):
    admin = as_("administrator")
    fill(1)
    before = {page: queries(admin, page) for page in lists()}
    for number in range(2, 6):
        fill(number)
    assert {page: queries(admin, page) for page in lists()} == before


def test_the_dashboard_never_reads_the_rounds(as_, played):
    admin = as_("administrator")
    with CaptureQueriesContext(connection) as made:
        assert admin.get(link("index")).context["rounds"] == 2
    asked = [query["sql"].replace('"ledger_entry".', "").replace('"', "") for query in made]
    assert not [sql for sql in asked if "ledger_round" in sql]
    # The few entries that came after a close have an index of their own.
    assert all(re.search(r"NOT \(day = \(?played", sql) for sql in asked if "ledger_entry" in sql)


def test_hostile_text_stays_text(as_):
    text = "\"'><img src=x>/&{{7}}%s"
    quoted = text.replace('"', '\\"')
    room = books.ROOM.replace("jackpots.royal", 'jackpots."royal"')
    for name in ("royal", "P1", "Test Club"):
        room = room.replace(f'"{name}"', f'"{quoted}"')
    books.set_up(room)
    asked, upload = fill(1, text, text, text)
    closing.close_day(day=DAY, by=text, reason=text)
    uploads.import_next()
    pages = [
        *lists(text, text),
        *(link(f"jackpot_{page}", text) for page in ("post", "adjust", "deposit", "sign", "meter")),
        link("request", asked.position),
        link("upload", upload.pk),
        link("report", "day", day=DAY),
        link("count_box", day=DAY, table=text, shift="day", box="cash"),
    ]
    admin = as_("administrator")
    for page in pages:
        html = admin.get(page).text
        assert "<img src=x" not in html, page
        assert escape(text) in html, page
        assert escape(escape(text)) not in html, page


@pytest.mark.parametrize("day", ["soon", "2025-02-30", "0001-01-01", "\0"])
def test_a_bad_day_gets_a_plain_message(as_, played, day):
    page = as_("accountant").get(link("drop", day=day))
    assert (page.status_code, "a date from" in page.text) == (400, True)


def test_busy_books_keep_what_was_typed(as_, played, monkeypatch):
    def busy(**_):
        raise LogBusy

    monkeypatch.setattr(desk, "post", busy)
    page = as_("jackpots").post(link("jackpot_post", "royal"), {"note": "My long note"})
    assert "Try again" in page.text
    assert "My long note" in page.text


def test_the_dashboard_adds_up_the_day_and_ranks_findings_by_money(as_, played):
    books.record(*(books.round_(OVERPAID.format(p), number=p) for p in (55, 20, 60)))
    books.record(books.round_(books.MISS, "X1"))
    books.count(99_00)
    books.count(13_00)
    books.count(1_00, "X2", "cash")
    shown = as_("accountant").get(link("index")).context
    assert shown["drop"] == (16_00, 14_00, -1_00, 3, 2, 1, 0, 0)
    assert [chart.bars[-1].text for chart in shown["charts"]] == [
        *("$14.00", "-$1.00", "6", str(Finding.objects.count()))
    ]
    assert shown["findings"].at_stake == 45_00
    assert [finding.round for finding in shown["findings"].largest[:3]] == ["20", "60", "55"]


def test_the_floor_sees_no_drop_and_no_link_to_it(as_, played):
    floor = as_("floor")
    for page in (link("index"), link("reports")):
        html = floor.get(page).text
        assert "$6.00" not in html
        assert "/drop/" not in html
    assert floor.get(link("report", "drop", format="csv")).status_code == 403


def test_empty_books_say_what_to_do_and_take_a_room_file(as_):
    admin = as_("administrator")
    assert "Ask an administrator" in as_("accountant").get(link("index")).text
    assert "not set up yet" in admin.get(link("drop")).text

    def upload(client, content):
        return client.post(
            link("index"), {"file": SimpleUploadedFile("a.toml", content)}, follow=True
        )

    example = admin.get(link("example_room")).getvalue()
    assert upload(as_("accountant"), example).status_code == 403
    broken = upload(admin, example.replace(b"America/", b"Mars/"))
    assert "room.timezone" in broken.context["form"].errors["file"][0].lower()
    assert "Nothing is recorded yet" in upload(admin, example).text
    upload(admin, books.ROOM.encode())
    assert (current_room().room.name, current_room().room.two_person) == ("Example Card Club", True)


@pytest.mark.slow
def test_every_report_is_shown_for_a_range(as_, played):
    fill(1)
    regulator = as_("regulator")
    for name in reports.names():
        assert regulator.get(link("report", name, day=DAY, last=books.NEXT_DAY)).context["tables"]
    assert regulator.get(link("report", "drop", day=DAY, last="2024-01-01")).context["form"].errors
    assert regulator.get(link("report", "unknown")).status_code == 404


def test_each_download_is_in_the_trail(as_, played):
    regulator = as_("regulator")
    files = {f: regulator.get(link("report", "drop", format=f)) for f in FORMATS}
    assert files["pdf"].getvalue().startswith(b"%PDF")
    assert b"2025-06-02,P1,day,collection,6.00" in files["csv"].getvalue()
    assert files["xlsx"].filename == "drop-2025-06-02.xlsx"
    assert Record.objects.filter(kind="export", by="regulator").count() == len(FORMATS)


def test_older_rows_are_reached_without_gap_or_repeat(as_, played):
    for number in range(11):
        desk.deposit(name="royal", cents=100, reference=str(number), by="ann")
    ann = as_("accountant")
    first = ann.get(link("jackpot", "royal")).context["batch"]
    second = ann.get(link("jackpot", "royal") + first.next_page).context["batch"]
    assert [int(row.reference) for row in first.rows + second.rows] == list(range(10, -1, -1))
    assert (first.first_page, second.first_page, second.next_page) == ("", "?", "")


@pytest.mark.parametrize("values", [[0, 0], [1, 0], [-2450, 100], [-5, -7], [10**11, 3]])
def test_bars_stay_inside_their_chart(values):
    days = [date(2025, 1, 1) + timedelta(days=n) for n in range(len(values))]
    chart = bar_chart("", days, dict(zip(days, values, strict=True)), show=str, link=str)
    assert all(TOP <= bar.y <= bar.y + bar.height <= BOTTOM + 1 for bar in chart.bars)
    assert "0" in [tick.text for tick in chart.ticks]
    assert 2 <= len(chart.ticks) <= 6
