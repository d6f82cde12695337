import pytest
from playwright.sync_api import expect

from cardroom.site.links import link
from ledger.models import Count
from tests import sheets
from tests.books import DAY, set_up

SHEET = f"""Test Club soft count
Gaming day:|{DAY}
Shift|Table No.|Box|$25|$1|Misc|Total|Counter|Witness
Days|P1|Rake|12|8||308|E104|E221
Owl|P1|Rake|4|5|0.50|105.50|E104|E221
Tips||||||25
Total||||||413.50
Supervisor: ________"""


@pytest.mark.slow
def test_settling_a_sheet(login, screenshot, tmp_path):
    set_up()
    page = login("accountant")
    page.goto(link("count_sheet"))
    screenshot(page, "sheet-upload")
    tabs = sheets.tab(SHEET, "Count"), sheets.tab("Badge|Name\n104|Ana", "Staff")
    page.get_by_label("Sheet", exact=True).set_input_files(sheets.write(tmp_path / "c.xlsx", *tabs))
    page.get_by_role("button", name="Preview").click()
    page.get_by_text("headed 'Misc' could be money").wait_for()
    screenshot(page, "sheet-refused")

    page.get_by_label("Column F is").select_option("part")
    page.get_by_label("Row 6 is").select_option("leave out")
    page.get_by_label("Means").first.select_option("grave")
    page.get_by_role("button", name="Save as the room's layout").click()
    page.get_by_text("The sheet is in order").wait_for()
    screenshot(page, "sheet-preview")

    page.get_by_label("Hidden rows").select_option("read")
    expect(page.locator("#record")).to_be_disabled()
    page.get_by_role("button", name="Preview again", exact=True).click()
    page.get_by_role("button", name="Record this sheet").click()
    page.get_by_text("2 recorded").wait_for()
    assert sorted(Count.objects.values_list("shift", "amount_cents")) == [
        ("day", 308_00),
        ("grave", 105_50),
    ]
