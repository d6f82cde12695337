"""The accountant's and the jackpot administrator's journeys."""

import json
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from cardroom.demo.loading import SAMPLE
from cardroom.intake import uploads
from ledger.jackpots import desk, meters
from tests import books


def press(page, name):
    page.locator("main").get_by_role("link", name=name).or_(
        page.locator("main").get_by_role("button", name=name)
    ).first.click()


def says(page, text):
    expect(page.locator("#main")).to_contain_text(text, timeout=20_000)


@pytest.mark.slow
def test_reconcile_and_close_a_day(demo, login, screenshot):
    page = login("accountant")
    page.goto("/admin/")
    screenshot(page, "dashboard")
    press(page, "See what it needs")
    says(page, "off by -$25.00")
    screenshot(page, "close-blocked")
    press(page, "Explain")
    press(page, "B1 collection box, swing shift")
    box = page.url

    press(page, "Recount this box")
    page.get_by_label("$25", exact=True).fill("11")
    page.keyboard.press("Enter")
    expect(page.get_by_label("$20", exact=True)).to_be_focused()
    expect(page.get_by_label("Your total")).to_have_text("$275.00")
    screenshot(page, "count-box")
    press(page, "Save the count")
    says(page, "another person must recount it")

    verifier = login("accountant", "verifier")
    verifier.goto("/admin/count/")
    screenshot(verifier, "count-room")
    press(verifier, "Recount the B1")
    verifier.get_by_label("$5", exact=True).fill("55")
    press(verifier, "Save the recount")
    says(verifier, "the two counts agree")

    page.goto(box)
    says(page, "An earlier count by E104 gave $256.00")
    page.get_by_label("What happened?").fill("Two rounds' fees went into the next shift's box.")
    screenshot(page, "box")
    press(page, "Record the explanation")
    says(page, "Short, explained")
    screenshot(page, "drop")
    press(page, "Go on to close")
    page.get_by_label("I have checked this day").check()
    press(page, "Close Tue, Dec 1, 2026")
    says(page, "Closed by accountant")
    screenshot(page, "closed")
    with page.expect_download() as download:
        press(page, "Download the packet to sign")
    summary, drop = (page.extract_text() for page in PdfReader(download.value.path()).pages[:2])
    assert "closed by accountant" in summary
    assert "-$6.00" in drop


@pytest.mark.slow
def test_post_a_jackpot_and_approve_an_adjustment(login, screenshot):
    books.set_up()
    books.record(books.round_(books.MISS, "X1"))
    desk.deposit(name="royal", cents=600_00, reference="D-1", by="accountant")
    keeper = login("jackpots")
    keeper.goto("/admin/")
    press(keeper, "Post it")
    screenshot(keeper, "post")
    press(keeper, "Post")
    says(keeper, "Posted at $500.25")

    press(keeper, "Adjust")
    keeper.get_by_label("By", exact=True).fill("12.50")
    keeper.get_by_label("Because of").select_option("malfunction")
    keeper.get_by_label("What happened?").fill("The sensor at X1 counted wagers twice.")
    screenshot(keeper, "adjust")
    press(keeper, "Ask for approval")
    press(keeper, "Table sign")
    expect(keeper.locator(".cr-sign")).to_contain_text("$500.25")
    screenshot(keeper, "sign")
    assert len(PdfReader(BytesIO(keeper.pdf())).pages) == 1
    keeper.go_back()
    press(keeper, "Full-screen meter")
    expect(keeper.locator("body")).to_have_text("royal$500.25")

    accountant = login("accountant")
    accountant.goto("/admin/requests/")
    screenshot(accountant, "requests")
    press(accountant, "Lower the royal jackpot by $12.50")
    screenshot(accountant, "request")
    accountant.get_by_role("button", name="Approve").click()
    says(accountant, "Nothing waits for approval")
    assert meters.meter("royal") == 487_75
    expect(keeper.locator("body")).to_have_text("royal$487.75", timeout=20_000)
    screenshot(keeper, "meter")


@pytest.mark.slow
def test_set_up_a_room_and_upload_its_first_day(login, screenshot, tmp_path):
    page = login("administrator")
    page.goto("/admin/")
    screenshot(page, "first-steps")
    page.get_by_label("Room file").set_input_files(SAMPLE / "room.toml")
    press(page, "Set up the room")
    screenshot(page, "empty")
    press(page, "Upload a hand history")
    lines = (SAMPLE / "rounds.jsonl").read_text().splitlines()[:20]
    history = tmp_path / "tuesday.jsonl"
    history.write_text("\n".join([*lines, json.dumps({"table": "P1"})]))
    page.get_by_label("Hand history").set_input_files(history)
    press(page, "Upload and import")
    says(page, "Waiting")
    uploads.import_next()
    says(page, "Done, with refusals")
    screenshot(page, "upload")

    page.goto("/admin/count/sheet/")
    page.get_by_label("Sheet", exact=True).set_input_files(SAMPLE / "counts.csv")
    press(page, "Preview")
    screenshot(page, "preview")
    press(page, "Record this sheet")
    says(page, "15 recorded")

    page.set_viewport_size({"width": 820, "height": 1100})
    page.get_by_role("button", name="Show or hide the menu").press("Enter")
    expect(page.get_by_role("link", name="Dashboard", exact=True)).to_be_visible()
