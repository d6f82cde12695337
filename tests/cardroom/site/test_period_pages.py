"""Revenue, leads and the journal's layouts, in the site and the API."""

from datetime import date

import pytest

from cardroom.site.links import link
from ledger.exports import for_ledgers
from tests import books
from tests.api import Api
from tests.books import DAY
from tests.ledger.reports.test_leads import LEAD_DAY, count_four_weeks
from tests.pages import text

pytestmark = pytest.mark.usefixtures("counted_room")


def test_the_dashboard_sets_revenue_beside_the_period_before(as_):
    for day, cents in {date(2024, 6, 1): 10_00, date(2025, 5, 2): 40_00, DAY: 50_00}.items():
        books.count(cents, "BAC1", day=day)
    page = as_("accountant").get(link("index"))
    assert "Month to date $50.00 +25.0% on $40.00 last month" in text(page)
    assert "Year to date $90.00 +800.0% on $10.00 last year" in text(page)
    assert "Baccarat $50.00 $40.00 +25.0%" in text(page)
    june = page.context["revenue"]["charts"][1].bars[-1]
    assert (june.name, june.text, june.earlier_text) == ("June 2025", "$50.00", "$10.00")
    assert "BAC1 $50.00 $0.00 $0.00 $50.00 $40.00" in text(as_("accountant").get(june.link))
    assert "Revenue" not in text(as_("floor").get(link("index")))


def test_a_lead_is_shown_where_the_day_is_reviewed(as_):
    count_four_weeks()
    books.count(200_00, "BAC1", day=LEAD_DAY)
    ann, leads = as_("accountant", "ann"), link("leads", day=LEAD_DAY)
    for page in ("index", "drop", "close"):
        assert f'data-fetch="{leads}"' in ann.get(link(page, day=LEAD_DAY)).text
    said = "Light It held $200.00, where about $1,000.00 is usual."
    place = {"day": LEAD_DAY, "table": "BAC1", "shift": "day", "box": "collection"}
    assert f"BAC1 collection, day {said}" in text(ann.get(leads))
    assert said in text(ann.get(link("box", **place)))
    assert "Nothing to compare yet" in text(ann.get(link("leads", day=DAY)))
    api = Api.for_person("Ana", "accountant").client
    assert '"usual":"1000.00"' in api.get("/api/v1/reports/leads/").getvalue().decode()

    ann.post(link("count_box", **place), {"pieces_100": 7})
    assert "$200.00" not in text(ann.get(leads))  # The recount must be blind.


def test_the_journal_downloads_in_a_packages_layout(as_, monkeypatch):
    books.count(50_00, "BAC1")
    site, api = as_("accountant"), Api.for_person("Ana", "accountant").client
    asked = {"day": DAY, "format": "quickbooks-desktop"}
    file = site.get(link("report", "journal", **asked))
    assert file.filename == f"journal-{DAY}.iif"
    assert file.getvalue() == api.get("/api/v1/reports/journal/", asked).getvalue() != b""

    monkeypatch.setattr(for_ledgers, "XERO_LINES", 2)
    asked["format"] = "xero"
    assert "at most 2 lines" in text(site.get(link("report", "journal", **asked)))
    assert "at most 2 lines" in api.get("/api/v1/reports/journal/", asked).json()["detail"]
