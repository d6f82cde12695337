"""docs/tutorial.md, step by step. It saves the pictures if TUTORIAL_IMAGES names a folder."""

import os
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from cardroom.demo.loading import SAMPLE
from cardroom.intake import uploads
from tests.browser.test_desk import press, says

WIDTH = 1300  # Any narrower, and the menu folds away.


def picture(page, name, height=620):
    if folder := os.environ.get("TUTORIAL_IMAGES"):
        page.set_viewport_size({"width": WIDTH, "height": height})
        page.wait_for_load_state()
        shot = Image.open(BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
        few_colours = shot.quantize(128, Image.Quantize.FASTOCTREE)
        few_colours.save(Path(folder) / f"{name}.png", optimize=True)


def menu(page, name):
    page.locator("#nav-sidebar-apps").get_by_text(name, exact=True).click()


@pytest.mark.slow
def test_from_empty_books_to_a_closed_day(login):
    page = login("administrator", "Ann Lee")
    page.goto("/admin/")
    picture(page, "welcome")
    page.get_by_label("Room file").set_input_files(SAMPLE / "room.toml")
    press(page, "Set up the room")

    press(page, "Post it")
    page.get_by_label("When the sign went up").fill("2026-12-01T06:00")
    press(page, "Post")
    says(page, "Posted at $500.00")

    menu(page, "Upload histories")
    page.get_by_label("Hand history").set_input_files(SAMPLE / "rounds.jsonl")
    press(page, "Upload and import")
    says(page, "Waiting")
    uploads.import_next()
    says(page, "480")

    menu(page, "Count")
    press(page, "Upload a count sheet")
    page.get_by_label("Sheet", exact=True).set_input_files(SAMPLE / "counts.csv")
    press(page, "Preview")
    picture(page, "preview")
    press(page, "Record this sheet")
    says(page, "15 recorded")

    menu(page, "Dashboard")
    picture(page, "dashboard", 760)
    menu(page, "Drop")
    picture(page, "drop")
    press(page, "B1 collection box, swing shift")
    says(page, "-$25.00")
    page.get_by_label("What happened?").fill("A green chip was caught in the slot.")
    picture(page, "box")
    press(page, "Record the explanation")

    menu(page, "Jackpots")
    press(page, "Record a deposit")
    page.get_by_label("Amount").fill("1092.75")
    page.get_by_label("The bank's reference").fill("D-1201")
    page.get_by_label("Gaming day").fill("2026-12-01")
    press(page, "Record the deposit")
    says(page, "Deposit D-1201 of $1,092.75 is recorded")

    menu(page, "Close the day")
    expect(page.get_by_role("heading", name="Ready to close", exact=True)).to_be_visible()
    page.get_by_label("I have checked this day").check()
    picture(page, "close", 700)
    press(page, "Close Tue, Dec 1, 2026")
    says(page, "Closed by Ann Lee")
    picture(page, "closed")
    with page.expect_download() as download:
        press(page, "Journal for the general ledger")
    assert "Collection fees" in Path(download.value.path()).read_text()
